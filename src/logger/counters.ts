import { type Handle, type HandleOptions, handleOf, type Reporter, remember } from './handle.js'

/** The counters of one logger. */
export class Counters {
  private readonly open = new Map<string, Handle>()
  private readonly levels = new WeakMap<Handle, string>()

  constructor(private readonly reporter: Reporter) {}

  /** Counts one. A level, once given, stays until another is. */
  count(label: string | undefined, options: HandleOptions | undefined): Handle {
    const handle = (label === undefined ? undefined : this.open.get(label)) ?? this.start(label)
    if (options?.level !== undefined) this.levels.set(handle, options.level)
    handle.log()
    return handle
  }

  private start(label: string | undefined): Handle {
    const { reporter, open } = this
    let count = 0
    let hasEnded = false

    const read = (args: unknown[], entry: Handle['log'], isLast: boolean): number => {
      if (hasEnded) return count
      hasEnded = isLast
      if (!isLast) count++
      else if (label !== undefined && open.get(label) === handle) open.delete(label)
      reporter.report(
        this.levels.get(handle) ?? 'info',
        `${String(label ?? 'count')}: ${count}`,
        { count },
        args,
        entry,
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
