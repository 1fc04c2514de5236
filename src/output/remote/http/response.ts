import { ByteBuffer } from '../../../json/byte-buffer.js'

export interface HttpResponse {
  readonly status: number
  header(name: 'location' | 'retry-after'): string | undefined
  readonly body: Uint8Array
}

const MAX_BODY_BYTES = 64 * 1024

/** The start of a response's body. Never rejects: the status decides, and sending again could deliver lines twice. */
export async function readBody(chunks: AsyncIterable<Uint8Array> | null): Promise<Uint8Array> {
  const body = new ByteBuffer()
  try {
    for await (const chunk of chunks ?? []) {
      body.appendBytes(chunk)
      if (body.length > MAX_BODY_BYTES) break
    }
  } catch {
    // What has come is all there is.
  }
  return body.range(0, body.length)
}
