import { Buffer } from 'node:buffer'
import { writeSync } from 'node:fs'

/** A write that stopped before its end. */
export interface PartialWrite {
  readonly bytes: Buffer
  /** How many of the bytes were written. */
  readonly offset: number
  readonly error: NodeJS.ErrnoException
}

const LINE_FEED = 0x0a

/** Writes the text, in one system call when it can. Returns the byte count, or how far it got. */
export function writeText(fd: number, text: string): number | PartialWrite {
  let written: number
  try {
    written = writeSync(fd, text)
  } catch (error) {
    return { bytes: Buffer.from(text), offset: 0, error: error as NodeJS.ErrnoException }
  }
  // The rest is taken by byte offset: a string index could fall inside a character.
  return written === Buffer.byteLength(text) ? written : writeBytes(fd, Buffer.from(text), written)
}

export function writeBytes(fd: number, bytes: Buffer, start: number): number | PartialWrite {
  let offset = start
  try {
    while (offset < bytes.length) offset += writeSync(fd, bytes, offset)
    return offset
  } catch (error) {
    return { bytes, offset, error: error as NodeJS.ErrnoException }
  }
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
