import type { Stamp } from '../category/stamp.js'
import { Counters } from '../logger/counters.js'
import type { Handle, HandleOptions, Reporter } from '../logger/handle.js'
import type { LoggerSource, LogMethod } from '../logger/logger.js'
import { Timers } from '../logger/timers.js'
import { type Explanation, filterFor, type LevelFilter, type Rules } from '../rules/filter.js'
import { BUILT_IN_RANKS, type Level, levelNamed } from '../rules/levels.js'
import type { Category } from '../rules/pattern.js'
import { categoryFor } from './category.js'
import { print } from './print.js'
import { currentRules, lacks, ranks, warnOnce } from './settings.js'
import { LoggerStatics, run } from './statics.js'

/** A symbol and not private fields, so that a logger still works through a Proxy, as in Vue's state. */
const STATE: unique symbol = Symbol()

interface State {
  category: Category
  parent?: State
  fields?: object | undefined
  rules?: Rules
  filter?: LevelFilter
  readonly timers: Timers
  readonly counters: Counters
}

/**
 * A logger for one category of a page. It hands its arguments to the console as they are, and hides no secret.
 *
 * @example
 * const logger = new Logger(import.meta)
 * logger.info('added to the cart', { item })
 */
export class Logger extends LoggerStatics {
  /** @internal */
  declare readonly [STATE]: State
  declare readonly trace: LogMethod
  declare readonly debug: LogMethod
  declare readonly log: LogMethod
  declare readonly info: LogMethod
  declare readonly warn: LogMethod
  declare readonly error: LogMethod
  declare readonly fatal: LogMethod

  /** Without a source, the category is the one that a bundler plugin has written in. */
  constructor(source?: LoggerSource)
  /** @internal */
  constructor(source?: LoggerSource, stamp?: Stamp) {
    super()
    const reporter: Reporter = {
      report: (level, text, reading, args) => write(state, level, args, ` ${text}`, reading),
      runs: () => run?.serials ?? [],
      noTimer: label => warnOnce(`"${state.category.name}" has no running timer "${label}"`),
    }
    const state = {
      category: categoryFor(source, stamp),
      timers: new Timers(reporter),
      counters: new Counters(reporter),
    }
    this[STATE] = state
    for (const level of BUILT_IN_RANKS.keys()) Reflect.set(this, level, this.at(level))
  }

  get category(): string {
    return this[STATE].category.name
  }

  /** The method for a level. A name that is no level warns and logs at `info`. */
  at(level: Level): LogMethod {
    return (...args) => write(this[STATE], level, args, '')
  }

  enabled(level: Level): boolean {
    return isShown(this[STATE], known(level))
  }

  /** @internal */
  explain(level: Level): Explanation {
    lacks('explain')
    return { shown: this.enabled(level), reason: '' }
  }

  /** A logger with bound fields, with the category `parent:name`, or both. */
  child(fields: object): Logger
  child(name: string, fields?: object): Logger
  child(first: string | object, fields?: object): Logger {
    const parent = this[STATE]
    const { category } = parent
    const child = new (this.constructor as typeof Logger)()
    Object.assign(
      child[STATE],
      typeof first === 'string'
        ? { parent, fields, category: { ...category, name: `${category.name}:${first}` } }
        : { parent, fields: first, category },
    )
    return child
  }

  /** Adds fields to this logger and its children for good. */
  addFields(fields: object): this {
    this[STATE].fields = { ...this[STATE].fields, ...fields }
    return this
  }

  /** Starts a timer, silently. Calling its handle logs the time. */
  time(label?: string, options?: HandleOptions): Handle {
    return this[STATE].timers.start(label, options)
  }

  timeLog(label: string, ...args: unknown[]): number | undefined {
    return this[STATE].timers.find(label)?.log(...args)
  }

  timeEnd(label: string, ...args: unknown[]): number | undefined {
    return this[STATE].timers.find(label)?.end(...args)
  }

  /** Counts one and logs `label: 1`. */
  count(label?: string, options?: HandleOptions): Handle {
    return this[STATE].counters.count(label, options)
  }
}

function known(level: unknown): string {
  const name = levelNamed(String(level), ranks)
  if (!name) warnOnce(`"${String(level)}" is not a level`)
  return name ?? 'info'
}

function isShown(state: State, level: string): boolean {
  const rules = currentRules()
  if (state.rules !== rules || !state.filter) state.filter = filterFor(rules, state.category)
  state.rules = rules
  return state.filter(level, ranks.get(level) as number).shown
}

function write(state: State, asked: string, args: unknown[], text: string, reading?: object): void {
  const level = known(asked)
  if (!isShown(state, level)) return
  const fields: (object | undefined)[] = [reading]
  for (let own: State | undefined = state; own; own = own.parent) fields.unshift(own.fields)
  const { name, isApp, package: owner } = state.category
  const head = `${level.toUpperCase()} ${isApp ? '' : `${owner}:`}${name}${run ? ` ${run.traceId.slice(0, 8)}` : ''}${text}`
  print(ranks.get(level) as number, head, args, [run?.details, ...fields])
}
