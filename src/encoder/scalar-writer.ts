import { type ByteBuffer, type Fragment, QUOTE } from '../json/byte-buffer.js'
import { appendNumber } from '../json/number.js'
import { escapeJson, head } from '../json/quote.js'
import { knownString } from '../platform/char-code.js'
import { type RecordBuffer, recordBuffers } from '../record/record-buffer.js'
import type { Witness } from '../redaction/redaction.js'
import type { EncoderConfig } from './config.js'
import { appendQuickly, copyIfPlain, HAS_KEYWORD, SHORT } from './quick-text.js'

/** Set aside for `meta` and for the markers that close a cut record. */
const META_BYTES = 2048
/** A secret that starts before a cut and ends within this many characters after it is still hidden. */
const REDACTION_MARGIN = 8192
const SHORTEST_STACK = 200

/** Writes the strings, numbers and literals of one record, redacted, and cut to the room that the record has left. */
export abstract class ScalarWriter implements Witness {
  readonly buffer: RecordBuffer = recordBuffers.take()
  readonly out: ByteBuffer = this.buffer.json
  /** Bytes that the record may still take. */
  room: number
  /** Whether a string or the top level was cut for lack of room, so that these bytes must not be used again. */
  ranOut = false
  /** Whether any text has taken the slow way, on which it may have changed. */
  hasRewritten = false
  /** Nested values stop this short of the limit, so that small fields after a huge one survive. */
  protected reserve: number
  /** While more room than this is left, unusual text counts as three bytes a character. Where cuts fall depends on it. */
  private readonly plenty: number

  constructor(readonly encoding: EncoderConfig) {
    const { size } = encoding.limits
    this.room = size - Math.min(META_BYTES, size >> 1)
    this.reserve = this.room >> 4
    this.plenty = this.room - (this.room >> 5)
  }

  abstract hid(secret: string): void

  /** What `write` appends, as text and in place of it. `undefined` if that is nothing. */
  taken(write: () => void): string | undefined {
    const { out } = this
    const start = out.length
    write()
    const json = out.length === start ? undefined : out.text(start)
    this.buffer.rewind(start)
    return json
  }

  literal(json: Fragment): void {
    this.out.append(json)
    this.room -= json.length
  }

  asciiLiteral(json: string): void {
    this.out.appendText(json)
    this.room -= json.length
  }

  number(value: number): void {
    const { out } = this
    const start = out.length
    appendNumber(out, value)
    this.room -= out.length - start
  }

  string(given: string): void {
    const { out } = this
    const text = knownString(given)
    const { length } = text
    if (length <= SHORT && length + this.reserve < this.room && !this.encoding.redaction.mayHaveAdded(text)) {
      out.reserve(SHORT + 2)
      const { bytes, length: start } = out
      if (copyIfPlain(bytes, start + 1, text, length)) {
        bytes[start] = QUOTE
        bytes[start + length + 1] = QUOTE
        out.length = start + length + 2
        this.room -= length + 2
        return
      }
    }
    this.otherString(text, length)
  }

  /** `string`, for text that may be far too long or has an exempt name. */
  carefulString(text: string, findsShapes: boolean): void {
    const first = head(text, this.allowed + REDACTION_MARGIN)
    const safe = this.encoding.redaction.inText(first, this, findsShapes)
    const start = this.out.length
    this.rewrite(start, safe)
    // What redaction has shortened may fit, and still have lost its end.
    this.fit(start, safe, text.length, first.length < text.length)
  }

  /** The bytes that one string may take. */
  private get allowed(): number {
    return Math.max(this.room - this.reserve, this.room >> 3, 64)
  }

  private otherString(text: string, length: number): void {
    if (length + this.reserve >= this.room) {
      this.carefulString(text, true)
      return
    }
    const { out, encoding } = this
    const start = out.length
    out.appendByte(QUOTE)
    const escapes =
      (length > SHORTEST_STACK ? encoding.stacks.append(out, text) : undefined) ??
      (encoding.redaction.mayHaveAdded(text) ? HAS_KEYWORD : appendQuickly(out, text, length))
    if (escapes === 0 && out.length - start === length + 1) {
      out.appendByte(QUOTE)
      this.room -= length + 2
    } else this.endUnusual(text, start, escapes)
  }

  /** Ends a string that is not plain ASCII. `escapes` is what the quick way has made of it. */
  private endUnusual(text: string, start: number, escapes: number): void {
    const safe = escapes === HAS_KEYWORD ? this.encoding.redaction.searched(text, this) : text
    if (escapes >= 0) this.out.appendByte(QUOTE)
    const characters = escapes >= 0 ? text.length + escapes : this.rewrite(start, safe)
    const left = this.room - 3 * characters - 2
    if (left > this.plenty) this.room = left
    else this.fit(start, safe, text.length, false)
  }

  /** Writes redacted text as the string at `start`. Returns its length once escaped. */
  private rewrite(start: number, safe: string): number {
    const { out } = this
    const json = escapeJson(safe)
    this.hasRewritten = true
    out.length = start
    out.appendByte(QUOTE)
    out.appendText(json)
    out.appendByte(QUOTE)
    return json.length
  }

  /** Charges the string at `start`, which is all of `safe`, to the byte, and cuts it to fit. */
  private fit(start: number, safe: string, lengthInAll: number, wasCut: boolean): void {
    const { allowed, out } = this
    let needsMarker = wasCut
    for (let { length } = safe; needsMarker || (out.length - start > allowed && length > 0); needsMarker = false) {
      length = Math.floor(length * Math.min(allowed / (out.length - start), 1) * 0.99)
      this.rewrite(start, `${head(safe, length)}[Truncated: ${lengthInAll} characters in all]`)
      this.ranOut = true
    }
    this.room -= out.length - start
  }
}
