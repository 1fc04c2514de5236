import { flags } from './commands.js'
import { namedValues, passwordElements } from './named-values.js'
import { NAME_KEYWORDS } from './names/built-in.js'
import { Keywords } from './names/keywords.js'
import type { Names } from './names/names.js'
import { hideNeighbours } from './neighbours.js'
import { type Finder, Scan, type Span } from './scan.js'
import { SHAPES } from './shapes.js'
import { STATEMENTS } from './sql.js'
import { mysqlDsn, oracleDsn, percentEncoded, urlCredentials } from './urls.js'

const REST_OF_TOKEN = /[\w.-]*/y
/** Each level of percent-encoding is one more search. */
const MOST_ENCODINGS = 3

/** Where two clues start at one place, the earlier finder reads. `namedValues` comes after these. */
const FINDERS: readonly Finder[] = [
  urlCredentials,
  mysqlDsn,
  oracleDsn,
  ...SHAPES,
  ...STATEMENTS,
  passwordElements,
  flags,
  percentEncoded,
]

export const KEYWORDS: Keywords = new Keywords(
  NAME_KEYWORDS,
  // These mark a JWK, and a cookie as a browser's driver gives it.
  ['kty', 'httponly', ...FINDERS.flatMap(({ keywords }) => keywords ?? [])],
)

/** Finds the secrets in text: one search for the clues of all finders, each of which reads on from its own. */
export class TextSearch {
  private readonly finders: readonly Finder[]
  private readonly clues: RegExp

  constructor(private readonly names: Names) {
    this.finders = [...FINDERS, namedValues(names)]
    this.clues = new RegExp(this.finders.map(({ clue }) => `(${clue})`).join('|'), 'gi')
  }

  /** The places of the secrets, in order and apart. */
  find(text: string, findsShapes: boolean, encodings = 0): readonly Span[] {
    const scan = new Scan(text, this.names, decoded =>
      encodings < MOST_ENCODINGS ? this.find(decoded, findsShapes, encodings + 1) : [],
    )
    if (!findsShapes) scan.readUpTo.shapes = text.length
    for (let match = scan.match(this.clues, 0); match; ) {
      const { index, 0: clue } = match
      const finder = this.finders[match.indexOf(clue, 1) - 1] as Finder
      const end = index + clue.length
      const isExempt = index < scan.readUpTo.shapes && SHAPES.includes(finder)
      scan.reason = finder.reason
      scan.name = undefined
      const next = isExempt ? scan.skip(REST_OF_TOKEN, end) : finder.read(scan, index, end)
      match = scan.match(this.clues, Math.max(end, next ?? 0))
    }
    hideNeighbours(scan)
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
