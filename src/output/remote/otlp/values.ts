import {
  type ByteBuffer,
  buffers,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from '../../../json/byte-buffer.js'
import type { Entry } from './mapping.js'
import { PORTABLE_NAME, RESERVED_NAME, type RecordSize } from './record-limits.js'
import * as otlp from './schema.js'

const ZERO = 0x30
const LETTER_F = 0x66
const LETTER_N = 0x6e
const LETTER_T = 0x74
/** Up to this many digits add up exactly. */
const SAFE_DIGITS = 15

/**
 * Turns our JSON, which has no spaces, into OTLP's values in one pass. It measures them on the way as receivers do,
 * which flatten nested objects and keep an array as text. Escapes are counted as written, so sizes may be too large.
 */
export class ValueTranscoder implements RecordSize {
  leaves = 0
  bytes = 0
  bodyBytes = 0
  oddNames = 0
  nameBytes = 0
  private at = 0
  private json!: ByteBuffer

  /** Writes the body and the attributes, and measures them. */
  content(writer: otlp.MessageWriter, { json, start, detailsStart, attributesStart }: Entry): void {
    this.leaves = this.bytes = this.oddNames = this.nameBytes = 0
    this.bodyBytes = detailsStart - start - 2
    this.json = json
    this.at = start
    this.value(writer, otlp.BODY, undefined)
    this.at = attributesStart
    this.pairs(writer, otlp.ATTRIBUTES, 0)
  }

  resource(writer: otlp.MessageWriter, attributes: string): void {
    this.json = buffers.take()
    this.json.appendText(attributes)
    this.at = 0
    const start = writer.open(otlp.RESOURCE)
    this.pairs(writer, otlp.RESOURCE_ATTRIBUTES, undefined)
    writer.close(start)
    buffers.release(this.json)
  }

  /** `prefix` is the bytes that the names above take, or `undefined` where nothing is measured. */
  private pairs(writer: otlp.MessageWriter, field: otlp.Field, prefix: number | undefined): void {
    const { json } = this
    writer.openList(field)
    while (this.hasEntry(CLOSE_BRACE)) {
      const pair = writer.open(field)
      const start = this.at
      const end = writer.jsonString(otlp.KEY, json, start)
      if (prefix === 0) this.checkName(start, end)
      this.at = end + 1
      this.value(writer, otlp.VALUE, prefix === undefined ? prefix : prefix + end - start - 2)
      writer.close(pair)
    }
    writer.closeList()
  }

  private value(writer: otlp.MessageWriter, field: otlp.Field, nameBytes: number | undefined): void {
    const { json, at: start } = this
    const first = json.bytes[start]
    const value = writer.open(field)
    if (first === QUOTE) this.at = writer.jsonString(otlp.STRING_VALUE, json, start)
    else if (first === OPEN_BRACE) {
      const list = writer.open(otlp.KVLIST_VALUE)
      this.pairs(writer, otlp.VALUES, nameBytes === undefined ? nameBytes : nameBytes + 1)
      writer.close(list)
    } else if (first === OPEN_BRACKET) {
      const array = writer.open(otlp.ARRAY_VALUE)
      writer.openList(otlp.VALUES)
      while (this.hasEntry(CLOSE_BRACKET)) this.value(writer, otlp.VALUES, undefined)
      writer.closeList()
      writer.close(array)
    } else if (first === LETTER_T || first === LETTER_F) {
      writer.boolean(otlp.BOOL_VALUE, first === LETTER_T)
      this.at += first === LETTER_T ? 4 : 5
    } else if (first === LETTER_N) this.at += 4
    else this.number(writer)
    writer.close(value)
    if (nameBytes === undefined || first === OPEN_BRACE) return
    this.leaves++
    this.bytes += nameBytes + this.at - start
    if (nameBytes > this.nameBytes) this.nameBytes = nameBytes
  }

  private checkName(start: number, end: number): void {
    const letter = (this.json.bytes[start + 1] as number) | 0x20
    if (letter >= 0x61 && letter <= 0x7a) return
    const name = JSON.parse(this.json.text(start, end)) as string
    if (!PORTABLE_NAME.test(name)) this.oddNames = 1
    if (RESERVED_NAME.test(name)) this.nameBytes = Infinity
  }

  /** Steps over the opening bracket or a comma, and over the closing one if that is next. */
  private hasEntry(closing: number): boolean {
    const { bytes, length } = this.json
    if (bytes[this.at++] === closing || this.at >= length) return false
    if (bytes[this.at] !== closing) return true
    this.at++
    return false
  }

  private number(writer: otlp.MessageWriter): void {
    const { json, at: start } = this
    let value = 0
    let at = start
    for (; at < json.length; at++) {
      const byte = json.bytes[at] as number
      if (byte === COMMA || byte === CLOSE_BRACE || byte === CLOSE_BRACKET) break
      value = byte >= ZERO && byte <= ZERO + 9 ? 10 * value + byte - ZERO : Number.NaN
    }
    if (Number.isNaN(value) || at - start > SAFE_DIGITS) value = Number(json.text(start, at))
    this.at = at
    if (Number.isInteger(value) && value >= -(2 ** 63) && value < 2 ** 63) writer.int64(otlp.INT_VALUE, value)
    else writer.double(otlp.DOUBLE_VALUE, value)
  }
}
