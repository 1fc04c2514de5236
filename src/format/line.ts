import { type ByteBuffer, buffers } from '../json/byte-buffer.js'
import type { LogRecord } from '../record/record.js'

/**
 * A record in one format, with its line end. An output takes it as bytes or as text, while the record is being
 * delivered or once it is kept. Taking it runs none of users' code.
 */
export interface Line {
  readonly text: string
  appendTo(out: ByteBuffer): void
}

/** A formatter as the pipeline runs it. */
export type Format = (record: LogRecord) => Line

export class TextLine implements Line {
  constructor(readonly text: string) {}

  appendTo(out: ByteBuffer): void {
    out.appendText(this.text)
  }
}

/** The line in a buffer of its own, which is to be released. */
export function bytesOf(line: Line): ByteBuffer {
  const bytes = buffers.take()
  line.appendTo(bytes)
  return bytes
}
