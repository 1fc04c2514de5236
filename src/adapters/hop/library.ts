import { Logger } from '../../entry/api.js'
import type { Tracer } from '../../logger/tracer.js'
import { BUILD } from '../../platform/shared.js'
import { monotonicMs } from '../../platform/timers.js'

/** The library's interface for adapters, from the copy that the app uses. */
export const tracer: Tracer = Reflect.get(Logger, Symbol.for(`${BUILD}.tracer`))

/** Logs a message that holds a URL, whose `%` must not be taken for a placeholder. */
export function logText(logger: Logger, level: 'info' | 'warn' | 'error', message: string, fields: object): void {
  if (message.includes('%')) logger[level]('%s', message, fields)
  else logger[level](message, fields)
}

export function millisecondsSince(start: number): number {
  return Math.round((monotonicMs() - start) * 1000) / 1000
}
