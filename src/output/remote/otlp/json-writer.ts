import {
  type ByteBuffer,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  type Fragment,
  fragmentOf,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from '../../../json/byte-buffer.js'
import { appendNumber } from '../../../json/number.js'
import type { Field, MessageWriter } from './schema.js'

const TRUE = fragmentOf('true')
const FALSE = fragmentOf('false')

/** OTLP's JSON encoding, in which 64-bit integers and ids are text. */
export class JsonWriter implements MessageWriter {
  private lastTime: { readonly ms: number; readonly json: Fragment } | undefined

  constructor(readonly out: ByteBuffer) {}

  open(field: Field): number {
    if (field.isRepeated) this.separate()
    else this.label(field)
    this.out.appendByte(OPEN_BRACE)
    return 0
  }

  close(): void {
    this.out.appendByte(CLOSE_BRACE)
  }

  openList(field: Field): void {
    this.label(field).appendByte(OPEN_BRACKET)
  }

  closeList(): void {
    this.out.appendByte(CLOSE_BRACKET)
  }

  jsonString(field: Field, json: ByteBuffer, start: number): number {
    const end = endOfString(json, start)
    this.label(field).appendRange(json, start, end)
    return end
  }

  string(field: Field, text: string): void {
    this.label(field).appendString(text)
  }

  id(field: Field, digits: string): void {
    this.string(field, digits)
  }

  boolean(field: Field, value: boolean): void {
    this.label(field).append(value ? TRUE : FALSE)
  }

  uint32(field: Field, value: number): void {
    this.double(field, value)
  }

  fixed32(field: Field, value: number): void {
    this.double(field, value)
  }

  int64(field: Field, value: number): void {
    const out = this.label(field)
    out.appendByte(QUOTE)
    if (Number.isSafeInteger(value)) appendNumber(out, value)
    else out.appendText(`${BigInt(value)}`)
    out.appendByte(QUOTE)
  }

  double(field: Field, value: number): void {
    appendNumber(this.label(field), value)
  }

  time(field: Field, ms: number): void {
    if (this.lastTime?.ms !== ms) this.lastTime = { ms, json: fragmentOf(`"${ms}000000"`) }
    this.label(field).append(this.lastTime.json)
  }

  private label(field: Field): ByteBuffer {
    this.separate()
    this.out.append(field.label)
    return this.out
  }

  private separate(): void {
    const { out } = this
    const last = out.bytes[out.length - 1]
    if (out.length > 0 && last !== OPEN_BRACE && last !== OPEN_BRACKET) out.appendByte(COMMA)
  }
}

/** Just past the closing quote of the JSON string that opens at `start`. */
export function endOfString({ view, bytes }: ByteBuffer, start: number): number {
  for (let at = start + 1; ; ) {
    const count = plainBytesOf(view.getInt32(at, true))
    at += count
    if (count === 4) continue
    if (bytes[at] === QUOTE) return at + 1
    at += 2
  }
}

/** How many of a little-endian word's four bytes come before the first quote or backslash. */
export function plainBytesOf(word: number): number {
  const quotes = word ^ 0x22222222
  const backslashes = word ^ 0x5c5c5c5c
  // Taking one from a byte of zero sets its top bit.
  const found = (((quotes - 0x01010101) & ~quotes) | ((backslashes - 0x01010101) & ~backslashes)) & 0x80808080
  return found === 0 ? 4 : (31 - Math.clz32(found & -found)) >> 3
}
