import { asBoolean, splitList } from '../settings/values.js'
import { REDACTED } from './found.js'
import { hideInBrackets } from './literals.js'
import { Names, type Secrecy } from './names.js'
import { secretInItem } from './positions.js'
import { Scan, type Span } from './scan.js'
import { TextSearch } from './text.js'
import { isWord, LONGEST_WORD } from './words.js'

export { REDACTED }

/** `pw=x` */
const SHORTEST_CARRIER = 4

/** Is told of each value that is hidden. */
export interface Witness {
  hid(secret: string): void
}

/** What is secret, under one setting. Patterns are made on first need. */
export class Redaction {
  /** `undefined` when redaction is off. */
  readonly names: Names | undefined
  private search: TextSearch | undefined = undefined

  /** Takes `off`, or a list of further keys, dotted paths and `-exempt` keys. */
  constructor(setting: unknown = true) {
    const entries = typeof setting === 'boolean' ? [] : splitList(setting)
    const word = entries.length === 1 ? entries[0]?.toLowerCase() : undefined
    const switched = word === 'none' ? false : asBoolean(word ?? setting)
    this.names = switched === false ? undefined : new Names(switched === undefined ? entries : [])
  }

  /** The text with a marker in place of each secret. Without `findsShapes`, only names and URLs tell of one. */
  inText(text: string, witness?: Witness, findsShapes = true): string {
    if (!this.names || text.length < SHORTEST_CARRIER) return text
    this.search ??= new TextSearch(this.names)
    const spans = this.search.find(text, findsShapes)
    return spans ? withMarkers(text, spans, secret => witness?.hid(secret)) : text
  }

  /** The JSON of a list or an object, less what its name hides in it. */
  inJson(json: string, secrecy: Secrecy, witness: Witness): string {
    if (!this.names) return json
    const scan = new Scan(json, this.names)
    hideInBrackets(scan, 0, secrecy, '"')
    // Such an object also holds words, a cookie's `lang` for one, that the rest of the record needs.
    return withMarkers(json, scan.spans, secret => isWord(secret) || witness.hid(secret))
  }

  /** A list's item, less what the text before it, `name`, marks as a secret. */
  inItem(list: readonly unknown[], index: number, name: string, item: string, witness?: Witness): string {
    const { names } = this
    if (!names || name.length > LONGEST_WORD || !(name[0] === '-' || names.mayEndInName(name))) return item
    const start = secretInItem(list, index, name, item, names)
    if (start === -1) return item
    witness?.hid(item.slice(start))
    return item.slice(0, start) + REDACTED
  }
}

function withMarkers(text: string, spans: readonly Span[], onHidden: (secret: string) => void): string {
  let safe = ''
  let done = 0
  for (const { start, end, quote } of spans) {
    onHidden(text.slice(start, end))
    safe += text.slice(done, start) + quote + REDACTED + quote
    done = end
  }
  return safe + text.slice(done)
}
