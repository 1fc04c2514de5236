import { codeAt } from '../../platform/char-code.js'

/** Five bits of each of three characters, which makes upper and lower case the same. */
const TRIGRAMS = 0x8000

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
  readonly table: Uint8Array = new Uint8Array(TRIGRAMS)
  /** For each list, a bit for every character that comes before the last three in one of its keywords. */
  readonly leads: Int32Array = new Int32Array(256)
  private readonly lists: Keyword[][] = [[]]

  /** Both take ASCII, in any case. One of the `words` counts only where a word ends, and not in a file's path. */
  constructor(words: readonly string[], others: readonly string[] = []) {
    for (const text of words) this.add(text, true)
    for (const text of others) this.add(text, false)
  }

  isIn(text: string): boolean {
    const { table } = this
    const { length } = text
    let trigram = 0
    for (let i = 0; i < length; i++) {
      trigram = nextTrigram(trigram, codeAt(text, i))
      if (table[trigram] !== 0 && this.endsAt(text, i + 1, trigram)) return true
    }
    return false
  }

  private add(text: string, isWord: boolean): void {
    const keyword = { text, isWord }
    let trigram = 0
    for (let i = Math.max(text.length - 3, 0); i < text.length; i++) trigram = nextTrigram(trigram, text.charCodeAt(i))
    const lead = text.length > 3 ? 1 << text.charCodeAt(text.length - 4) : -1
    // Any character may come before a keyword of two.
    for (; trigram < TRIGRAMS; trigram += text.length === 2 ? 1 << 10 : TRIGRAMS) {
      this.table[trigram] ||= this.lists.push([]) - 1
      const list = this.table[trigram] as number
      this.lists[list]?.push(keyword)
      this.leads[list] = (this.leads[list] as number) | lead
    }
  }

  /** Whether a keyword ends there, given the trigram that does. */
  endsAt(text: string, end: number, trigram: number): boolean {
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

export const nextTrigram = (trigram: number, code: number): number => ((trigram << 5) | (code & 31)) & (TRIGRAMS - 1)
