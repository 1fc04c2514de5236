// OTLP's two encodings as a receiver reads and writes them. Protobuf is left to protobufjs, with the decoders that
// OpenTelemetry generated from its schema; this version of its package is among the last to ship them.
import assert from 'node:assert/strict'
import root from 'otlp-protobufjs/build/src/generated/root.js'
import protobuf from 'protobufjs'

export const JSON_TYPE = 'application/json'
export const PROTOBUF_TYPE = 'application/x-protobuf'

const { ExportLogsServiceRequest, ExportLogsServiceResponse } = root.opentelemetry.proto.collector.logs.v1
const Status = protobuf.parse('syntax = "proto3"; message Status { int32 code = 1; string message = 2; }').root.Status

/** A request in the form of the JSON encoding. Throws at whatever the specification does not allow. */
export function decodeRequest(bytes, type) {
  const request =
    type === JSON_TYPE ? JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes)) : fromProtobuf(bytes)
  checkMessage(request, 'request')
  return request
}

/** From the form of the JSON encoding, for a request with no ids. */
export function encodeRequest(request, type) {
  if (type === JSON_TYPE) return Buffer.from(JSON.stringify(request))
  return ExportLogsServiceRequest.encode(ExportLogsServiceRequest.fromObject(request)).finish()
}

export function encodeResponse(response, type) {
  return type === JSON_TYPE ? JSON.stringify(response) : ExportLogsServiceResponse.encode(response).finish()
}

export function encodeStatus(message, type) {
  const status = { code: 3, message }
  return type === JSON_TYPE ? JSON.stringify(status) : Status.encode(status).finish()
}

/** Each record with its resource and scope, and with plain values for its body and attributes. */
export function recordsIn({ resourceLogs }) {
  return resourceLogs.flatMap(({ resource, scopeLogs }) => {
    const ofResource = plainFields(resource.attributes)
    return scopeLogs.flatMap(({ scope, logRecords }) =>
      logRecords.map(record => ({
        ...record,
        body: plain(record.body),
        attributes: plainFields(record.attributes),
        scope: scope.name,
        resource: ofResource,
      })),
    )
  })
}

const plainFields = (pairs = []) => Object.fromEntries(pairs.map(({ key, value }) => [key, plain(value)]))

function plain({ stringValue, boolValue, intValue, doubleValue, arrayValue, kvlistValue }) {
  if (arrayValue) return (arrayValue.values ?? []).map(plain)
  if (kvlistValue) return plainFields(kvlistValue.values)
  return stringValue ?? boolValue ?? doubleValue ?? (intValue === undefined ? null : Number(intValue))
}

function fromProtobuf(bytes) {
  const message = ExportLogsServiceRequest.decode(Buffer.from(bytes))
  const request = ExportLogsServiceRequest.toObject(message, { longs: String })
  for (const record of request.resourceLogs.flatMap(logs => logs.scopeLogs).flatMap(logs => logs.logRecords))
    for (const id of ['traceId', 'spanId']) if (record[id]) record[id] = Buffer.from(record[id]).toString('hex')
  return request
}

const isText = value => typeof value === 'string' && value.isWellFormed()
const matches = pattern => value => typeof value === 'string' && pattern.test(value)
const isInt64 = value => matches(/^-?\d+$/)(value) && (value.length < 19 || BigInt.asIntN(64, value) === BigInt(value))
const isCount = value => Number.isInteger(value) && value >= 0

/** For each message, its fields: a test, the name of a message, or a list of one. A receiver ignores any other. */
const SCHEMA = {
  request: { resourceLogs: ['resourceLogs'] },
  resourceLogs: { resource: 'resource', scopeLogs: ['scopeLogs'] },
  resource: { attributes: ['pair'], droppedAttributesCount: isCount },
  scopeLogs: { scope: 'scope', logRecords: ['record'] },
  scope: { name: isText },
  record: {
    timeUnixNano: isInt64,
    observedTimeUnixNano: isInt64,
    severityNumber: value => isCount(value) && value <= 24,
    severityText: isText,
    body: 'value',
    attributes: ['pair'],
    droppedAttributesCount: isCount,
    flags: isCount,
    traceId: matches(/^[\da-f]{32}$/i),
    spanId: matches(/^[\da-f]{16}$/i),
  },
  pair: { key: isText, value: 'value' },
  value: {
    stringValue: isText,
    boolValue: value => typeof value === 'boolean',
    intValue: isInt64,
    doubleValue: Number.isFinite,
    arrayValue: 'array',
    kvlistValue: 'pairs',
  },
  array: { values: ['value'] },
  pairs: { values: ['pair'] },
}

function checkMessage(message, name) {
  for (const [key, value] of Object.entries(message)) {
    const rule = SCHEMA[name][key]
    if (typeof rule === 'string') checkMessage(value, rule)
    else if (Array.isArray(rule)) for (const item of value) checkMessage(item, rule[0])
    else if (!rule?.(value)) assert.fail(`${name}.${key} cannot be ${JSON.stringify(value)}`)
    if (rule[0] === 'pair') assert.equal(new Set(value.map(pair => pair.key)).size, value.length, 'a key is repeated')
  }
}
