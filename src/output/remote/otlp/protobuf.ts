// The protobuf wire format, as far as OTLP's logs need it.

const VARINT = 0
const FIXED64 = 1
const DELIMITED = 2
const FIXED32 = 5
const MAX_VARINT_BYTES = 10

const utf8 = new TextEncoder()

/** Appends fields to one message. Each method takes the field's number first. */
export class ProtobufWriter {
  private bytes = new Uint8Array(4096)
  private view = new DataView(this.bytes.buffer)
  private end = 0

  finish(): Uint8Array {
    return this.bytes.subarray(0, this.end)
  }

  /** An unsigned 32-bit integer, an enum or a boolean. */
  uint32(field: number, value: number): void {
    this.tag(field, VARINT)
    this.varint(value)
  }

  int64(field: number, value: bigint): void {
    this.tag(field, VARINT)
    let rest = BigInt.asUintN(64, value)
    for (; rest > 0x7fn; rest >>= 7n) this.bytes[this.end++] = Number(rest & 0x7fn) | 0x80
    this.bytes[this.end++] = Number(rest)
  }

  fixed32(field: number, value: number): void {
    this.tag(field, FIXED32)
    this.view.setUint32(this.end, value, true)
    this.end += 4
  }

  fixed64(field: number, value: bigint): void {
    this.tag(field, FIXED64)
    this.view.setBigUint64(this.end, value, true)
    this.end += 8
  }

  double(field: number, value: number): void {
    this.tag(field, FIXED64)
    this.view.setFloat64(this.end, value, true)
    this.end += 8
  }

  string(field: number, text: string): void {
    const start = this.open(field)
    this.reserve(text.length * 3)
    this.end += utf8.encodeInto(text, this.bytes.subarray(start)).written
    this.close(start)
  }

  /** The bytes that a hexadecimal text spells. */
  hex(field: number, digits: string): void {
    const start = this.open(field)
    this.reserve(digits.length / 2)
    for (let at = 0; at < digits.length; at += 2) this.bytes[this.end++] = Number.parseInt(digits.slice(at, at + 2), 16)
    this.close(start)
  }

  /** A nested message, whose fields `write` appends. */
  message<T>(field: number, write: (writer: ProtobufWriter, value: T) => void, value: T): void {
    const start = this.open(field)
    write(this, value)
    this.close(start)
  }

  /** Leaves one byte for a length that is not yet known, and returns where the content starts. */
  private open(field: number): number {
    this.tag(field, DELIMITED)
    return ++this.end
  }

  private close(start: number): void {
    const length = this.end - start
    let shift = 0
    for (let rest = length >>> 7; rest > 0; rest >>>= 7) shift++
    if (shift > 0) {
      this.reserve(shift)
      this.bytes.copyWithin(start + shift, start, this.end)
    }
    this.end = start - 1
    this.varint(length)
    this.end += length
  }

  /** Also makes room for any number that follows. */
  private tag(field: number, type: number): void {
    this.reserve(2 * MAX_VARINT_BYTES)
    this.varint((field << 3) | type)
  }

  private varint(value: number): void {
    let rest = value
    for (; rest > 0x7f; rest >>>= 7) this.bytes[this.end++] = (rest & 0x7f) | 0x80
    this.bytes[this.end++] = rest
  }

  private reserve(count: number): void {
    if (this.end + count <= this.bytes.length) return
    const larger = new Uint8Array(2 * (this.end + count))
    larger.set(this.bytes)
    this.bytes = larger
    this.view = new DataView(larger.buffer)
  }
}

/** A message's varint and length-delimited fields by number, or nothing if the bytes are not a message. */
export function readFields(bytes: Uint8Array): Map<number, number | Uint8Array> | undefined {
  const fields = new Map<number, number | Uint8Array>()
  let at = 0
  const varint = (): number => {
    let value = 0
    for (let scale = 1; ; scale *= 0x80) {
      const byte = bytes[at++] ?? 0
      value += (byte & 0x7f) * scale
      if (byte < 0x80) return value
    }
  }
  while (at < bytes.length) {
    const tag = varint()
    const field = tag >>> 3
    const type = tag & 7
    if (field === 0) return undefined
    if (type === VARINT) fields.set(field, varint())
    else if (type === FIXED64) at += 8
    else if (type === FIXED32) at += 4
    else if (type === DELIMITED) {
      const length = varint()
      fields.set(field, bytes.subarray(at, at + length))
      at += length
    } else return undefined
  }
  return at === bytes.length ? fields : undefined
}
