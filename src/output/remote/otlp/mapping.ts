import { isTraceId } from '../../../context/ids.js'
import { errorAt, withType } from '../../../format/conventions/errors.js'
import {
  appendMembers,
  detailsBesideMessage,
  hasDetail,
  jsonOf,
  Members,
  type Value,
} from '../../../format/conventions/members.js'
import { appendDetails, appendMessage } from '../../../format/layout.js'
import type { Line } from '../../../format/line.js'
import { ByteBuffer, CLOSE_BRACE, OPEN_BRACE } from '../../../json/byte-buffer.js'
import { head, quote, toJson } from '../../../json/quote.js'
import type { SpanContext } from '../../../platform/contract.js'
import type { JsonCopy, LogRecord, Metadata } from '../../../record/record.js'
import { builtInAtOrBelow, RANK } from '../../../rules/levels.js'
import type { QueuedLine } from '../queue/transport.js'
import type { AttributeLimits } from './settings.js'

export type Attribute = readonly [key: string, value: unknown]

/** A record in OTLP's terms. Its body is the message in `json`. */
export interface Entry extends QueuedLine, JsonCopy {
  readonly record: LogRecord
  /** Where the object of its attributes stands in `json`. Most often it is the details. */
  attributesStart: number
  attributesEnd: number
  droppedAttributes: number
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

/** Queued records share buffers of about this size, so that they give the garbage collector little to copy. */
const SHARED_BYTES = 56 * 1024
let shared = new ByteBuffer()

const isMapped = (key: string): boolean => key === 'error' || key === 'err' || key === 'msg' || key === 'message'

/** Keeps the record and its line. */
export function entryOf(line: Line, record: LogRecord, limits: AttributeLimits): Entry {
  if (shared.length > SHARED_BYTES) {
    shared = new ByteBuffer()
    shared.reserve(1.125 * SHARED_BYTES)
  }
  const json = shared
  const start = json.length
  appendMessage(record, json)
  const detailsStart = json.length
  appendDetails(record, json)
  const end = json.length
  const { trace } = record
  const span = trace && isTraceId(trace.span.traceId) ? trace.span : undefined
  const entry: Entry = {
    line,
    record,
    length: end - start,
    json,
    start,
    detailsStart,
    end,
    attributesStart: detailsStart,
    attributesEnd: end,
    droppedAttributes: 0,
    span,
  }
  record.keepAs(entry)
  const isLimited = limits.count !== Infinity || limits.valueLength !== Infinity
  if (isLimited || record.source !== undefined || trace?.traceId !== span?.traceId || hasDetail(record, isMapped))
    appendAttributes(entry, limits)
  return entry
}

function appendAttributes(entry: Entry, { count, valueLength }: AttributeLimits): void {
  const { record, json, span } = entry
  const { source, trace } = record
  const details = detailsBesideMessage(record)
  const error = errorAt(details, 'error') ?? errorAt(details, 'err')
  const [, file, line] = (source && /^(.*):(\d+):\d+$/s.exec(source)) || []
  const attributes = new Members()
  const add = (key: string, value: Value | undefined): unknown => details.has(key) || attributes.add(key, value)
  add('exception.type', error && withType(error).get('type'))
  add('exception.message', error?.get('message'))
  add('exception.stacktrace', error?.get('stack'))
  add('code.file.path', file && quote(file))
  add('code.line.number', line && `${Number(line)}`)
  // A nested run's own id, or an id that OTLP cannot carry.
  if (trace && trace.traceId !== span?.traceId) add('nlogs.trace_id', quote(trace.traceId))
  const { keys, values } = attributes
  for (const [index, key] of details.keys.entries()) attributes.push(key, details.values[index] as Value)
  entry.droppedAttributes = Math.max(keys.length - count, 0)
  keys.length -= entry.droppedAttributes
  if (valueLength !== Infinity) {
    const cut = (_: string, value: unknown): unknown => (typeof value === 'string' ? head(value, valueLength) : value)
    for (const [index, value] of values.entries()) values[index] = toJson(JSON.parse(jsonOf(value), cut))
  }
  entry.attributesStart = json.length
  json.appendByte(OPEN_BRACE)
  appendMembers(json, attributes)
  json.appendByte(CLOSE_BRACE)
  entry.attributesEnd = json.length
}

export function contentOf({ json, start, detailsStart, attributesStart, attributesEnd }: Entry): [string, Attribute[]] {
  const attributes = JSON.parse(json.text(attributesStart, attributesEnd)) as object
  return [JSON.parse(json.text(start, detailsStart)) as string, Object.entries(attributes)]
}

export function withContent(entry: Entry, body: string, attributes: readonly Attribute[]): Entry {
  const json = new ByteBuffer()
  json.appendText(quote(body))
  const split = json.length
  json.appendText(objectOf(attributes))
  const end = json.length
  return { ...entry, json, start: 0, detailsStart: split, end, attributesStart: split, attributesEnd: end }
}

/** As a JSON object. `given` adds to it, and wins. */
export function resourceOf({ service, project, hostname, pid }: Metadata, given: object): string {
  const own = { 'service.name': service, 'service.namespace': project, 'host.name': hostname, 'process.pid': pid }
  return objectOf(Object.entries({ ...own, ...given }).filter(([, value]) => value !== undefined))
}

/** A custom level is the second step of the built-in level below it. */
export function severityOf({ rank }: Metadata): number {
  const below = builtInAtOrBelow(rank)
  return SEVERITY[below] + Number(below !== 'log' && rank > RANK[below])
}

function objectOf(attributes: readonly Attribute[]): string {
  return `{${attributes.map(([key, value]) => `${quote(key)}:${typeof value === 'string' ? quote(value) : toJson(value)}`)}}`
}
