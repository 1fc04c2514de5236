import { isSpanId, isTraceId } from '../../../context/ids.js'
import { qualifiedCategory } from '../../../format/text.js'
import { head } from '../../../json/quote.js'
import { now } from '../../../platform/clock.js'
import { detailsBeside, isLoggedError, type LogInfo } from '../../../record/info.js'
import type { LogRecord, Metadata } from '../../../record/record.js'
import { builtInAtOrBelow, RANK } from '../../../rules/levels.js'
import type { AnyValue, ExportRequest, KeyValue, OtlpRecord } from './schema.js'
import type { AttributeLimits, OtlpSettings } from './settings.js'

export type Attribute = readonly [key: string, value: unknown]

/** A record with its body and attributes as plain data, which can still be measured and cut. */
export interface Entry {
  readonly record: LogRecord
  readonly meta: LogInfo['meta']
  readonly body: string
  readonly attributes: readonly Attribute[]
  readonly droppedAttributes: number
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

export function entryOf(record: LogRecord, limits: AttributeLimits): Entry {
  const info = record.toInfo()
  const { message, meta } = info
  const details = detailsBeside(info)
  const error = [details.error, details.err].find(isLoggedError)
  const [, file, line] = /^(.*):(\d+):\d+$/s.exec(meta.source ?? '') ?? []
  const all = defined({
    'exception.type': error?.name,
    'exception.message': error?.message,
    'exception.stacktrace': error?.stack,
    'code.file.path': file,
    'code.line.number': line && Number(line),
    // A nested run's own id, or an id that OTLP cannot carry.
    'nlogs.trace_id': meta.traceId === spanOf(record)?.traceId ? undefined : meta.traceId,
    ...details,
  })
  const kept = all.slice(0, limits.count)
  const attributes = limits.valueLength === Infinity ? kept : withStringsCut(kept, limits.valueLength)
  return { record, meta, body: message, attributes, droppedAttributes: all.length - kept.length }
}

/** Each category is a scope. `given` adds to the resource, and wins. */
export function exportRequest(entries: readonly Entry[], given: OtlpSettings['resource']): ExportRequest {
  return {
    resourceLogs: groupsOf(entries, ({ meta }) => `${meta.project}\n${meta.service}`).map(([, ofService]) => ({
      resource: { attributes: resourceOf(ofService[0].meta, given) },
      scopeLogs: groupsOf(ofService, ({ meta }) => qualifiedCategory(meta)).map(([name, ofScope]) => ({
        scope: { name: name.toWellFormed() },
        logRecords: ofScope.map(otlpRecord),
      })),
    })),
  }
}

function groupsOf(entries: readonly Entry[], keyOf: (entry: Entry) => string): [string, [Entry, ...Entry[]]][] {
  const groups = new Map<string, [Entry, ...Entry[]]>()
  for (const entry of entries) {
    const key = keyOf(entry)
    if (!groups.get(key)?.push(entry)) groups.set(key, [entry])
  }
  return [...groups]
}

function resourceOf({ service, project, hostname, pid }: LogInfo['meta'], given: object): KeyValue[] {
  const own = { 'service.name': service, 'service.namespace': project, 'host.name': hostname, 'process.pid': pid }
  return defined({ ...own, ...given }).map(keyValue)
}

function otlpRecord({ record, meta, body, attributes, droppedAttributes }: Entry): OtlpRecord {
  const span = spanOf(record)
  // At module scope a Worker's clock may read 0, and a receiver would drop a line of 1970 as too old.
  const nanoseconds = `${Math.floor(record.time > 0 ? record.time : Math.max(now(), 1))}000000`
  return {
    timeUnixNano: nanoseconds,
    observedTimeUnixNano: nanoseconds,
    severityNumber: severityOf(record.metadata),
    severityText: meta.level.toUpperCase(),
    body: anyValue(body),
    attributes: attributes.map(keyValue),
    droppedAttributesCount: droppedAttributes || undefined,
    traceId: span?.traceId,
    spanId: isSpanId(span?.spanId) ? span.spanId : undefined,
    flags: span?.flags,
  }
}

/** The request's ids, if OTLP can carry them. */
function spanOf({ trace }: LogRecord): NonNullable<LogRecord['trace']>['span'] | undefined {
  return trace && isTraceId(trace.span.traceId) ? trace.span : undefined
}

/** A custom level is the second step of the built-in level below it. */
function severityOf({ rank }: Metadata): number {
  const below = builtInAtOrBelow(rank)
  return SEVERITY[below] + Number(below !== 'log' && rank > RANK[below])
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

function keyValue([key, value]: Attribute): KeyValue {
  return { key, value: anyValue(value) }
}

function anyValue(value: unknown): AnyValue {
  // Half a surrogate pair is no UTF-8, and a strict receiver refuses the whole request for it.
  if (typeof value === 'string') return { stringValue: value.toWellFormed() }
  if (typeof value === 'boolean') return { boolValue: value }
  if (typeof value === 'number') {
    const isInt64 = Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 63
    return isInt64 ? { intValue: String(BigInt(value)) } : { doubleValue: value }
  }
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } }
  return value === null ? {} : { kvlistValue: { values: Object.entries(value as object).map(keyValue) } }
}
