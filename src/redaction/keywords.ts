/** A keyword stands in the text. */
export const HAS_KEYWORD = 1
export const HAS_AT_SIGN = 2
/** A quote, a backslash, or anything but printable ASCII. The encoder would otherwise need a pass of its own for these. */
export const HAS_UNUSUAL = 4

/** Five bits of each of three characters, which makes upper and lower case the same. */
const TRIGRAMS = 1 << 15

const MARKS = new Uint8Array(128).fill(HAS_UNUSUAL, 0, 0x20)
for (const char of '"\\\x7f') MARKS[char.charCodeAt(0)] = HAS_UNUSUAL
MARKS['@'.charCodeAt(0)] = HAS_AT_SIGN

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
    const { table } = this
    let marks = 0
    let trigram = 0
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i)
      marks |= code < 128 ? (MARKS[code] as number) : HAS_UNUSUAL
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
      while (
        start >= 0 &&
        same < keyword.length &&
        (text.charCodeAt(start + same) | 32) === (keyword.charCodeAt(same) | 32)
      )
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

function next(trigram: number, code: number): number {
  return ((trigram << 5) | (code & 31)) & (TRIGRAMS - 1)
}
