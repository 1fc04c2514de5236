import { categoryFor } from '../category/resolve.js'
import { currentRun } from '../context/run.js'
import { builtIn } from '../output/built-in.js'
import { quietly } from '../patch/wrap.js'
import { LEVELS } from '../route/router.js'
import type { Explanation } from '../rules/filter.js'
import type { Level } from '../rules/levels.js'
import { armCapture } from './capture.js'
import { Counters } from './counters.js'
import { emit } from './emit.js'
import type { Handle, HandleOptions } from './handle.js'
import { reporterOf } from './reporter.js'
import { LoggerState, routeFor } from './state.js'
import { LoggerStatics } from './statics.js'
import { Timers } from './timers.js'
import { warnInFormat } from './warn.js'

/**
 * Logs its arguments, in any order: text joins the message, objects become details, and an error becomes
 * `details.error`. It also works as a template tag and detached from its logger, and never throws.
 */
export type LogMethod = (...args: unknown[]) => void

/** What names a logger: `import.meta`, `module`, a file's path or URL, a class, an instance, or the category itself. */
export type LoggerSource = string | object | null | undefined

/** @internal Symbols keep these out of a logger that is itself logged, and still work through a Proxy. */
export const STATE: unique symbol = Symbol('state')
const TIMERS: unique symbol = Symbol('timers')
const COUNTERS: unique symbol = Symbol('counters')

/**
 * A logger for one category. The environment decides what it shows, how and where.
 *
 * @example
 * const logger = new Logger(import.meta)
 * logger.info('server started', { port: 3000 })
 */
export class Logger extends LoggerStatics {
  /** @internal */
  declare readonly [STATE]: LoggerState
  /** @internal */
  declare [TIMERS]?: Timers
  /** @internal */
  declare [COUNTERS]?: Counters

  /** Without a source, the category comes from the calling file. */
  constructor(source?: LoggerSource)
  /** @internal The bundler plugins add the second argument. */
  constructor(source: LoggerSource, stamp: unknown)
  constructor(source?: LoggerSource, stamp?: unknown) {
    super()
    this[STATE] = LoggerState.is(source) ? source : rootState(source, new.target, stamp)
    this.trace = this.trace.bind(this)
    this.debug = this.debug.bind(this)
    this.log = this.log.bind(this)
    this.info = this.info.bind(this)
    this.warn = this.warn.bind(this)
    this.error = this.error.bind(this)
    this.fatal = this.fatal.bind(this)
  }

  get category(): string {
    return this[STATE].category.name
  }

  /** @internal It is kept, for code that reads it back, and decides nothing. */
  set level(value: unknown) {
    warnInFormat('assigning logger.level changes nothing; use NLOGS_LEVEL or Logger.configure({ level })')
    Reflect.defineProperty(this, 'level', { value, writable: true, enumerable: true, configurable: true })
  }

  // The numbers are places in LEVELS. Passing the arguments on by spreading lets V8 skip the array of a hidden call.

  /** Logs at rank 10. See {@link LogMethod} for the arguments. */
  trace(...args: unknown[]): void {
    if (!this[STATE].isIdleAt(0)) logAt(this[STATE], 0, ...args)
  }

  /** Logs at rank 20. See {@link LogMethod} for the arguments. */
  debug(...args: unknown[]): void {
    if (!this[STATE].isIdleAt(1)) logAt(this[STATE], 1, ...args)
  }

  /** Logs at rank 25, the lowest that production shows by default. See {@link LogMethod} for the arguments. */
  log(...args: unknown[]): void {
    if (!this[STATE].isIdleAt(2)) logAt(this[STATE], 2, ...args)
  }

  /** Logs at rank 30. See {@link LogMethod} for the arguments. */
  info(...args: unknown[]): void {
    if (!this[STATE].isIdleAt(3)) logAt(this[STATE], 3, ...args)
  }

  /** Logs at rank 40. See {@link LogMethod} for the arguments. */
  warn(...args: unknown[]): void {
    if (!this[STATE].isIdleAt(4)) logAt(this[STATE], 4, ...args)
  }

