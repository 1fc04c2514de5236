import type { LogInfo } from '../../record/info.js'
import { RANK } from '../../rules/levels.js'
import { idsOf } from '../filter/filter.js'
import type { ParsedRecord } from '../parse/conventions.js'

/** A hop (one service's part in the request), or a run nested in one. */
export interface Branch {
  readonly kind: 'hop' | 'run'
  /** The service, or the run's id. */
  readonly name: string
  readonly lines: ParsedRecord[]
  readonly branches: Branch[]
  /** The hop's request line, which then is not among `lines`. */
  title?: ParsedRecord | undefined
  start: number
  end: number
  hasFailed: boolean
}

interface Hop {
  readonly branch: Branch
  readonly meta: LogInfo['meta']
  parent?: Hop | undefined
}

/** A longer chain of callers is shown in pieces. */
const DEEPEST = 100

/** The hops that no other in the log has called. */
export function traceTree(id: string, records: readonly ParsedRecord[]): Branch[] {
  const hops = new Map<string, Hop>()
  const runs = new Map<string, Branch>()
  for (const record of records) {
    const { meta } = record.info
    let key = meta.spanId ?? `${meta.service} ${meta.hostname} ${meta.pid}`
    const hop = hops.get(key) ?? { branch: branchOf('hop', meta.service || meta.category), meta }
    hops.set(key, hop)
    let { branch } = hop
    const ids = idsOf(record.info)
    for (const nested of ids.slice(ids.indexOf(id) + 1).slice(0, DEEPEST)) {
      key += ` ${nested}`
      const run = runs.get(key) ?? branchOf('run', nested)
      if (!runs.has(key)) branch.branches.push(run)
      runs.set(key, run)
      branch = run
    }
    branch.lines.push(record)
  }

  const spanless = [...hops.values()].find(({ meta }) => meta.spanId === undefined)
  for (const hop of hops.values()) {
    // A caller that was a plain run sends a span id that its own lines do not show.
    const parent = hop.meta.parentSpanId === undefined ? undefined : (hops.get(hop.meta.parentSpanId) ?? spanless)
    if (parent && canAdopt(parent, hop)) hop.parent = parent
    hop.parent?.branch.branches.push(hop.branch)
  }
  const roots = [...hops.values()].filter(({ parent }) => !parent).map(({ branch }) => measured(branch))
  return roots.sort((a, b) => a.start - b.start)
}

export function durationOf({ info }: ParsedRecord): number | undefined {
  const { durationMs } = info.details
  return typeof durationMs === 'number' && durationMs >= 0 && durationMs < 1e12 ? durationMs : undefined
}

/** A timer's line is written at its end. */
export function startOf(record: ParsedRecord): number {
  return record.time - (durationOf(record) ?? 0)
}

export function isFailure({ rank }: ParsedRecord): boolean {
  return (rank ?? 0) >= RANK.error
}

function branchOf(kind: Branch['kind'], name: string): Branch {
  return { kind, name, lines: [], branches: [], start: Infinity, end: -Infinity, hasFailed: false }
}

function canAdopt(parent: Hop, child: Hop): boolean {
  let depth = 0
  for (let above: Hop | undefined = parent; above; above = above.parent)
    if (above === child || ++depth > DEEPEST) return false
  return true
}

function measured(branch: Branch): Branch {
  const spans = branch.lines
    .filter(({ time }) => !Number.isNaN(time))
    .map(line => ({ start: startOf(line), end: line.time }))
  const title = branch.lines.findLastIndex(line => line.info.meta.category === 'http' && durationOf(line) !== undefined)
  for (const { start, end } of [...spans, ...branch.branches.map(measured)]) {
    branch.start = Math.min(branch.start, start)
    branch.end = Math.max(branch.end, end)
  }
  branch.hasFailed = branch.lines.some(isFailure)
  if (branch.kind === 'hop' && title !== -1) [branch.title] = branch.lines.splice(title, 1)
  return branch
}
