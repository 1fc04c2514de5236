import { currentRun } from '../context/run.js'
import { warnOnce } from '../diagnostics/warnings.js'
import { formatDuration } from '../format/time.js'
import { emit } from './emit.js'
import { type Handle, type HandleOptions, handleOf, remember, withReading } from './handle.js'
import type { LoggerState } from './state.js'

const OUTSIDE_ANY_RUN = 0

/** The timers of one logger. A label is filed under its run, so that concurrent requests can share it. */
export class Timers {
  private readonly running = new Map<string, Handle>()

  constructor(private readonly state: LoggerState) {}

  start(label: string | undefined, options: HandleOptions | undefined): Handle {
    const { state, running } = this
    const key = label === undefined ? undefined : keyOf(currentRun()?.serial ?? OUTSIDE_ANY_RUN, label)
    let total: number | undefined

    const read = (args: unknown[], entry: Handle['log'], isLast: boolean): number => {
      if (total !== undefined) return total
      const durationMs = Math.round((performance.now() - startedAt) * 1000) / 1000
      if (isLast) total = durationMs
      if (isLast && key !== undefined && running.get(key) === handle) running.delete(key)
      emit(state, { name: options?.level ?? 'info' }, args, entry, call =>
        withReading(call, `${String(label ?? 'timer')}: ${formatDuration(durationMs)}`, { durationMs }),
      )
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
    const run = currentRun()
    for (const serial of [OUTSIDE_ANY_RUN, ...(run ? [...run.outerSerials, run.serial] : [])].reverse()) {
      const handle = this.running.get(keyOf(serial, label))
      if (handle) return handle
    }
    warnOnce(`the logger "${this.state.router.category.name}" has no running timer "${String(label)}"`)
    return undefined
  }
}

function keyOf(serial: number, label: string): string {
  return `${serial} ${String(label)}`
}
