import { closeSync, createReadStream, fstatSync, openSync, readSync } from 'node:fs'
import { createGunzip } from 'node:zlib'

export const STDIN = '-'

const CHUNK_BYTES = 64 * 1024
const PACKED_BYTES = 16 * 1024
const REASONS: Readonly<Record<string, string>> = { ENOENT: 'no such file', EACCES: 'permission denied' }

/** One file, or standard input. */
export interface Input {
  readonly name: string
  readonly fd: number
  /** `undefined` for a pipe or a terminal. */
  readonly size: number | undefined
  bytesRead: number
}

/** Throws an error of one line if it cannot be read. */
export function openInput(name: string): Input {
  try {
    const fd = name === STDIN ? 0 : openSync(name, 'r')
    const stats = fstatSync(fd)
    if (stats.isDirectory()) throw new Error('it is a folder')
    return { name, fd, size: stats.isFile() ? stats.size : undefined, bytesRead: 0 }
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException
    throw new Error(`cannot read ${name}: ${REASONS[code] ?? message}`)
  }
}

export async function* chunksOf(input: Input): AsyncGenerator<Buffer> {
  if (input.size === undefined) {
    yield* input.name === STDIN ? process.stdin : createReadStream('', { fd: input.fd })
    return
  }
  for (let chunk = readChunk(input.fd, null); chunk.length > 0; chunk = readChunk(input.fd, null)) {
    input.bytesRead += chunk.length
    yield chunk
  }
  if (input.name !== STDIN) closeSync(input.fd)
}

export function readChunk(fd: number, position: number | null): Buffer {
  const chunk = Buffer.allocUnsafe(CHUNK_BYTES)
  return chunk.subarray(0, readSync(fd, chunk, 0, CHUNK_BYTES, position))
}

export function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b
}

/** The bytes, unpacked if they are gzip. The first chunk that is not empty has at least two, if there are as many. */
export async function* unpacked(chunks: AsyncGenerator<Buffer>): AsyncGenerator<Buffer> {
  let start: Buffer = Buffer.alloc(0)
  while (start.length < 2) {
    const next = await chunks.next()
    if (next.done) break
    if (next.value.length === 0) yield next.value
    start = Buffer.concat([start, next.value])
  }
  async function* all(): AsyncGenerator<Buffer> {
    if (start.length > 0) yield start
    yield* chunks
  }
  yield* isGzip(start) ? gunzipped(all()) : all()
}

/** Gives all that a damaged file holds before it throws, where a piped stream would drop what it had buffered. */
async function* gunzipped(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const ready: Buffer[] = []
  let wake: (error?: Error | null) => void = () => undefined
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES }).on('data', (chunk: Buffer) => ready.push(chunk))
  gunzip.on('error', error => wake(error)).on('end', () => wake())
  async function* after(step: () => void): AsyncGenerator<Buffer> {
    const error = await new Promise<Error | null | undefined>(resolve => {
      wake = resolve
      step()
    })
    yield* ready.splice(0)
    if (error) throw error
  }
  for await (const chunk of chunks) {
    // Small pieces, as one can unpack to a thousand times its size.
    for (let at = 0; at < chunk.length; at += PACKED_BYTES)
      yield* after(() => gunzip.write(chunk.subarray(at, at + PACKED_BYTES), wake))
  }
  if (!gunzip.readableEnded) yield* after(() => gunzip.end())
}
