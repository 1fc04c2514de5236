import { asBoolean, splitList } from '../settings/values.js'
import { hideInBrackets } from './literals.js'
import { REDACTED, withMarkers } from './markers.js'
import { Names } from './names/names.js'
import type { Secrecy } from './names/tables.js'
import { isWord, LONGEST_WORD } from './names/words.js'
import { secretInItem } from './positions.js'
import { BY_NEIGHBOUR, Scan } from './scan.js'
import { KEYWORDS, TextSearch } from './text.js'
import { hasAuthority } from './urls.js'

export { REDACTED }

/** Most text with a keyword is a sentence such as `token refreshed`, which has no clue to search for. */
const MAY_HAVE_CLUE = /[^A-Za-z ,]|[Bb](?:earer|asic|EARER) |A[KSI]/

/** Is told of each value that is hidden. */
export interface Witness {
  hid(secret: string): void
}

/** What is secret, under one setting. Patterns are made on first need. */
export class Redaction {
  /** `undefined` when redaction is off. */
  readonly names: Names | undefined
  private readonly hasAdded: boolean
  private search: TextSearch | undefined = undefined

  /** Takes `off`, or a list of further keys and paths, and with a `-` exempt ones. */
  constructor(
    setting: unknown = true,
    private readonly givesReasons = false,
  ) {
    const entries = typeof setting === 'boolean' ? [] : splitList(setting)
    const word = entries.length === 1 ? entries[0]?.toLowerCase() : undefined
    const switched = word === 'none' ? false : asBoolean(word ?? setting)
    this.names = switched === false ? undefined : new Names(switched === undefined ? entries : [])
    this.hasAdded = this.names?.hasAdded ?? false
  }

  marker(reason: () => string): string {
    return this.givesReasons ? `[Redacted: ${reason()}]` : REDACTED
  }

  /** The text with a marker in place of each secret. Without `findsShapes`, only names and URLs tell of one. */
  inText(text: string, witness?: Witness, findsShapes = true): string {
    // The quick pass. The encoder makes the first two tests as it writes.
    const mayHaveSecret = KEYWORDS.isIn(text) || (text.includes('@') && hasAuthority(text)) || this.mayHaveAdded(text)
    return mayHaveSecret ? this.searched(text, witness, findsShapes) : text
  }

  mayHaveAdded(text: string): boolean {
    return this.hasAdded && (this.names as Names).mayHaveAdded(text)
  }

  /** `inText`, after the quick pass. */
  searched(text: string, witness?: Witness, findsShapes = true): string {
    if (!this.names || !MAY_HAVE_CLUE.test(text)) return text
    this.search ??= new TextSearch(this.names)
    return withMarkers(text, this.search.find(text, findsShapes), (reason, secret) => {
      witness?.hid(secret)
      return this.marker(reason)
    })
  }

  /** The JSON of a value, less what its name hides in it. */
  inJson(json: string, secrecy: Secrecy, reason: () => string, witness: Witness): string {
    if (!this.names) return json
    // What a Buffer, a URL or a `toJSON` gave may be text, which has no brackets of its own.
    const scan = new Scan(`[${json}]`, this.names)
    hideInBrackets(scan, 0, secrecy, '"')
    const list = withMarkers(scan.text, scan.spans, (_, secret) => {
      // Such an object also holds words, a cookie's `lang` for one, that the rest of the record needs.
      if (!isWord(secret)) witness.hid(secret)
      return this.marker(reason)
    })
    return list.slice(1, -1)
  }

  /** A list's item, less what the text before it, `name`, marks as a secret. */
  inItem(list: readonly unknown[], index: number, name: string, item: string, witness?: Witness): string {
    const { names } = this
    if (!names || name.length > LONGEST_WORD || !(name[0] === '-' || names.mayBeIn(name))) return item
    const start = secretInItem(list, index, name, item, names)
    if (start === -1) return item
    witness?.hid(item.slice(start))
    return item.slice(0, start) + this.marker(() => BY_NEIGHBOUR)
  }
}
