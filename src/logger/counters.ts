import { emit } from './emit.js'
import { type Handle, type HandleOptions, handleOf, remember, withReading } from './handle.js'
import type { LoggerState } from './state.js'

/** The counters of one logger. */
export class Counters {
  private readonly open = new Map<string, Handle>()
  private readonly levels = new WeakMap<Handle, string>()

  constructor(private readonly state: LoggerState) {}

  /** Counts one. A level, once given, stays until another is. */
  count(label: string | undefined, options: HandleOptions | undefined): Handle {
    const handle = (label === undefined ? undefined : this.open.get(label)) ?? this.start(label)
    if (options?.level !== undefined) this.levels.set(handle, options.level)
    handle.log()
    return handle
  }

  private start(label: string | undefined): Handle {
    const { state, open } = this
    let count = 0
    let hasEnded = false

    const read = (args: unknown[], entry: Handle['log'], isLast: boolean): number => {
      if (hasEnded) return count
      hasEnded = isLast
      if (!isLast) count++
      else if (label !== undefined && open.get(label) === handle) open.delete(label)
      emit(state, { name: this.levels.get(handle) ?? 'info' }, args, entry, call =>
        withReading(call, `${String(label ?? 'count')}: ${count}`, { count }),
      )
      return count
    }
    const log: Handle['log'] = (...args) => read(args, log, false)
    const end: Handle['end'] = (...args) => read(args, end, true)
    const handle = handleOf(log, end)
    if (label !== undefined) remember(open, label, handle)
    return handle
  }
}
