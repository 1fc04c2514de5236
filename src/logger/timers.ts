import { formatDuration } from '../format/duration.js'
import { type Handle, type HandleOptions, type Reporter, startHandle } from './handle.js'

const OUTSIDE_ANY_RUN = 0

/** The timers of one logger. A label is filed under its run, so that concurrent requests can share it. */
export class Timers {
  private readonly running = new Map<string, Handle>()

  constructor(private readonly reporter: Reporter) {}

  start(label: string | undefined, options: HandleOptions | undefined): Handle {
    const { reporter, running } = this
    const key = label === undefined ? undefined : keyOf(reporter.runs()[0] ?? OUTSIDE_ANY_RUN, label)
    const elapsed = (): number => Math.round((performance.now() - startedAt) * 1000) / 1000
    const handle = startHandle(running, key, elapsed, (durationMs, args, entry) => {
      const text = `${String(label ?? 'timer')}: ${formatDuration(durationMs)}`
      reporter.report(options?.level ?? 'info', text, { durationMs }, args, entry)
    })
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
