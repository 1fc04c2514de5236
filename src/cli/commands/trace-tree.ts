import type { LogInfo } from '../../record/info.js'
import { idsOf } from '../filter/trace-ids.js'
import type { ParsedRecord } from '../recognise/entry.js'
import { durationOf, isCall, isFailure, startOf } from './measures.js'

/** A hop (one service's part in the request), a run nested in one, a call that one made, or a hop that has no line. */
export interface Branch {
  readonly kind: 'hop' | 'run' | 'call' | 'missing'
  /** The service, the run's id, or the missing span's id. */
  readonly name: string
  readonly lines: ParsedRecord[]
  readonly branches: Branch[]
  /** The hop's request line or the call's line, which then is not among `lines`. */
  title?: ParsedRecord | undefined
  start: number
  end: number
  hasFailed: boolean
}

export interface Tree {
  /** The hops that no other in the log has called. */
  readonly roots: readonly Branch[]
  /** The span that called the first hop from outside the logs. */
  readonly caller: string | undefined
  readonly missing: number
}

/** A hop or a call, which other hops may name as their parent. */
interface Span {
  readonly branch: Branch
  readonly id: string | undefined
  parentId: string | undefined
  parent?: Span | undefined
}

/** A longer chain of callers is shown in pieces. */
const DEEPEST = 100

export function traceTree(id: string, records: readonly ParsedRecord[]): Tree {
  const spans = spansOf(id, records)
  const all = [...spans.values()]
  const spanless = all.find(span => span.id === undefined && span.branch.kind === 'hop')
  for (const span of all) {
    // A caller that was a plain run sends a span id that its own lines do not show.
    if (!span.parent && span.parentId !== undefined) adopt(spans.get(span.parentId) ?? spanless, span)
  }
  const tops = all.filter(({ parent }) => !parent)
  for (const { branch } of tops) measure(branch)
  const [first, ...others] = tops.sort((a, b) => a.branch.start - b.branch.start)
  if (!first) return { roots: [], caller: undefined, missing: 0 }

  const isOrphan = ({ parentId }: Span): boolean => parentId !== undefined && !spans.has(parentId)
  const missing = new Map<string, Branch>()
  const roots: Branch[] = []
  const hasSibling = others.some(({ parentId }) => parentId === first.parentId)
  for (const span of tops) {
    if (!isOrphan(span) || (span === first && !hasSibling)) {
      roots.push(span.branch)
      continue
    }
    const parentId = span.parentId as string
    const gap = missing.get(parentId) ?? branchOf('missing', parentId)
    // Whoever called it, it lies somewhere below the hop where the request began.
    if (!missing.has(parentId)) (first.parentId === undefined ? first.branch.branches : roots).push(gap)
    missing.set(parentId, gap)
    gap.branches.push(span.branch)
  }
  for (const root of roots) measure(root)
  return { roots, caller: isOrphan(first) && !hasSibling ? first.parentId : undefined, missing: missing.size }
}

/** Sorts the lines into hops, the runs in those, and calls. */
function spansOf(id: string, records: readonly ParsedRecord[]): Map<string, Span> {
  const spans = new Map<string, Span>()
  const runs = new Map<string, Branch>()
  for (const record of records) {
    const { meta } = record.info
    const callId = isCall(record) ? meta.spanId : undefined
    const hopId = callId === undefined ? meta.spanId : meta.parentSpanId
    let key = hopId ?? processOf(meta)
    const hop = spans.get(key) ?? {
      branch: branchOf('hop', meta.service || meta.category),
      id: hopId,
      parentId: undefined,
    }
    spans.set(key, hop)
    if (callId === undefined) hop.parentId ??= meta.parentSpanId
    let { branch } = hop
    const ids = idsOf(record.info)
    for (const nested of ids.includes(id) ? ids.slice(ids.indexOf(id) + 1).slice(0, DEEPEST) : []) {
      key += ` ${nested}`
      const run = runs.get(key) ?? branchOf('run', nested)
      if (!runs.has(key)) branch.branches.push(run)
      runs.set(key, run)
      branch = run
    }
    if (callId === undefined || spans.has(callId)) branch.lines.push(record)
    else {
      const call = { ...branchOf('call', meta.service), title: record }
      branch.branches.push(call)
      spans.set(callId, { branch: call, id: callId, parentId: hopId, parent: hop })
    }
  }
  return spans
}

function processOf({ service, hostname, pid }: LogInfo['meta']): string {
  return `${service} ${hostname} ${pid}`
}

function branchOf(kind: Branch['kind'], name: string): Branch {
  return { kind, name, lines: [], branches: [], start: Infinity, end: -Infinity, hasFailed: false }
}

function adopt(parent: Span | undefined, child: Span): void {
  let depth = 0
  for (let above = parent; above; above = above.parent) if (above === child || ++depth > DEEPEST) return
  child.parent = parent
  parent?.branch.branches.push(child.branch)
}

/** Finds a branch's title, and its time and outcome from all that is in it. */
function measure(branch: Branch): void {
  const { lines, branches } = branch
  if (branch.kind === 'hop' && !branch.title) {
    const title = lines.findLastIndex(line => line.info.meta.category === 'http' && durationOf(line) !== undefined)
    if (title !== -1) [branch.title] = lines.splice(title, 1)
  }
  for (const inner of branches) measure(inner)
  const own = branch.title ? [...lines, branch.title] : lines
  const timed = own.filter(({ time }) => !Number.isNaN(time)).map(line => ({ start: startOf(line), end: line.time }))
  for (const { start, end } of [...timed, ...branches]) {
    branch.start = Math.min(branch.start, start)
    branch.end = Math.max(branch.end, end)
  }
  branch.hasFailed = own.some(isFailure) || (branch.kind === 'call' && branch.title?.info.details.error !== undefined)
}
