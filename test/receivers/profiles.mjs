// The rules of four receivers, at their default settings. Each profile has the variables that the manual gives for it,
// and makes a handler from a request and a `store` function to `[status, body, headers]`. real/mocks.test.mjs holds the
// Collector's and VictoriaLogs' to the real servers.
import { decodeRequest, encodeResponse, encodeStatus, JSON_TYPE, PROTOBUF_TYPE, recordsIn } from './wire.mjs'

const MIB = 1024 * 1024
const DAY_MS = 24 * 3600_000

const mediaType = ({ headers }) => headers['content-type']?.split(';')[0].trim().toLowerCase()
const sizeOf = value => Buffer.byteLength(typeof value === 'object' ? JSON.stringify(value) : String(value))
const sum = numbers => numbers.reduce((total, number) => total + number, 0)

/** Nested objects become entries of their own, under joined names. */
function flattened(fields, prefix = '') {
  return Object.entries(fields).flatMap(([key, value]) =>
    value?.constructor === Object ? flattened(value, `${prefix}${key}_`) : [[prefix + key, value]],
  )
}

/** From receiver/otlpreceiver/otlphttp.go and config/confighttp/server.go. */
const collector = {
  path: '/v1/logs',
  handler: () => (request, store) => {
    const type = mediaType(request)
    if (type !== JSON_TYPE && type !== PROTOBUF_TYPE) return [415, '415 unsupported media type']
    const headers = { 'content-type': type }
    if (request.bytes.length > 20 * MIB) return [400, encodeStatus('http: request body too large', type), headers]
    store(recordsIn(decodeRequest(request.bytes, type)))
    return [200, encodeResponse({ partialSuccess: {} }, type), headers]
  },
}

/**
 * From pkg/loghttp/push/otlp.go, pkg/distributor and the guide to ingestion errors. A bad name refuses the request; a
 * record past a limit gets a 400 too, but the others are kept. Errors are protobuf, whatever the request was.
 */
const loki = {
  path: '/otlp/v1/logs',
  handler() {
    const rate = { perMs: (4 * MIB) / 1000, burst: 6 * MIB, left: 6 * MIB, at: 0 }
    const refusal = (status, message) => [status, encodeStatus(message, PROTOBUF_TYPE)]
    return (request, store) => {
      const type = request.headers['content-type']
      if (type !== JSON_TYPE && type !== PROTOBUF_TYPE) return refusal(400, `content type: ${type} is not supported`)
      const records = recordsIn(decodeRequest(request.bytes, type))
      const name = records.flatMap(({ attributes }) => Object.keys(attributes)).find(key => !/[a-z\d]/i.test(key))
      if (name !== undefined) return refusal(400, `normalization for label name "${name}" resulted in invalid name`)

      const entries = records.map(lokiEntry)
      const valid = entries.filter(({ error }) => !error)
      const bytes = sum(valid.map(entry => entry.bytes))
      rate.left = Math.min(rate.left + (request.at - rate.at) * rate.perMs, rate.burst)
      rate.at = request.at
      if (bytes > rate.left) return refusal(429, 'ingestion rate limit exceeded')
      rate.left -= bytes
      store(valid.map(({ record }) => record))
      return valid.length === entries.length ? [204] : refusal(400, entries.find(({ error }) => error).error)
    }
  },
}

function lokiEntry(record) {
  const { body, attributes, resource, timeUnixNano, ...own } = record
  const { 'service.name': _, 'service.namespace': __, ...unindexed } = resource
  const metadata = [attributes, unindexed, own].flatMap(fields => flattened(fields))
  const metadataBytes = sum(metadata.map(([name, value]) => sizeOf(name) + sizeOf(value)))
  const ageMs = Date.now() - Number(timeUnixNano) / 1e6
  const [, error] =
    [
      [ageMs > 7 * DAY_MS, 'entry has timestamp too old'],
      [ageMs < -600_000, 'entry has timestamp too new'],
      [sizeOf(body) > 256_000, 'max entry size exceeded'],
      [metadataBytes > 65_536, 'stream has structured metadata too large'],
      [metadata.length > 128, 'stream has too many structured metadata labels'],
    ].find(([isBroken]) => isBroken) ?? []
  return { record, error, bytes: sizeOf(body) + metadataBytes }
}

/** From app/vlinsert and lib/logstorage. A record past a limit is dropped without a word. */
const victoriaLogs = {
  path: '/insert/opentelemetry/v1/logs',
  wrongPath: 400,
  takesAnyMethod: true,
  env: { OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf' },
  handler: () => (request, store) => {
    if (mediaType(request) === JSON_TYPE)
      return [400, "json encoding isn't supported for opentelemetry format. Use protobuf encoding\n"]
    if (request.bytes.length > 64 * MIB) return [400, 'cannot read OpenTelemetry protocol data: too big data size\n']
    store(recordsIn(decodeRequest(request.bytes, PROTOBUF_TYPE)).filter(fitsVictoriaLogs))
    return [200]
  },
}

function fitsVictoriaLogs({ body, attributes, resource, scope, traceId, spanId, severityNumber, severityText }) {
  const own = {
    _msg: body,
    'scope.name': scope,
    'scope.version': 'unknown',
    severity_number: severityNumber,
    severity_text: severityText,
    trace_id: traceId,
    span_id: spanId,
  }
  const fields = [attributes, resource, own]
    .flatMap(part => flattened(part))
    .filter(([, value]) => (value ?? null) !== null)
  // It estimates the row as JSON: its time and braces, and six bytes around each field.
  const bytes = 48 + sum(fields.map(([name, value]) => (value === '' ? 0 : 6 + sizeOf(name) + sizeOf(value))))
  return (
    fields.length <= 1000 &&
    bytes <= 2 * MIB &&
    fields.every(([name]) => sizeOf(name) <= 128) &&
    Object.keys(resource).every(name => !/[=}]/.test(name))
  )
}

/** From its page on the OTLP endpoint, which gives the limits but not the statuses. No reply has a message. */
const newRelic = {
  path: '/v1/logs',
  env: { OTEL_EXPORTER_OTLP_HEADERS: 'api-key=licence-key', OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT: '4095' },
  handler: () => (request, store) => {
    const type = mediaType(request)
    if (request.headers['api-key'] !== 'licence-key') return [403]
    if (type !== JSON_TYPE && type !== PROTOBUF_TYPE) return [415]
    if (request.bytes.length >= 1_000_000) return [413]
    const cut = attributes =>
      Object.fromEntries(
        Object.entries(attributes)
          .filter(([name]) => name.length <= 255)
          .map(([name, value]) => [name, typeof value === 'string' ? value.slice(0, 4095) : value]),
      )
    store(
      recordsIn(decodeRequest(request.bytes, type)).map(record => ({ ...record, attributes: cut(record.attributes) })),
    )
    return [200]
  },
}

export const PROFILES = { collector, loki, victoriaLogs, newRelic }
