// The way that ordinary text takes into a record: one pass over its bytes finds keywords and what needs escaping.
import { BACKSLASH, type ByteBuffer } from '../json/byte-buffer.js'
import { hasRawControl } from '../json/quote.js'
import { codeAt } from '../platform/char-code.js'
import { writeUtf8 } from '../platform/host.js'
import { nextTrigram } from '../redaction/names/keywords.js'
import { KEYWORDS } from '../redaction/text.js'
import { hasAuthority } from '../redaction/urls.js'

/** Text that must be searched for secrets. */
export const HAS_KEYWORD = -1
/** Text with a character that we write as `\u…`. */
export const HAS_RARE = -2

const ESCAPED = 1
const RARE = 2
const AT_SIGN = 4
/** The first byte of U+0080 to U+00BF, or of U+2000 to U+2FFF. A few of those are rare. */
const MAYBE_RARE = 8

const TRIGRAM = 0x7fff
/** `{{{{` */
const FILLER = 0x7b7b7b7b

const TRIGRAMS = KEYWORDS.table
const LEADS = KEYWORDS.leads
/** What each byte tells of a text. */
const MARKS = new Uint8Array(256).fill(RARE, 0, 0x20).fill(RARE, 0x7f, 0x80)
/** What follows the backslash, for each byte that gets one. */
const ESCAPES = new Uint8Array(256)
for (const char of '"\\\b\f\n\r\t') {
  MARKS[char.charCodeAt(0)] = ESCAPED
  ESCAPES[char.charCodeAt(0)] = JSON.stringify(char).charCodeAt(2)
}
MARKS[0x40] = AT_SIGN
MARKS[0xc2] = MAYBE_RARE
MARKS[0xe2] = MAYBE_RARE

/** A character takes several times as long to read as a byte, so longer text is worth a native copy. */
export const SHORT = 12

/** Copies text to `at` if that is all it takes, and says whether it did. There must be room for it. */
export function copyIfPlain(bytes: Uint8Array, at: number, text: string, length: number): boolean {
  let trigram = 0
  for (let i = 0; i < length; i++) {
    const code = codeAt(text, i)
    trigram = nextTrigram(trigram, code)
    if (code >= 0x80 || ((TRIGRAMS[trigram] as number) | (MARKS[code] as number)) !== 0) return false
    bytes[at + i] = code
  }
  return true
}

/**
 * Appends the inside of a JSON string, and returns how many backslashes that took. With `HAS_KEYWORD` or `HAS_RARE` it
 * has appended nothing. Half a surrogate pair becomes U+FFFD.
 */
export function appendQuickly(out: ByteBuffer, text: string, length: number): number {
  out.reserve(3 * length)
  const { bytes, view, length: start } = out
  const count = writeUtf8(bytes, start, text, 3 * length)
  const end = start + count
  // The last word is filled up with a plain character that ends no keyword.
  view.setInt32(end, FILLER)
  let marks = 0
  /** Five bits of each of the last six bytes, which hold the four trigrams that end in a word. */
  let recent = 0
  let isSearched = false
  for (let at = start; at < end; ) {
    let isSuspect = false
    // Four bytes a turn. The inner loop makes no call, and so keeps all in registers.
    do {
      const word = view.getInt32(at, true)
      const a = word & 0xff
      const b = (word >> 8) & 0xff
      const c = (word >> 16) & 0xff
      const d = word >>> 24
      marks |= (MARKS[a] as number) | (MARKS[b] as number) | (MARKS[c] as number) | (MARKS[d] as number)
      recent = (recent << 20) | ((a & 31) << 15) | ((b & 31) << 10) | ((c & 31) << 5) | (d & 31)
      isSuspect =
        ((TRIGRAMS[(recent >> 15) & TRIGRAM] as number) |
          (TRIGRAMS[(recent >> 10) & TRIGRAM] as number) |
          (TRIGRAMS[(recent >> 5) & TRIGRAM] as number) |
          (TRIGRAMS[recent & TRIGRAM] as number)) !==
        0
      at = (at + 4) | 0
    } while (!isSuspect && at < end)
    for (let back = 0; isSuspect && !isSearched && back < 4; back++) {
      const trigram = (recent >> (5 * back)) & TRIGRAM
      const lead = 1 << (bytes[Math.max(at - back - 4, 0)] as number)
      if (((LEADS[TRIGRAMS[trigram] as number] as number) & lead) === 0) continue
      // Only in ASCII is a byte's place that of its character.
      isSearched = count !== length
      if (isSearched ? KEYWORDS.isIn(text) : KEYWORDS.endsAt(text, at - back - start, trigram)) return HAS_KEYWORD
    }
  }
  if (marks !== 0) return appendMarked(out, text, count, marks)
  out.length = end
  return 0
}

/** The text's `count` bytes lie just past the end of `out`. */
function appendMarked(out: ByteBuffer, text: string, count: number, marks: number): number {
  if (marks & AT_SIGN && hasAuthority(text)) return HAS_KEYWORD
  if (marks & RARE || (marks & MAYBE_RARE && hasRawControl(text))) return HAS_RARE
  const start = out.length
  out.length += count
  if (!(marks & ESCAPED)) return 0
  // The bytes are moved far enough ahead for every one of them to be escaped.
  out.reserve(count)
  const bytes = out.bytes.copyWithin(start + count, start, start + count)
  let at = start
  for (let i = start + count; i < start + 2 * count; i++) {
    const code = bytes[i] as number
    const escaped = ESCAPES[code] as number
    if (escaped !== 0) bytes[at++] = BACKSLASH
    bytes[at++] = escaped || code
  }
  out.length = at
  return at - start - count
}
