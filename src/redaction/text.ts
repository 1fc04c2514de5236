import { flags } from './commands.js'
import { namedValues, passwordElements } from './named-values.js'
import type { Names } from './names.js'
import { type Finder, Scan, type Span } from './scan.js'
import { SHAPE_HINTS, SHAPES } from './shapes.js'
import { STATEMENTS } from './sql.js'
import { percentEncoded, urlCredentials } from './urls.js'

/**
 * Text that has none of these holds no clue. They are apart from the clues because they are quicker to look for and to
 * compile, and the encoder looks for them in the same pass as for what JSON must escape.
 */
export const HINTS = { characters: ':=>"\'`%_-', words: `\\) *[Vv]|${SHAPE_HINTS}` } as const

const REST_OF_TOKEN = /[\w.-]*/y

/** Finds the secrets in text: one search for the clues of all finders, each of which reads on from its own. */
export class TextSearch {
  private readonly finders: readonly Finder[]
  private readonly clues: RegExp

  constructor(private readonly names: Names) {
    this.finders = [
      urlCredentials,
      ...SHAPES,
      ...STATEMENTS,
      namedValues(names),
      passwordElements,
      flags,
      percentEncoded(scan => this.search(scan)),
    ]
    this.clues = new RegExp(this.finders.map(({ clue }) => `(${clue})`).join('|'), 'gi')
  }

  /** The places of the secrets, in order and apart; `undefined` if there is no clue. */
  find(text: string, findsShapes: boolean): readonly Span[] | undefined {
    this.clues.lastIndex = 0
    const first = this.clues.exec(text)
    if (!first) return undefined
    const scan = new Scan(text, this.names)
    if (!findsShapes) scan.readUpTo.shapes = text.length
    return this.search(scan, first)
  }

  private search(scan: Scan, first: RegExpExecArray | null = scan.match(this.clues, 0)): readonly Span[] {
    for (let match = first; match; ) {
      const { index, 0: clue } = match
      const finder = this.finders[match.indexOf(clue, 1) - 1] as Finder
      const end = index + clue.length
      const isExempt = index < scan.readUpTo.shapes && SHAPES.includes(finder)
      const next = isExempt ? scan.skip(REST_OF_TOKEN, end) : finder.read(scan, index, end)
      match = scan.match(this.clues, Math.max(end, next ?? 0))
    }
    return scan.spans.length > 1 ? joined(scan.spans) : scan.spans
  }
}

function joined(spans: Span[]): Span[] {
  const apart: Span[] = []
  for (const span of spans.sort((a, b) => a.start - b.start)) {
    const last = apart.at(-1)
    if (!last || span.start > last.end) apart.push(span)
    else if (span.end > last.end) apart[apart.length - 1] = { ...last, end: span.end }
  }
  return apart
}
