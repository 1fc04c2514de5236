import type { Names } from './names/names.js'

/** Where a secret stands in a text. */
export interface Span {
  readonly start: number
  readonly end: number
  /** Goes around the marker, where a number is hidden in JSON. */
  readonly quote: string
  readonly reason: string
  /** The name that stands before it, which tells more than `reason` does. */
  readonly name?: string | undefined
}

/**
 * One kind of secret in text.
 *
 * `clue` is the source of a pattern, matched in any case, that marks where to look. It has no capturing group, and
 * starts with a character that prose seldom has. It is looked for only in text that has a keyword: a secret's name, or
 * one of the finder's own `keywords`.
 *
 * `read` hides what it finds, and may return where the search goes on. To keep the whole scan linear, it either reads
 * a bounded number of characters, or returns the end of what it read, or notes that end in `scan.readUpTo`.
 */
export interface Finder {
  readonly keywords?: readonly string[]
  readonly clue: string
  /** For the marker. It names the rule, and holds nothing of the text. */
  readonly reason: string
  read(scan: Scan, start: number, end: number): number | undefined
}

/** The search of one text. */
export class Scan {
  readonly spans: Span[] = []
  /** These two go into each span. */
  reason = ''
  name: string | undefined = undefined
  /** How far each reader has come that looks ahead of the search. */
  readonly readUpTo = { brackets: 0, block: 0, statement: 0, encoded: 0, shapes: 0 }

  constructor(
    readonly text: string,
    readonly names: Names,
    /** Searches a decoded part of the text. */
    readonly searchDecoded: (text: string) => readonly Span[] = () => [],
  ) {}

  /** Returns `end`. */
  hide(start: number, end: number, quote = ''): number {
    if (end > start) this.spans.push({ start, end, quote, reason: this.reason, name: this.name })
    return end
  }

  /** The match of a sticky pattern at a place, or of a global one from there. */
  match(pattern: RegExp, at: number): RegExpExecArray | null {
    pattern.lastIndex = at
    return pattern.exec(this.text)
  }

  /** The place after a sticky pattern's match, or `at` if there is none. */
  skip(pattern: RegExp, at: number): number {
    pattern.lastIndex = at
    return pattern.test(this.text) ? pattern.lastIndex : at
  }

  before(at: number, length: number): string {
    return this.text.slice(Math.max(at - length, 0), at)
  }
}

export const BY_NEIGHBOUR = 'the name beside it'
