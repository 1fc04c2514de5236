// The ways into the encoder.
import type { LogInfo } from '../record/info.js'
import { LogRecord, type Metadata } from '../record/record.js'
import { recordBuffers } from '../record/record-buffer.js'
import { RANK } from '../rules/levels.js'
import type { FieldValues } from '../values/merge.js'
import { active, type EncoderConfig } from './config.js'
import { Encoder } from './encoder.js'
import type { Fields } from './fields.js'

/**
 * Writes a record's message and details into the encoder's buffer. Where a key stands in several scopes, the nearest
 * wins.
 */
export function encodeBody(
  encoder: Encoder,
  message: string,
  call?: FieldValues,
  logger?: Fields,
  run?: Fields,
  everywhere?: Fields,
): void {
  const { buffer, out } = encoder
  encoder.string(message)
  buffer.detailsStart = out.length
  buffer.isMessagePlain = !encoder.hasRewritten && out.length === message.length + 2
  if (call) encoder.fields(call)
  logger?.appendTo(encoder, call)
  run?.appendTo(encoder, call, logger?.values)
  everywhere?.appendTo(encoder, call, logger?.values, run?.values)
  encoder.endFields(buffer.detailsStart)
}

/** `record`, whose buffer is the encoder's, or a copy of it without the secrets that its error repeats. */
export function finished(record: LogRecord, encoder: Encoder): LogRecord {
  if (!encoder.mustConceal) return record
  const details = encoder.concealed(record.details)
  return rewritten(record, encoder.concealed(record.message), details)
}

/** The same record with other JSON. It releases the first. */
export function rewritten(record: LogRecord, message: string, details: string = record.details): LogRecord {
  record.release()
  return record.with(message, details)
}

/** A record that no logger made. It is to be released like any other. */
export function ownRecord(
  encoding: EncoderConfig,
  metadata: Metadata,
  time: number,
  message: string,
  fields?: FieldValues,
  everywhere?: Fields,
): LogRecord {
  const encoder = new Encoder(encoding)
  encodeBody(encoder, message, fields, undefined, undefined, everywhere)
  return finished(new LogRecord(metadata, time, undefined, undefined, encoder.buffer), encoder)
}

/** For a built-in output that users' code calls through `write(line, info)`. */
export function recordOf({ message, meta, details }: LogInfo): LogRecord {
  const { timestamp, traceId, spanId, parentSpanId, source, ...fixed } = meta
  const metadata = { ...fixed, rank: active.ranks.get(meta.level) ?? RANK.info, isKeptLocally: false, layouts: [] }
  const span = traceId === undefined ? undefined : { traceId, spanId, parentSpanId, flags: 1 }
  const encoder = new Encoder(active.encoding)
  const record = new LogRecord(metadata, timestamp.getTime(), span && { ...span, span }, source, encoder.buffer)
  return rewritten(record, encoder.jsonOf(message) ?? '""', encoder.jsonOf({ ...details }) ?? '{}')
}

export function redactedJson(value: unknown, encoding: EncoderConfig): string {
  const encoder = new Encoder(encoding)
  const json = encoder.jsonOf(value)
  recordBuffers.release(encoder.buffer)
  return json === undefined ? 'undefined' : encoder.concealed(json)
}