  /** Logs at rank 50. See {@link LogMethod} for the arguments. */
  error(...args: unknown[]): void {
    if (!this[STATE].isIdleAt(5)) logAt(this[STATE], 5, ...args)
  }

  /** Logs at rank 60, which no setting hides. It does not end the process. See {@link LogMethod} for the arguments. */
  fatal(...args: unknown[]): void {
    logAt(this[STATE], 6, ...args)
  }

  /** The method for any level, such as one from `customLevels`. A name that is no level warns and logs at `info`. */
  at(level: Level): LogMethod {
    const state = this[STATE]
    const method: LogMethod = (...args) => emit(state, { name: level }, args, method)
    return method
  }

  /** Whether a line of this level would be shown by any output, or is held for replay because of sampling. */
  enabled(level: Level): boolean {
    const route = routeFor(this[STATE].router, level)
    const run = route.sampler && currentRun()
    const taken = run && route.sampler?.(run)
    return taken ? taken.isShown || taken.replayDestinations.length > 0 : route.isShown
  }

  /** Whether a line of this level would be shown, and which variable and entry decide that. */
  explain(level: Level): Explanation {
    const { router, category } = this[STATE]
    const { shown, reason } = router.explain(routeFor(router, level), currentRun())
    return { shown, reason: category.hint ? `${reason}; ${category.hint}` : reason }
  }

  /** A logger with bound fields, with the category `parent:name`, or both. */
  child(fields: object): Logger
  child(name: string, fields?: object): Logger
  child(first: string | object, fields?: object): Logger {
    return new Logger(childState(this, first, fields))
  }

  /** Adds fields to this logger and its children for good. A request's data belongs in `Logger.run`. */
  addFields(fields: object): this {
    this[STATE].addFields(fields)
    return this
  }

  /**
   * Starts a timer, silently.
   *
   * @example
   * const done = logger.time('db')
   * done({ rows: 3 }) // db: 12.3ms  rows=3 durationMs=12.345
   */
  time(label?: string, options?: HandleOptions): Handle {
    return timersOf(this).start(label, options)
  }

  /** Logs and returns a timer's milliseconds so far. Warns and gives `undefined` if none has this label. */
  timeLog(label: string, ...args: unknown[]): number | undefined {
    return timersOf(this)
      .find(label)
      ?.log(...args)
  }

  /** Like `timeLog`, and ends the timer. */
  timeEnd(label: string, ...args: unknown[]): number | undefined {
    return timersOf(this)
      .find(label)
      ?.end(...args)
  }

  /** Counts one and logs `label: 1`. Without a label, each call starts a new counter. */
  count(label?: string, options?: HandleOptions): Handle {
    this[COUNTERS] ??= new Counters(reporterOf(this[STATE]))
    return this[COUNTERS].count(label, options)
  }

  /** @internal For objects that hold a logger and are logged themselves. */
  toJSON(): string {
    return `[Logger: ${this.category}]`
  }
}

function rootState(source: unknown, constructed: typeof Logger, stamp: unknown): LoggerState {
  builtIn.prepare()
  armCapture()
  return new LoggerState(categoryFor(source, constructed, stamp), undefined, undefined)
}

/** @internal */
export function childState(parent: Logger, first: string | object, fields: object | undefined): LoggerState {
  if (typeof first === 'string') return parent[STATE].child(first, fields)
  if (first && fields && hasOptions(fields))
    warnInFormat(
      'child(fields, options) ignores its options, so their level, redact and serializers do not apply; use NLOGS_LEVEL, NLOGS_REDACT and Logger.configure({ serializers })',
    )
  return parent[STATE].child(undefined, first ?? fields)
}

/** Libraries written for pino pass `{}` when they have nothing to ask. */
function hasOptions(options: unknown): boolean {
  return quietly(() => Object.values(options as object).some(value => value !== undefined && value !== '')) === true
}

function logAt(state: LoggerState, index: number, ...args: unknown[]): void {
  emit(state, index, args, METHODS[index] as LogMethod)
}

function timersOf(logger: Logger): Timers {
  logger[TIMERS] ??= new Timers(reporterOf(logger[STATE]))
  return logger[TIMERS]
}

const METHODS: readonly LogMethod[] = LEVELS.map(level => Logger.prototype[level])
