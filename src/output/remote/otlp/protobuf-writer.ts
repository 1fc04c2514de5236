import { BACKSLASH, type ByteBuffer, QUOTE } from '../../../json/byte-buffer.js'
import { endOfString, plainBytesOf } from './json-writer.js'
import type { Field, MessageWriter } from './schema.js'

export const VARINT = 0
export const FIXED64 = 1
export const DELIMITED = 2
export const FIXED32 = 5

/** A tag, and the longest number. */
const ROOM = 11
const LETTER_N = 0x6e
const LINE_FEED = 0x0a

/** The protobuf wire format, as far as OTLP's logs need it. */
export class ProtobufWriter implements MessageWriter {
  constructor(readonly out: ByteBuffer) {}

  /** Leaves one byte for a length that is not yet known, and returns where the content starts. */
  open(field: Field): number {
    return ++this.tag(field, DELIMITED).length
  }

  close(start: number): void {
    const { out } = this
    const length = out.length - start
    if (length < 0x80) {
      out.bytes[start - 1] = length
      return
    }
    const shift = Math.floor((31 - Math.clz32(length)) / 7)
    out.reserve(shift)
    out.bytes.copyWithin(start + shift, start, out.length)
    out.length = start - 1
    this.varint(length)
    out.length += length
  }

  openList(): void {}

  closeList(): void {}

  jsonString(field: Field, json: ByteBuffer, start: number): number {
    const { out } = this
    const content = this.open(field)
    out.reserve(json.length - start)
    const { view: from, bytes } = json
    const to = out.view
    let length = content
    let at = start + 1
    for (;;) {
      const word = from.getInt32(at, true)
      const count = plainBytesOf(word)
      to.setInt32(length, word, true)
      at += count
      length += count
      if (count === 4) continue
      if (bytes[at] === QUOTE) break
      const escaped = bytes[at + 1] as number
      // The other escapes are rare.
      if (escaped !== LETTER_N && escaped !== QUOTE && escaped !== BACKSLASH) {
        at = endOfString(json, start)
        out.appendText(JSON.parse(json.text(start, at)) as string)
        this.close(content)
        return at
      }
      to.setUint8(length++, escaped === LETTER_N ? LINE_FEED : escaped)
      at += 2
    }
    out.length = length
    this.close(content)
    return at + 1
  }

  string(field: Field, text: string): void {
    const start = this.open(field)
    this.out.appendText(text)
    this.close(start)
  }

  id(field: Field, digits: string): void {
    const start = this.open(field)
    for (let at = 0; at < digits.length; at += 2)
      this.out.appendByte(16 * hexValue(digits.charCodeAt(at)) + hexValue(digits.charCodeAt(at + 1)))
    this.close(start)
  }

  boolean(field: Field, value: boolean): void {
    this.uint32(field, value ? 1 : 0)
  }

  uint32(field: Field, value: number): void {
    this.tag(field, VARINT)
    this.varint(value)
  }

  fixed32(field: Field, value: number): void {
    const out = this.tag(field, FIXED32)
    out.view.setUint32(out.length, value, true)
    out.length += 4
  }

  int64(field: Field, value: number): void {
    const out = this.tag(field, VARINT)
    if (value >= 0) {
      this.varint(value)
      return
    }
    // Rounding down extends the sign, so this is the two's complement.
    for (let i = 0, rest = value; i < 9; i++, rest = Math.floor(rest / 0x80)) out.bytes[out.length++] = rest | 0x80
    out.bytes[out.length++] = 1
  }

  double(field: Field, value: number): void {
    const out = this.tag(field, FIXED64)
    out.view.setFloat64(out.length, value, true)
    out.length += 8
  }

  /** A double cannot hold the nanoseconds: the low half is multiplied as an integer, and the high half is rounded. */
  time(field: Field, ms: number): void {
    const out = this.tag(field, FIXED64)
    const low = Math.imul(ms, 1e6) >>> 0
    out.view.setUint32(out.length, low, true)
    out.view.setUint32(out.length + 4, Math.round((ms * 1e6 - low) / 2 ** 32), true)
    out.length += 8
  }

  /** Also makes room for any number that follows. No field of ours has a number above 15. */
  private tag({ number }: Field, type: number): ByteBuffer {
    const { out } = this
    out.reserve(ROOM)
    out.bytes[out.length++] = (number << 3) | type
    return out
  }

  private varint(value: number): void {
    const { out } = this
    let rest = value
    for (; rest > 0x7f; rest = Math.floor(rest / 0x80)) out.bytes[out.length++] = rest | 0x80
    out.bytes[out.length++] = rest
  }
}

function hexValue(code: number): number {
  return (code & 15) + 9 * (code >> 6)
}
