import { type Handle, type HandleOptions, type Reporter, startHandle } from './handle.js'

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
    let counted = 0
    const next = (isLast: boolean): number => (isLast ? counted : ++counted)
    const handle: Handle = startHandle(this.open, label, next, (count, args, entry) => {
      const text = `${String(label ?? 'count')}: ${count}`
      this.reporter.report(this.levels.get(handle) ?? 'info', text, { count }, args, entry)
    })
    return handle
  }
}
