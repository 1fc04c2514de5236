import { isTraceId } from '../../../context/ids.js'
import { head, quote, toJson } from '../../../json/quote.js'
import type { SpanContext } from '../../../platform/contract.js'
import { classOf, detailsBeside, isLoggedError } from '../../../record/info.js'
import type { LogRecord, Metadata } from '../../../record/record.js'
import { builtInAtOrBelow, RANK } from '../../../rules/levels.js'
import type { AttributeLimits } from './settings.js'

export type Attribute = readonly [key: string, value: unknown]

/** A record in OTLP's terms. */
export interface Entry {
  readonly record: LogRecord
  /** A JSON string. */
  readonly body: string
  /** A JSON object. */
  readonly attributes: string
  readonly droppedAttributes: number
  /** The request's ids, if OTLP can carry them. */
  readonly span: SpanContext | undefined
}

const SEVERITY: Record<keyof typeof RANK, number> = {
  trace: 1,
  debug: 5,
  log: 9,
  info: 9,
  warn: 13,
  error: 17,
  fatal: 21,
}

/** Details without this hold no error, and do not repeat the message. */
const MESSAGE_KEY = /"(?:msg|message)":/

export function entryOf(record: LogRecord, limits: AttributeLimits): Entry {
  const { message: body, details, source, trace } = record
  const span = trace && isTraceId(trace.span.traceId) ? trace.span : undefined
  // A nested run's own id, or an id that OTLP cannot carry.
  const ownId = trace?.traceId === span?.traceId ? undefined : trace?.traceId
  const isLimited = limits.count !== Infinity || limits.valueLength !== Infinity
  if (source === undefined && ownId === undefined && !isLimited && !MESSAGE_KEY.test(details))
    return { record, body, attributes: details, droppedAttributes: 0, span }

  const info = record.toInfo()
  const own = detailsBeside(info)
  const error = [own.error, own.err].find(isLoggedError)
  const [, file, line] = /^(.*):(\d+):\d+$/s.exec(source ?? '') ?? []
  const added = defined({
    'exception.type': error && (classOf(error) ?? error.name),
    'exception.message': error?.message,
    'exception.stacktrace': error?.stack,
    'code.file.path': file,
    'code.line.number': line && Number(line),
    'nlogs.trace_id': ownId,
  }).filter(([key]) => !Object.hasOwn(own, key))
  if (!isLimited && own === info.details) {
    const comma = added.length > 0 && details !== '{}' ? ',' : ''
    return {
      record,
      body,
      attributes: jsonOf(added).slice(0, -1) + comma + details.slice(1),
      droppedAttributes: 0,
      span,
    }
  }
  const all = [...added, ...Object.entries(own)]
  const kept = withStringsCut(all.slice(0, limits.count), limits.valueLength)
  return { record, body, attributes: jsonOf(kept), droppedAttributes: all.length - kept.length, span }
}

/** As a JSON object. `given` adds to it, and wins. */
export function resourceOf({ service, project, hostname, pid }: Metadata, given: object): string {
  const own = { 'service.name': service, 'service.namespace': project, 'host.name': hostname, 'process.pid': pid }
  return jsonOf(defined({ ...own, ...given }))
}

/** A custom level is the second step of the built-in level below it. */
export function severityOf({ rank }: Metadata): number {
  const below = builtInAtOrBelow(rank)
  return SEVERITY[below] + Number(below !== 'log' && rank > RANK[below])
}

export function jsonOf(attributes: readonly Attribute[]): string {
  const members = attributes.map(
    ([key, value]) => `${quote(key)}:${typeof value === 'string' ? quote(value) : toJson(value)}`,
  )
  return `{${members.join()}}`
}

function defined(fields: object): Attribute[] {
  return Object.entries(fields).filter(([, value]) => value !== undefined)
}

function withStringsCut(attributes: readonly Attribute[], length: number): Attribute[] {
  const cut = (value: unknown): unknown => {
    if (typeof value === 'string') return head(value, length)
    if (typeof value !== 'object' || value === null) return value
    return Array.isArray(value) ? value.map(cut) : Object.fromEntries(withStringsCut(Object.entries(value), length))
  }
  return attributes.map(([key, value]) => [key, cut(value)])
}
