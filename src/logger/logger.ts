import { subjectFor } from '../category/subject.js'
import { prepareStdio } from '../platform/outputs.js'
import type { Explanation } from '../rules/judge.js'
import type { Level } from '../rules/levels.js'
import { armCapture } from './capture.js'
import { Counters } from './counters.js'
import { emit } from './emit.js'
import { LEVELS } from './gate.js'
import type { Handle, HandleOptions } from './handle.js'
import { LoggerStatics } from './statics.js'
import { Timers } from './timers.js'
import { planFor, Voice } from './voice.js'

/**
 * Logs its arguments, in any order: text joins the message, objects become details, and an error becomes
 * `details.error`. It also works as a template tag and detached from its logger, and never throws.
 */
export type LogMethod = (...args: unknown[]) => void

/** What names a logger: `import.meta`, `module`, a file's path or URL, a class, an instance, or the category itself. */
export type LoggerSource = string | object | null | undefined

/** @internal Symbols keep these out of a logger that is itself logged, and still work through a Proxy. */
export const VOICE: unique symbol = Symbol('voice')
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
  declare readonly [VOICE]: Voice
  /** @internal */
  declare [TIMERS]?: Timers
  /** @internal */
  declare [COUNTERS]?: Counters

  /** Without a source, the category comes from the calling file. */
  constructor(source?: LoggerSource) {
    super()
    this[VOICE] = Voice.is(source) ? source : rootVoice(source, new.target)
    this.trace = this.trace.bind(this)
    this.debug = this.debug.bind(this)
    this.log = this.log.bind(this)
    this.info = this.info.bind(this)
    this.warn = this.warn.bind(this)
    this.error = this.error.bind(this)
    this.fatal = this.fatal.bind(this)
  }

  get category(): string {
    return this[VOICE].subject.category
  }

  // The numbers are places in LEVELS. Passing the arguments on by spreading lets V8 skip the array of a hidden call.

  /** Logs at rank 10. See {@link LogMethod} for the arguments. */
  trace(...args: unknown[]): void {
    if (!this[VOICE].isIdleAt(0)) logAt(this[VOICE], 0, ...args)
  }

  /** Logs at rank 20. See {@link LogMethod} for the arguments. */
  debug(...args: unknown[]): void {
    if (!this[VOICE].isIdleAt(1)) logAt(this[VOICE], 1, ...args)
  }

  /** Logs at rank 25, the lowest that production shows by default. See {@link LogMethod} for the arguments. */
  log(...args: unknown[]): void {
    if (!this[VOICE].isIdleAt(2)) logAt(this[VOICE], 2, ...args)
  }

  /** Logs at rank 30. See {@link LogMethod} for the arguments. */
  info(...args: unknown[]): void {
    if (!this[VOICE].isIdleAt(3)) logAt(this[VOICE], 3, ...args)
  }

  /** Logs at rank 40. See {@link LogMethod} for the arguments. */
  warn(...args: unknown[]): void {
    if (!this[VOICE].isIdleAt(4)) logAt(this[VOICE], 4, ...args)
  }

  /** Logs at rank 50. See {@link LogMethod} for the arguments. */
  error(...args: unknown[]): void {
    if (!this[VOICE].isIdleAt(5)) logAt(this[VOICE], 5, ...args)
  }

  /** Logs at rank 60, which no setting hides. It does not end the process. See {@link LogMethod} for the arguments. */
  fatal(...args: unknown[]): void {
    logAt(this[VOICE], 6, ...args)
  }

  /** The method for any level, such as one from `customLevels`. A name that is no level warns and logs at `info`. */
  at(level: Level): LogMethod {
    const voice = this[VOICE]
    const method: LogMethod = (...args) => emit(voice, { name: level }, args, method)
    return method
  }

  /** Whether a line of this level would be shown by any output. */
  enabled(level: Level): boolean {
    return planFor(this[VOICE].gate, level).isShown
  }

  /** Whether a line of this level would be shown, and which variable and entry decide that. */
  explain(level: Level): Explanation {
    const { gate } = this[VOICE]
    return gate.explain(planFor(gate, level).meta.level)
  }

  /** A logger with bound fields, with the category `parent:name`, or both. */
  child(fields: object): Logger
  child(name: string, fields?: object): Logger
  child(first: string | object, fields?: object): Logger {
    return new Logger(childVoice(this, first, fields))
  }

  /** Adds fields to this logger and its children for good. A request's data belongs in `Logger.run`. */
  addFields(fields: object): this {
    this[VOICE].addFields(fields)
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
    this[COUNTERS] ??= new Counters(this[VOICE])
    return this[COUNTERS].count(label, options)
  }

  /** @internal For objects that hold a logger and are logged themselves. */
  toJSON(): string {
    return `[Logger: ${this.category}]`
  }
}

function rootVoice(source: unknown, constructed: typeof Logger): Voice {
  prepareStdio()
  armCapture()
  return new Voice(subjectFor(source, constructed), undefined, undefined)
}

/** @internal */
export function childVoice(parent: Logger, first: string | object, fields: object | undefined): Voice {
  return typeof first === 'string'
    ? parent[VOICE].child(first, fields)
    : parent[VOICE].child(undefined, first ?? fields)
}

function logAt(voice: Voice, index: number, ...args: unknown[]): void {
  emit(voice, index, args, METHODS[index] as LogMethod)
}

function timersOf(logger: Logger): Timers {
  logger[TIMERS] ??= new Timers(logger[VOICE])
  return logger[TIMERS]
}

const METHODS: readonly LogMethod[] = LEVELS.map(level => Logger.prototype[level])
