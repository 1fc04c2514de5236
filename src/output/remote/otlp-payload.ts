import { isSpanId, isTraceId } from '../../context/ids.js'
import { qualifiedCategory } from '../../format/text.js'
import { isLoggedError, type LogInfo } from '../../record/info.js'
import type { LogRecord, Metadata } from '../../record/record.js'
import { builtInAtOrBelow, RANK } from '../../rules/levels.js'

type Attribute = { key: string; value: object }

const SEVERITY: Record<keyof typeof RANK, number> = {
  trace: 1,
  debug: 5,
  log: 9,
  info: 9,
  warn: 13,
  error: 17,
  fatal: 21,
}

/** An OTLP/JSON `ExportLogsServiceRequest`. Each category is a scope; `given` adds to the resource and wins. */
export function otlpPayload(records: readonly LogRecord[], given: Readonly<Record<string, string>>): string {
  const resources = new Map<string, { attributes: Attribute[]; scopes: Map<string, object[]> }>()
  for (const record of records) {
    const info = record.toInfo()
    const key = `${info.meta.project}\n${info.meta.service}`
    const resource = resources.get(key) ?? { attributes: resourceOf(info.meta, given), scopes: new Map() }
    resources.set(key, resource)
    const scope = qualifiedCategory(info.meta)
    const entry = logRecord(record, info)
    if (!resource.scopes.get(scope)?.push(entry)) resource.scopes.set(scope, [entry])
  }
  return JSON.stringify({
    resourceLogs: [...resources.values()].map(({ attributes, scopes }) => ({
      resource: { attributes },
      scopeLogs: [...scopes].map(([name, logRecords]) => ({ scope: { name }, logRecords })),
    })),
  })
}

function resourceOf({ service, project, hostname, pid }: LogInfo['meta'], given: object): Attribute[] {
  const own = { 'service.name': service, 'service.namespace': project, 'host.name': hostname, 'process.pid': pid }
  return attributes({ ...own, ...given })
}

function logRecord({ metadata, time, trace }: LogRecord, { message, meta, details }: LogInfo): object {
  const span = trace && isTraceId(trace.span.traceId) ? trace.span : undefined
  const error = [details.error, details.err].find(isLoggedError)
  const [, file, line] = /^(.*):(\d+):\d+$/s.exec(meta.source ?? '') ?? []
  const nanoseconds = `${Math.floor(time)}000000`
  return {
    timeUnixNano: nanoseconds,
    observedTimeUnixNano: nanoseconds,
    severityNumber: severityOf(metadata),
    severityText: meta.level.toUpperCase(),
    body: { stringValue: message },
    attributes: attributes({
      'exception.type': error?.name,
      'exception.message': error?.message,
      'exception.stacktrace': error?.stack,
      'code.file.path': file,
      'code.line.number': line && Number(line),
      // A nested run's own id, or an id that OTLP cannot carry.
      'nlogs.trace_id': meta.traceId === span?.traceId ? undefined : meta.traceId,
      ...details,
    }),
    traceId: span?.traceId,
    spanId: isSpanId(span?.spanId) ? span.spanId : undefined,
    flags: span?.flags,
  }
}

/** A custom level is the second step of the built-in level below it. */
function severityOf({ rank }: Metadata): number {
  const below = builtInAtOrBelow(rank)
  return SEVERITY[below] + Number(below !== 'log' && rank > RANK[below])
}

function attributes(fields: object): Attribute[] {
  const list: Attribute[] = []
  for (const [key, value] of Object.entries(fields)) if (value !== undefined) list.push({ key, value: anyValue(value) })
  return list
}

function anyValue(value: unknown): object {
  if (typeof value === 'string') return { stringValue: value }
  if (typeof value === 'boolean') return { boolValue: value }
  if (typeof value === 'number')
    return Number.isSafeInteger(value) ? { intValue: String(value) } : { doubleValue: value }
  if (Array.isArray(value)) return { arrayValue: { values: value.map(anyValue) } }
  return value === null ? {} : { kvlistValue: { values: attributes(value as object) } }
}
