import { closeSync, createReadStream, fstatSync, openSync, readSync } from 'node:fs'
import { Readable } from 'node:stream'
import { constants, createGunzip } from 'node:zlib'

export const STDIN = '-'

const CHUNK_BYTES = 64 * 1024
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
  if (!isGzip(start)) {
    yield* all()
    return
  }
  // This setting gives up what a cut-off file has, where the default would throw it away.
  const gunzip = createGunzip({ finishFlush: constants.Z_SYNC_FLUSH, chunkSize: CHUNK_BYTES })
  yield* Readable.from(all(), { highWaterMark: 2 })
    .on('error', error => gunzip.destroy(error))
    .pipe(gunzip)
}
