import { Buffer } from 'node:buffer'
import { writeSync } from 'node:fs'

/** A write that stopped before its end. */
export interface PartialWrite {
  /** All that was to be written: a view, not a copy. */
  readonly bytes: Buffer
  /** How many of the bytes were written. */
  readonly offset: number
  readonly error: NodeJS.ErrnoException
}

const LINE_FEED = 0x0a

/** Writes the first `length` bytes, in one system call when it can. Returns nothing, or how far it got. */
export function writeBytes(fd: number, bytes: Uint8Array, length: number): PartialWrite | undefined {
  let offset = 0
  try {
    while (offset < length) offset += writeSync(fd, bytes, offset, length - offset)
    return undefined
  } catch (error) {
    return { bytes: Buffer.from(bytes.buffer, bytes.byteOffset, length), offset, error: error as NodeJS.ErrnoException }
  }
}

/** Ends a line that was left unfinished. */
export function writeLineFeed(fd: number): PartialWrite | undefined {
  return writeBytes(fd, Uint8Array.of(LINE_FEED), 1)
}

export function endsMidLine({ bytes, offset }: PartialWrite): boolean {
  return offset > 0 && bytes[offset - 1] !== LINE_FEED
}

/** The lines that were not written whole. */
export function unwritten({ bytes, offset }: PartialWrite): string {
  return bytes.toString('utf8', offset === 0 ? 0 : bytes.lastIndexOf(LINE_FEED, offset - 1) + 1)
}

/** The records in some text, each with its line end. An indented line continues the record before it. */
export function recordsIn(text: string): string[] {
  return text.match(/[^\n][^\n]*\n(?: [^\n]*\n)*/g) ?? []
}
