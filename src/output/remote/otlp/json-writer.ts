import {
  BACKSLASH,
  type ByteBuffer,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from '../../../json/byte-buffer.js'
import type { Field, MessageWriter } from './schema.js'

/** OTLP's JSON encoding, in which 64-bit integers and ids are text. */
export class JsonWriter implements MessageWriter {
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
    const end = endOfString(json.bytes, start)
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
    this.label(field).appendText(`${value}`)
  }

  uint32(field: Field, value: number): void {
    this.double(field, value)
  }

  fixed32(field: Field, value: number): void {
    this.double(field, value)
  }

  int64(field: Field, value: number): void {
    this.string(field, `${Number.isSafeInteger(value) ? value : BigInt(value)}`)
  }

  double(field: Field, value: number): void {
    this.label(field).appendText(`${value}`)
  }

  time(field: Field, ms: number): void {
    this.string(field, `${ms}000000`)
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
export function endOfString(bytes: Uint8Array, start: number): number {
  let at = start + 1
  for (let byte = bytes[at]; byte !== QUOTE && byte !== undefined; byte = bytes[at]) at += byte === BACKSLASH ? 2 : 1
  return at + 1
}
