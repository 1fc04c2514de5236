// The fields of OTLP that are used here, from its logs_service.proto, logs.proto and common.proto.
import { type ByteBuffer, type Fragment, fragmentOf } from '../../../json/byte-buffer.js'

export interface Field {
  readonly number: number
  /** Its key in JSON. */
  readonly label: Fragment
  readonly isRepeated: boolean
}

/** Appends fields to a message, in one of OTLP's encodings. */
export interface MessageWriter {
  readonly out: ByteBuffer
  /** Begins a nested message, and returns what `close` needs. That of a repeated field stands in a list. */
  open(field: Field): number
  close(start: number): void
  openList(field: Field): void
  closeList(): void
  /** The JSON string whose opening quote is at `start`. Returns where it ends. */
  jsonString(field: Field, json: ByteBuffer, start: number): number
  string(field: Field, text: string): void
  /** The bytes that a hexadecimal text spells. */
  id(field: Field, digits: string): void
  boolean(field: Field, value: boolean): void
  uint32(field: Field, value: number): void
  fixed32(field: Field, value: number): void
  int64(field: Field, value: number): void
  double(field: Field, value: number): void
  /** Whole milliseconds, as nanoseconds. */
  time(field: Field, ms: number): void
}

function one(number: number, name: string): Field {
  return { number, label: fragmentOf(`"${name}":`), isRepeated: false }
}

function many(number: number, name: string): Field {
  return { ...one(number, name), isRepeated: true }
}

export const RESOURCE_LOGS: Field = many(1, 'resourceLogs')
export const RESOURCE: Field = one(1, 'resource')
export const RESOURCE_ATTRIBUTES: Field = many(1, 'attributes')
export const SCOPE_LOGS: Field = many(2, 'scopeLogs')
export const SCOPE: Field = one(1, 'scope')
export const SCOPE_NAME: Field = one(1, 'name')
export const LOG_RECORDS: Field = many(2, 'logRecords')

export const TIME: Field = one(1, 'timeUnixNano')
export const SEVERITY_NUMBER: Field = one(2, 'severityNumber')
export const SEVERITY_TEXT: Field = one(3, 'severityText')
export const BODY: Field = one(5, 'body')
export const ATTRIBUTES: Field = many(6, 'attributes')
export const DROPPED_ATTRIBUTES: Field = one(7, 'droppedAttributesCount')
export const FLAGS: Field = one(8, 'flags')
export const TRACE_ID: Field = one(9, 'traceId')
export const SPAN_ID: Field = one(10, 'spanId')
export const OBSERVED_TIME: Field = one(11, 'observedTimeUnixNano')

export const KEY: Field = one(1, 'key')
export const VALUE: Field = one(2, 'value')
export const STRING_VALUE: Field = one(1, 'stringValue')
export const BOOL_VALUE: Field = one(2, 'boolValue')
export const INT_VALUE: Field = one(3, 'intValue')
export const DOUBLE_VALUE: Field = one(4, 'doubleValue')
export const ARRAY_VALUE: Field = one(5, 'arrayValue')
export const KVLIST_VALUE: Field = one(6, 'kvlistValue')
/** Of both an array and a list of pairs. */
export const VALUES: Field = many(1, 'values')
