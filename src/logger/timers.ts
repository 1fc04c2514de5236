import { formatDuration } from '../format/duration.js'
import { type Handle, type HandleOptions, handleOf, type Reporter, remember } from './handle.js'

const OUTSIDE_ANY_RUN = 0

/** The timers of one logger. A label is filed under its run, so that concurrent requests can share it. */
export class Timers {
  private readonly running = new Map<string, Handle>()

  constructor(private readonly reporter: Reporter) {}

  start(label: string | undefined, options: HandleOptions | undefined): Handle {
    const { reporter, running } = this
    const key = label === undefined ? undefined : keyOf(reporter.runs()[0] ?? OUTSIDE_ANY_RUN, label)
    let total: number | undefined

    const read = (args: unknown[], entry: Handle['log'], isLast: boolean): number => {
      if (total !== undefined) return total
      const durationMs = Math.round((performance.now() - startedAt) * 1000) / 1000
      if (isLast) total = durationMs
      if (isLast && key !== undefined && running.get(key) === handle) running.delete(key)
      const text = `${String(label ?? 'timer')}: ${formatDuration(durationMs)}`
      reporter.report(options?.level ?? 'info', text, { durationMs }, args, entry)
      return durationMs
    }
    const log: Handle['log'] = (...args) => read(args, log, false)
    const end: Handle['end'] = (...args) => read(args, end, true)
    const handle = handleOf(log, end)
    if (key !== undefined) remember(running, key, handle)
    const startedAt = performance.now()
    return handle
  }

  /** Looks in the current run, then in the runs around it, then outside any. */
  find(label: string): Handle | undefined {
    for (const serial of [...this.reporter.runs(), OUTSIDE_ANY_RUN]) {
      const handle = this.running.get(keyOf(serial, label))
      if (handle) return handle
    }
    this.reporter.noTimer(String(label))
    return undefined
  }
}

function keyOf(serial: number, label: string): string {
  return `${serial} ${String(label)}`
}
