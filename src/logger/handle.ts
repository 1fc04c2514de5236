/// <reference lib="esnext.disposable" preserve="true" />
import type { Level } from '../rules/levels.js'

/** A running timer or counter. Calling it, or leaving its `using` block, is `end()`. Once ended it logs nothing. */
export interface Handle {
  (...args: unknown[]): number
  /** Logs and returns the milliseconds so far; for a counter, counts one more. Arguments are as in any log call. */
  log(...args: unknown[]): number
  /** Logs and returns the milliseconds or the total, and frees the label. */
  end(...args: unknown[]): number
  [Symbol.dispose](): void
}

/** What `time` and `count` take after the label. */
export interface HandleOptions {
  /** Default `info`. */
  level?: Level | undefined
}

/** What timers and counters need of their logger. */
export interface Reporter {
  /** Logs `args` with the reading before their message and among their fields. `entry` is what users' code called. */
  report(level: string, text: string, reading: Record<string, number>, args: unknown[], entry: Handle['log']): void
  /** The serial numbers of the current run and of those around it, innermost first. */
  runs(): readonly number[]
  noTimer(label: string): void
}

const LABELS_KEPT = 10_000
/** The second is what compilers fall back on where the runtime has no `using`. */
const DISPOSE: symbol = Symbol.dispose ?? Symbol.for('Symbol.dispose')

/**
 * The handle of a timer or a counter, filed under `key` until it ends. Abandoned labels would pile up, so the oldest
 * makes room; its handle still works.
 */
export function startHandle(
  open: Map<string, Handle>,
  key: string | undefined,
  measure: (isLast: boolean) => number,
  show: (reading: number, args: unknown[], entry: Handle['log']) => void,
): Handle {
  let total: number | undefined
  const read = (args: unknown[], entry: Handle['log'], isLast: boolean): number => {
    if (total !== undefined) return total
    const reading = measure(isLast)
    if (isLast) total = reading
    if (isLast && key !== undefined && open.get(key) === handle) open.delete(key)
    show(reading, args, entry)
    return reading
  }
  const log: Handle['log'] = (...args) => read(args, log, false)
  const end: Handle['end'] = (...args) => read(args, end, true)
  const handle = Object.assign(end, { log, end, [DISPOSE]: (): void => void end() }) as unknown as Handle
  if (key === undefined) return handle
  if (open.size >= LABELS_KEPT && !open.has(key)) open.delete(open.keys().next().value as string)
  open.set(key, handle)
  return handle
}
