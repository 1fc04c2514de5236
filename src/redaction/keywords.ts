import { codeAt } from '../platform/char-code.js'
/** A keyword stands in the text. */
export const HAS_KEYWORD = 1
export const HAS_AT_SIGN = 2
// The encoder would otherwise need passes of its own for the rest.
/** A quote, a backslash or a line feed. */
export const HAS_ESCAPE = 4
/** Another control, or a surrogate, which may stand alone. */
export const HAS_RARE = 8
/** A character of more than one byte. */
export const HAS_WIDE = 16

/** Five bits of each of three characters, which makes upper and lower case the same. */
const TRIGRAMS = 1 << 15

const MARKS = new Uint8Array(128).fill(HAS_RARE, 0, 0x20).fill(HAS_RARE, 0x7f)
for (const char of '"\\\n') MARKS[char.charCodeAt(0)] = HAS_ESCAPE
MARKS['@'.charCodeAt(0)] = HAS_AT_SIGN

/** The lengths of text that is worth copying to bytes. */
const COPIED = { least: 48, most: 8192 } as const
let copier: { readonly encoder: InstanceType<typeof TextEncoder>; readonly bytes: Uint8Array } | undefined

interface Keyword {
  readonly text: string
  readonly isWord: boolean
}

/**
 * Finds any of a hundred short words in one pass with a table look-up for each character. A pattern of as many
 * alternatives takes several times as long, and milliseconds to compile.
 */
export class Keywords {
  /** For a keyword's last three characters, the place in `lists` of the keywords that end so. */
  private readonly table = new Uint8Array(TRIGRAMS)
  private readonly lists: Keyword[][] = [[]]

  /** Both take ASCII, in any case. One of the `words` counts only where a word ends, and not in a file's path. */
  constructor(words: readonly string[], others: readonly string[] = []) {
    for (const text of words) this.add({ text, isWord: true })
    for (const text of others) this.add({ text, isWord: false })
  }

  /** What the text has, as a sum of the `HAS_` flags. With a keyword, the others may be missing. */
  marksIn(text: string): number {
    const { length } = text
    return length >= COPIED.least && length <= COPIED.most
      ? this.marksInCopy(text, length)
      : this.marksInPlace(text, length)
  }

  /** The same loop over bytes, which takes half the time for each. It serves text that is all ASCII. */
  private marksInCopy(text: string, length: number): number {
    copier ??= { encoder: new TextEncoder(), bytes: new Uint8Array(COPIED.most) }
    const { table } = this
    const { encoder, bytes } = copier
    const { read, written } = encoder.encodeInto(text, bytes)
    if (read !== length || written !== length) return this.marksInPlace(text, length)
    let marks = 0
    let trigram = 0
    for (let i = 0; i < length; i++) {
      const code = bytes[i] as number
      marks |= MARKS[code] as number
      trigram = next(trigram, code)
      if (table[trigram] !== 0 && this.endsAt(text, i + 1, trigram)) return HAS_KEYWORD
    }
    return marks
  }

  private marksInPlace(text: string, length: number): number {
    const { table } = this
    let marks = 0
    let trigram = 0
    for (let i = 0; i < length; i++) {
      const code = codeAt(text, i)
      marks |= code < 128 ? (MARKS[code] as number) : isRare(code) ? HAS_RARE : HAS_WIDE
      trigram = next(trigram, code)
      if (table[trigram] !== 0 && this.endsAt(text, i + 1, trigram)) return HAS_KEYWORD
    }
    return marks
  }

  private add(keyword: Keyword): void {
    const { text } = keyword
    let trigram = 0
    for (let i = 0; i < text.length; i++) trigram = next(trigram, text.charCodeAt(i))
    // Any character may come before a keyword of two.
    for (; trigram < TRIGRAMS; trigram += text.length === 2 ? 1 << 10 : TRIGRAMS) {
      this.table[trigram] ||= this.lists.push([]) - 1
      this.lists[this.table[trigram] as number]?.push(keyword)
    }
  }

  private endsAt(text: string, end: number, trigram: number): boolean {
    for (const { text: keyword, isWord } of this.lists[this.table[trigram] as number] as Keyword[]) {
      const start = end - keyword.length
      let same = 0
      while (start >= 0 && same < keyword.length && (codeAt(text, start + same) | 32) === (codeAt(keyword, same) | 32))
        same++
      if (same === keyword.length && !(isWord && goesOn(text, end))) return true
    }
    return false
  }
}

/** `author`, `auth/` and `auth.js` are not the word `auth`. */
function goesOn(text: string, at: number): boolean {
  if (at === text.length) return false
  const char = text[at] as string
  return (char >= 'a' && char <= 'z') || char === '/' || text.startsWith('.js', at) || text.startsWith('.ts', at)
}

function isRare(code: number): boolean {
  return code < 0xa0 || code === 0x2028 || code === 0x2029 || (code & 0xf800) === 0xd800
}

function next(trigram: number, code: number): number {
  return ((trigram << 5) | (code & 31)) & (TRIGRAMS - 1)
}
