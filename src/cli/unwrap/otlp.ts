// OTLP's JSON, as the OpenTelemetry Collector's file exporter writes it: one line holds a batch of records.
import { isObject } from '../../record/info.js'
import { type Data, keep } from '../recognise/entry.js'
import { readLevel } from '../recognise/levels.js'
import type { Unwrapped } from './envelopes.js'

export function openOtlp({ resourceLogs }: Data): Unwrapped[] {
  return objectsIn(resourceLogs).flatMap(({ resource, scopeLogs }) => {
    const origin = fieldsOf(isObject(resource) ? resource.attributes : undefined)
    return objectsIn(scopeLogs).flatMap(({ scope, logRecords }) =>
      objectsIn(logRecords).map(record => unwrapped(record, origin, isObject(scope) ? scope : {})),
    )
  })
}

function unwrapped(record: Data, resource: Data, scope: Data): Unwrapped {
  const { timeUnixNano, body, attributes, traceId, spanId, ...rest } = record
  const text = (value: unknown): string | undefined => (typeof value === 'string' && value !== '' ? value : undefined)
  const [named, numbered] = [readLevel(record.severityText), readLevel(record.severityNumber || undefined, 'otel')]
  const content = plain(body) ?? ''
  return {
    content: typeof content === 'string' || isObject(content) ? content : JSON.stringify(content),
    wrapper: {
      time: timeUnixNano && timeUnixNano !== '0' ? timeUnixNano : record.observedTimeUnixNano,
      level: (named?.rank === undefined && numbered?.rank !== undefined ? numbered : named)?.name,
      service: text(resource['service.name']),
      category: text(scope.name),
      traceId: text(traceId),
      spanId: text(spanId),
      details: withError(fieldsOf(attributes)),
      envelope: { ...rest, resource, scope },
    },
  }
}

/** The semantic conventions spread an error over three attributes. */
function withError(fields: Data): Data {
  const { 'exception.type': name, 'exception.message': message, 'exception.stacktrace': stack, ...rest } = fields
  if (typeof message !== 'string' || typeof stack !== 'string' || 'error' in rest) return fields
  return { ...rest, error: { name, message, stack } }
}

function objectsIn(list: unknown): Data[] {
  return Array.isArray(list) ? list.filter(isObject) : []
}

function fieldsOf(attributes: unknown): Data {
  const fields: Data = {}
  for (const { key, value } of objectsIn(attributes))
    keep(fields, typeof key === 'string' ? key : '', plain(value) ?? null)
  return fields
}

/** An `AnyValue` has one key, which names its type. */
function plain(value: unknown): unknown {
  if (!isObject(value)) return value
  const { arrayValue, kvlistValue, intValue } = value
  if (isObject(arrayValue)) return objectsIn(arrayValue.values).map(plain)
  if (isObject(kvlistValue)) return fieldsOf(kvlistValue.values)
  if (typeof intValue === 'string' && Number.isSafeInteger(Number(intValue))) return Number(intValue)
  return Object.values(value)[0]
}
