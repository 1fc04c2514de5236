// A reply's encoding is told from its bytes, not from its header or the request's: Loki refuses JSON in protobuf.
import { readFields } from './protobuf.js'

interface Body {
  readonly body: Uint8Array
  readonly text: string
}

/** From the `ExportLogsServiceResponse` that comes with a success. */
export function readPartialSuccess({ body, text }: Body): { rejected: number; message: string } {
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
export function readStatusMessage({ body, text }: Body): string {
  const message = parsedJson(text)?.message ?? textOf(readFields(body)?.get(2))
  return typeof message === 'string' ? message : text
}

function parsedJson(text: string): Record<string, unknown> | undefined {
  try {
    return Object(JSON.parse(text))
  } catch {
    return undefined
  }
}

function textOf(field: number | Uint8Array | undefined): string | undefined {
  return typeof field === 'object' ? new TextDecoder().decode(field) : undefined
}
