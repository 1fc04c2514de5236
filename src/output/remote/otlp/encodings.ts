// The numbers are those of the fields in OTLP's logs_service.proto, logs.proto and common.proto.
import { ProtobufWriter } from './protobuf.js'
import type { AnyValue, ExportRequest, KeyValue, OtlpRecord, ResourceLogs, ScopeLogs } from './schema.js'
import type { Protocol } from './settings.js'

interface Encoding {
  /** With no parameter: Loki and Honeycomb compare the whole header. */
  readonly contentType: string
  encode(request: ExportRequest): Uint8Array
}

export const ENCODINGS: Readonly<Record<Protocol, Encoding>> = {
  'http/json': {
    contentType: 'application/json',
    encode: request => new TextEncoder().encode(JSON.stringify(request)),
  },
  'http/protobuf': {
    contentType: 'application/x-protobuf',
    encode({ resourceLogs }) {
      const writer = new ProtobufWriter()
      for (const logs of resourceLogs) writer.message(1, writeResourceLogs, logs)
      return writer.finish()
    },
  },
}

function writeResourceLogs(writer: ProtobufWriter, { resource, scopeLogs }: ResourceLogs): void {
  writer.message(1, writeKeyValues, resource.attributes)
  for (const logs of scopeLogs) writer.message(2, writeScopeLogs, logs)
}

function writeScopeLogs(writer: ProtobufWriter, { scope, logRecords }: ScopeLogs): void {
  writer.message(1, (_, name) => writer.string(1, name), scope.name)
  for (const record of logRecords) writer.message(2, writeRecord, record)
}

function writeRecord(writer: ProtobufWriter, record: OtlpRecord): void {
  writer.fixed64(1, BigInt(record.timeUnixNano))
  writer.uint32(2, record.severityNumber)
  writer.string(3, record.severityText)
  writer.message(5, writeAnyValue, record.body)
  for (const attribute of record.attributes) writer.message(6, writeKeyValue, attribute)
  if (record.droppedAttributesCount) writer.uint32(7, record.droppedAttributesCount)
  if (record.flags) writer.fixed32(8, record.flags)
  if (record.traceId) writer.hex(9, record.traceId)
  if (record.spanId) writer.hex(10, record.spanId)
  writer.fixed64(11, BigInt(record.observedTimeUnixNano))
}

/** Both a `Resource` and a `KeyValueList`. */
function writeKeyValues(writer: ProtobufWriter, pairs: readonly KeyValue[]): void {
  for (const pair of pairs) writer.message(1, writeKeyValue, pair)
}

function writeKeyValue(writer: ProtobufWriter, { key, value }: KeyValue): void {
  writer.string(1, key)
  writer.message(2, writeAnyValue, value)
}

function writeAnyValue(writer: ProtobufWriter, value: AnyValue): void {
  if (value.stringValue !== undefined) writer.string(1, value.stringValue)
  else if (value.boolValue !== undefined) writer.uint32(2, Number(value.boolValue))
  else if (value.intValue !== undefined) writer.int64(3, BigInt(value.intValue))
  else if (value.doubleValue !== undefined) writer.double(4, value.doubleValue)
  else if (value.arrayValue) writer.message(5, writeArray, value.arrayValue.values)
  else if (value.kvlistValue) writer.message(6, writeKeyValues, value.kvlistValue.values)
}

function writeArray(writer: ProtobufWriter, values: readonly AnyValue[]): void {
  for (const value of values) writer.message(1, writeAnyValue, value)
}
