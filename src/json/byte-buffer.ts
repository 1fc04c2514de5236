import { allocate, readUtf8, writeUtf8 } from '../platform/host.js'
import { Pool } from './pool.js'
import { quote } from './quote.js'

/** JSON that is encoded once and appended many times. */
export interface Fragment {
  readonly length: number
  /** Its first two words, which are all of most keys. */
  readonly first: number
  readonly second: number
  /** The further words of a short one. */
  readonly words: readonly number[]
  /** All of a long one. */
  readonly bytes: Uint8Array | undefined
}

export const QUOTE = 0x22
export const COMMA = 0x2c
export const OPEN_BRACKET = 0x5b
export const BACKSLASH = 0x5c
export const CLOSE_BRACKET = 0x5d
export const OPEN_BRACE = 0x7b
export const CLOSE_BRACE = 0x7d

const FIRST_CAPACITY = 4096
const LARGEST_KEPT = 256 * 1024
const WORD = 8
/** A fragment's two words may reach this far past its end. */
const SLACK = 2 * WORD
/** From these lengths on, a native copy repays its call, and also the array that has to be made for it. */
const LONG_COPY = 48
const LONG_RANGE = 256
/** Eight spaces. Zeros would make a denormal number, which a native addon may have the processor round off. */
const SPACES = 6.013470016999068e-154

/**
 * UTF-8 that grows at its end.
 *
 * Short JSON is copied eight bytes at a time, as doubles. Only a NaN could change on the way, and that takes a byte of
 * 0x7f or 0xff, which our JSON never has. So `append`, `appendRange` and `fragmentFrom` are for JSON alone.
 */
export class ByteBuffer {
  bytes: Uint8Array = allocate(FIRST_CAPACITY)
  view: DataView = viewOf(this.bytes)
  length = 0
  private capacity: number = FIRST_CAPACITY - SLACK

  /** Makes room for that many more bytes. `bytes` and `view` may be new afterwards. */
  reserve(count: number): void {
    if (this.length + count > this.capacity) this.grow(this.length + count)
  }

  appendByte(byte: number): void {
    this.reserve(1)
    this.bytes[this.length++] = byte
  }

  append(fragment: Fragment): void {
    const { length } = fragment
    this.reserve(length)
    const { view, length: at } = this
    view.setFloat64(at, fragment.first, true)
    view.setFloat64(at + WORD, fragment.second, true)
    if (length > SLACK) this.writeRest(fragment, at)
    this.length = at + length
  }

  appendRange(source: ByteBuffer, start: number, end: number): void {
    const count = end - start
    this.reserve(count)
    const { view, bytes, length: at } = this
    if (count >= LONG_RANGE) bytes.set(source.range(start, end), at)
    else if (count < WORD) for (let i = 0; i < count; i++) bytes[at + i] = source.bytes[start + i] as number
    else {
      const from = source.view
      const last = count - WORD
      for (let i = 0; i < last; i += WORD) view.setFloat64(at + i, from.getFloat64(start + i, true), true)
      view.setFloat64(at + last, from.getFloat64(start + last, true), true)
    }
    this.length = at + count
  }

  appendBytes(bytes: Uint8Array): void {
    this.reserve(bytes.length)
    this.bytes.set(bytes, this.length)
    this.length += bytes.length
  }

  /** The text as it is, with nothing escaped. */
  appendText(text: string): void {
    const room = 3 * text.length
    this.reserve(room)
    this.length += writeUtf8(this.bytes, this.length, text, room)
  }

  /** As a JSON string, for text such as an id, which is no secret and hardly ever needs escaping. */
  appendString(text: string): void {
    const start = this.length
    this.appendByte(QUOTE)
    this.appendText(text)
    const { bytes, length: end } = this
    let at = start + 1
    for (let code = bytes[at] as number; at < end && code > QUOTE && code < 0x7f && code !== BACKSLASH; )
      code = bytes[++at] as number
    if (at === end) this.appendByte(QUOTE)
    else {
      this.length = start
      this.appendText(quote(text))
    }
  }

  /** Closes a list or an object whose entries, from `start` on, each begin with a comma. */
  enclose(start: number, opening: number, closing: number): void {
    if (this.length === start) this.appendByte(opening)
    else this.bytes[start] = opening
    this.appendByte(closing)
  }

  /** A view, which is valid until the buffer is next written. */
  range(start: number, end: number): Uint8Array {
    return new Uint8Array(this.view.buffer, this.view.byteOffset + start, end - start)
  }

  text(start = 0, end: number = this.length): string {
    return readUtf8(this.bytes, start, end)
  }

  /** A copy of all from `start` on. One that `isLasting` is worth more work. */
  fragmentFrom(start: number, isLasting = false): Fragment {
    const { view, length: end } = this
    const length = end - start
    const bytes = length >= (isLasting ? LONG_COPY : LONG_RANGE) ? this.range(start, end).slice() : undefined
    const words: number[] = []
    view.setFloat64(end, SPACES, true)
    view.setFloat64(end + WORD, SPACES, true)
    if (!bytes) for (let at = start + SLACK; at < end; at += WORD) words.push(view.getFloat64(at, true))
    return { length, first: view.getFloat64(start, true), second: view.getFloat64(start + WORD, true), words, bytes }
  }

  reset(): boolean {
    this.length = 0
    return this.capacity <= LARGEST_KEPT
  }

  private writeRest({ words, bytes }: Fragment, start: number): void {
    const { view } = this
    if (bytes !== undefined) this.bytes.set(bytes, start)
    else
      for (let i = 0, at = start + SLACK; i < words.length; i++, at += WORD)
        view.setFloat64(at, words[i] as number, true)
  }

  private grow(needed: number): void {
    const capacity = Math.max(needed, 2 * this.capacity)
    const bytes = allocate(capacity + SLACK)
    const view = viewOf(bytes)
    bytes.set(this.range(0, this.length))
    this.bytes = bytes
    this.view = view
    this.capacity = capacity
  }
}

function viewOf({ buffer, byteOffset, byteLength }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, byteLength)
}

export const buffers: Pool<ByteBuffer> = new Pool(() => new ByteBuffer())

export function fragmentOf(json: string): Fragment {
  const buffer = buffers.take()
  buffer.appendText(json)
  const fragment = buffer.fragmentFrom(0, true)
  buffers.release(buffer)
  return fragment
}

/** What `append` writes, as text. */
export function textOf(append: (out: ByteBuffer) => void): string {
  const buffer = buffers.take()
  append(buffer)
  const text = buffer.text()
  buffers.release(buffer)
  return text
}
