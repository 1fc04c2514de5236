import { currentRun, type Run } from '../../context/run.js'
import type { Breadcrumb } from './sdk.js'

interface Entry {
  readonly breadcrumb: Breadcrumb
  readonly traceId: string | undefined
}

/** For how many runs the runs nested in them can still find their lines. */
const RUNS_INDEXED = 10_000

/**
 * The last lines of each request, which go when the request does. The SDK's own list would not do: it is one for the
 * whole process, except in the HTTP servers that the SDK knows.
 */
export class Breadcrumbs {
  /** By the span context, which a request shares with the runs nested in it. An id can be that of two requests. */
  private readonly byOwner = new WeakMap<object, Entry[]>()
  private readonly bySerial = new Map<number, WeakRef<Entry[]>>()

  /** Outside any run, lines belong to what `scope` gives. */
  constructor(private readonly scope: () => object) {}

  add(breadcrumb: Breadcrumb, traceId: string | undefined, limit: number): void {
    const run = currentRun()
    const owner = run?.span ?? this.scope()
    let entries = this.byOwner.get(owner)
    if (!entries) {
      entries = []
      this.byOwner.set(owner, entries)
      if (run && isPlain(run)) this.index(run, entries)
    }
    entries.push({ breadcrumb, traceId })
    if (entries.length > limit) entries.splice(0, entries.length - limit)
  }

  /** Those for an event that happens now. */
  current(traceId: string | undefined): Breadcrumb[] {
    const run = currentRun()
    const own = this.byOwner.get(run?.span ?? this.scope()) ?? []
    const outer =
      run && isPlain(run) ? run.outerSerials.flatMap(serial => this.bySerial.get(serial)?.deref() ?? []) : []
    // With no run, OpenTelemetry may still tell one request from another.
    const entries = run ? [...outer, ...own] : own.filter(entry => entry.traceId === traceId)
    return entries.map(({ breadcrumb }) => breadcrumb)
  }

  private index({ serial }: Run, entries: Entry[]): void {
    if (this.bySerial.size >= RUNS_INDEXED) this.bySerial.delete(this.bySerial.keys().next().value as number)
    this.bySerial.set(serial, new WeakRef(entries))
  }
}

/** A run with a fresh id, in no request. It sees the lines of the runs around it, but not those of its siblings. */
function isPlain(run: Run): boolean {
  return !run.isGiven && run.span.traceId === run.traceId
}
