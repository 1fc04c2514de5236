// A reply's encoding is told from its bytes, not from its header or the request's: Loki refuses JSON in protobuf.
import { quietly } from '../../../patch/wrap.js'
import type { Reply } from '../http/post.js'
import { DELIMITED, FIXED32, FIXED64, VARINT } from './protobuf-writer.js'

/** From the `ExportLogsServiceResponse` that comes with a success. */
export function readPartialSuccess({ body, text }: Reply): { rejected: number; message: string } {
  const json = parsedJson(text)
  if (json) {
    // A protobuf library may also write a field's name as the schema spells it.
    const partial: Record<string, unknown> = Object(json.partialSuccess ?? json.partial_success)
    return {
      rejected: Number(partial.rejectedLogRecords ?? partial.rejected_log_records ?? 0),
      message: String(partial.errorMessage ?? partial.error_message ?? ''),
    }
  }
  const partial = readFields(body)?.get(1)
  const fields = typeof partial === 'object' ? readFields(partial) : undefined
  return { rejected: Number(fields?.get(1) ?? 0), message: textOf(fields?.get(2)) ?? '' }
}

/** The message of the `google.rpc.Status` that comes with a failure, or else the body as text. */
export function readStatusMessage({ body, text }: Reply): string {
  const message = parsedJson(text)?.message ?? textOf(readFields(body)?.get(2))
  return typeof message === 'string' ? message : text
}

function parsedJson(text: string): Record<string, unknown> | undefined {
  return text.trimStart().startsWith('{') ? quietly(() => JSON.parse(text) as Record<string, unknown>) : undefined
}

function textOf(field: number | Uint8Array | undefined): string | undefined {
  return typeof field === 'object' ? new TextDecoder().decode(field) : undefined
}

/** A message's varint and length-delimited fields by number, or nothing if the bytes are not a message. */
function readFields(bytes: Uint8Array): Map<number, number | Uint8Array> | undefined {
  const fields = new Map<number, number | Uint8Array>()
  let at = 0
  const varint = (): number => {
    let value = 0
    for (let scale = 1; ; scale *= 0x80) {
      const byte = bytes[at++] ?? 0
      value += (byte & 0x7f) * scale
      if (byte < 0x80) return value
    }
  }
  while (at < bytes.length) {
    const tag = varint()
    const field = tag >>> 3
    const type = tag & 7
    if (field === 0) return undefined
    if (type === VARINT) fields.set(field, varint())
    else if (type === FIXED64) at += 8
    else if (type === FIXED32) at += 4
    else if (type === DELIMITED) {
      const length = varint()
      fields.set(field, bytes.subarray(at, at + length))
      at += length
    } else return undefined
  }
  return at === bytes.length ? fields : undefined
}
