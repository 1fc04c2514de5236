// The one loop that ordinary text takes: it looks for keywords, escapes, and writes UTF-8.
import { BACKSLASH, type ByteBuffer } from '../json/byte-buffer.js'
import { codeAt } from '../platform/char-code.js'
import { writeUtf8 } from '../platform/host.js'
import { nextTrigram } from '../redaction/keywords.js'
import { KEYWORDS } from '../redaction/text.js'
import { hasAuthority } from '../redaction/urls.js'

/** Text that must be searched for secrets. */
export const HAS_KEYWORD = -1
/** Text with a character that JSON writes as `\u…`, or with half a surrogate pair. */
export const HAS_RARE = -2

const RARE = 1
const AT_SIGN = 2
/** For each ASCII character: 0 if it is plain, one of those two, or what follows its backslash. */
const CLASSES = new Uint8Array(128).fill(RARE, 0, 0x20).fill(RARE, 0x7f)
for (const char of '"\\\b\f\n\r\t') CLASSES[char.charCodeAt(0)] = JSON.stringify(char).charCodeAt(2)
CLASSES['@'.charCodeAt(0)] = AT_SIGN

/** From this length on, it pays to have the runtime copy the text first: a byte is read faster than a character. */
const LONG = 48

/**
 * Appends the inside of a JSON string, and returns how many backslashes that took. With `HAS_KEYWORD` or `HAS_RARE` it
 * has appended nothing.
 */
export function appendQuickly(out: ByteBuffer, text: string, length: number): number {
  out.reserve(4 * length)
  const { bytes } = out
  const { table } = KEYWORDS
  let at = out.length
  // The copy lies far enough ahead for every character to be escaped.
  const copy = at + length
  const isCopied = length >= LONG && writeUtf8(bytes, copy, text) === length
  let trigram = 0
  let escapes = 0
  let hasAtSign = false
  for (let i = 0; i < length; i++) {
    const code = isCopied ? (bytes[copy + i] as number) : codeAt(text, i)
    trigram = nextTrigram(trigram, code)
    if (table[trigram] !== 0 && KEYWORDS.endsAt(text, i + 1, trigram)) return HAS_KEYWORD
    if (code < 0x80) {
      const kind = CLASSES[code] as number
      if (kind === 0) bytes[at++] = code
      else if (kind === RARE) return HAS_RARE
      else if (kind === AT_SIGN) {
        hasAtSign = true
        bytes[at++] = code
      } else {
        escapes++
        bytes[at++] = BACKSLASH
        bytes[at++] = kind
      }
    } else if (code < 0x800) {
      if (code < 0xa0) return HAS_RARE
      bytes[at++] = 0xc0 | (code >> 6)
      bytes[at++] = 0x80 | (code & 0x3f)
    } else if (code < 0xd800 || code > 0xdfff) {
      if (code === 0x2028 || code === 0x2029) return HAS_RARE
      bytes[at++] = 0xe0 | (code >> 12)
      bytes[at++] = 0x80 | ((code >> 6) & 0x3f)
      bytes[at++] = 0x80 | (code & 0x3f)
    } else {
      const low = code < 0xdc00 && ++i < length ? codeAt(text, i) : 0
      if (low < 0xdc00 || low > 0xdfff) return HAS_RARE
      const point = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff)
      trigram = nextTrigram(trigram, low)
      bytes[at++] = 0xf0 | (point >> 18)
      bytes[at++] = 0x80 | ((point >> 12) & 0x3f)
      bytes[at++] = 0x80 | ((point >> 6) & 0x3f)
      bytes[at++] = 0x80 | (point & 0x3f)
    }
  }
  if (hasAtSign && hasAuthority(text)) return HAS_KEYWORD
  out.length = at
  return escapes
}
