import { headingOf } from '../values/errors.js'
import { Logger } from './logger.js'

/** Nest's levels, lowest first, and ours for them. */
const LEVELS = { verbose: 'trace', debug: 'debug', log: 'info', warn: 'warn', error: 'error', fatal: 'fatal' } as const

type NestLevel = keyof typeof LEVELS

const STACK_FRAME = /\n[ \t]+at .+:\d+:\d+/
const CONTEXTS_KEPT = 1000

/**
 * A NestJS `LoggerService`. Nest's context becomes the category, `log` is `info` and `verbose` is `trace`.
 *
 * @example
 * const app = await NestFactory.create(AppModule, { logger: new NestjsLogger() })
 */
export class NestjsLogger {
  private readonly loggers = new Map<string, Logger>()
  private hidden: readonly string[] = []

  log(message: unknown, ...rest: unknown[]): void {
    this.write('log', message, rest)
  }

  error(message: unknown, ...rest: unknown[]): void {
    this.write('error', message, rest)
  }

  warn(message: unknown, ...rest: unknown[]): void {
    this.write('warn', message, rest)
  }

  debug(message: unknown, ...rest: unknown[]): void {
    this.write('debug', message, rest)
  }

  verbose(message: unknown, ...rest: unknown[]): void {
    this.write('verbose', message, rest)
  }

  fatal(message: unknown, ...rest: unknown[]): void {
    this.write('fatal', message, rest)
  }

  /** As in Nest: the listed levels and all above the highest. It narrows what nlogs' settings show, `fatal` aside. */
  setLogLevels(levels: readonly string[]): void {
    const names = Object.keys(LEVELS)
    const highest = levels.length === 0 ? names.length : names.findLastIndex(name => levels.includes(name))
    this.hidden = names.filter((name, index) => index < highest && !levels.includes(name) && name !== 'fatal')
  }

  private write(level: NestLevel, message: unknown, rest: unknown[]): void {
    if (this.hidden.includes(level)) return
    const last = rest.at(-1)
    const hasContext = typeof last === 'string' && !isStack(last)
    const others = hasContext ? rest.slice(0, -1) : rest
    // Nest fills the place of a missing stack with `undefined`.
    if (others.at(-1) === undefined) others.pop()
    const args = others.map(value => (isStack(value) ? stackAsField(value, [message, ...others]) : value))
    this.loggerFor((hasContext && last) || 'Nest')[LEVELS[level]](lazily(message), ...args)
  }

  private loggerFor(context: string): Logger {
    if (this.loggers.size >= CONTEXTS_KEPT) this.loggers.clear()
    const logger = this.loggers.get(context) ?? new Logger(context)
    this.loggers.set(context, logger)
    return logger
  }
}

function isStack(value: unknown): value is string {
  return typeof value === 'string' && STACK_FRAME.test(value)
}

/** A stack as the error that it came from, unless that error is among the arguments. */
function stackAsField(stack: string, args: readonly unknown[]): unknown {
  return Logger.lazy(() => {
    if (args.some(arg => (arg as Error | undefined)?.stack === stack)) return {}
    const { name = 'Error', message } = headingOf(stack)
    return Object.assign(new Error(message), { name, stack })
  })
}

/** As in Nest's own logger, a function gives the message and a class its name. */
function lazily(message: unknown): unknown {
  if (typeof message !== 'function') return message
  return Logger.lazy(() => (String(message).startsWith('class ') ? message.name : message()))
}
