import { closeSync, createReadStream, fstatSync, openSync, readSync } from 'node:fs'

export const STDIN = '-'
/** As text, a larger chunk would be one of V8's large objects, which cost many times as much to make and to free. */
export const CHUNK_BYTES = 120 * 1024

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'no such file',
  EACCES: 'permission denied',
  EMFILE: 'too many files are open; raise the limit with ulimit -n',
}

/** One file, or standard input. */
export interface Input {
  readonly name: string
  /** `undefined` for one of so many files that each is open only while a chunk of it is read. */
  readonly fd: number | undefined
  readonly inode: number
  /** `undefined` for a pipe or a terminal. */
  readonly size: number | undefined
  bytesRead: number
}

/** Throws an error of one line if it cannot be read. */
export function openInput(name: string, staysOpen = true): Input {
  try {
    const fd = name === STDIN ? 0 : openSync(name, 'r')
    const stats = fstatSync(fd)
    if (stats.isDirectory()) throw new Error('it is a folder')
    const isHeld = staysOpen || name === STDIN || !stats.isFile()
    if (!isHeld) closeSync(fd)
    const size = stats.isFile() ? stats.size : undefined
    return { name, fd: isHeld ? fd : undefined, inode: stats.ino, size, bytesRead: 0 }
  } catch (error) {
    throw cannotRead(name, error)
  }
}

export function cannotRead(name: string, error: unknown): Error {
  const { code = '', message } = error as NodeJS.ErrnoException
  return new Error(`cannot read ${name}: ${REASONS[code] ?? message}`)
}

/** Whether it can be read from any place. */
export function isSeekable({ name, size }: Input): boolean {
  return name !== STDIN && size !== undefined
}

/** All of an input from `start` on, after which it is closed. */
export async function* chunksOf(input: Input, start = 0, chunkBytes: number = CHUNK_BYTES): AsyncGenerator<Buffer> {
  if (input.size === undefined) {
    yield* input.name === STDIN ? process.stdin : createReadStream('', { fd: input.fd })
    return
  }
  yield* fileChunks(input, start, chunkBytes)
  if (input.name !== STDIN && input.fd !== undefined) closeSync(input.fd)
}

/** A file from `start` on, which stays open. Each chunk overwrites the one before. */
export async function* fileChunks(input: Input, start: number, chunkBytes: number): AsyncGenerator<Buffer> {
  const buffer = Buffer.allocUnsafe(chunkBytes)
  for (let position = start; ; ) {
    const chunk = readInto(buffer, input, position)
    if (chunk.length === 0) return
    position += chunk.length
    input.bytesRead = position
    yield chunk
  }
}

export function chunkAt(input: Input, position: number, length: number): Buffer {
  return readInto(Buffer.allocUnsafe(length), input, position)
}

export function readChunk(
  fd: number,
  position: number | null,
  buffer: Buffer = Buffer.allocUnsafe(CHUNK_BYTES),
): Buffer {
  return buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, position))
}

function readInto(buffer: Buffer, { name, fd, inode }: Input, position: number): Buffer {
  if (fd !== undefined) return readChunk(fd, name === STDIN ? null : position, buffer)
  const opened = openSync(name, 'r')
  try {
    if (fstatSync(opened).ino !== inode) throw new Error('another file has taken its name')
    return readChunk(opened, position, buffer)
  } finally {
    closeSync(opened)
  }
}
