// Reads back the `key=value` fields of our text formats.
import { type Data, keep } from '../recognise/entry.js'
import { MOST_DEPTH, stringEnd } from './json.js'
import { bareValue, unquoted } from './logfmt.js'

const BARE_KEY = /[\w$.@/-]+/y
const BARE_VALUE = /\[Redacted\]|[^\s"=[\]{}]+/y
const GAP = '  '
/** A message may look like fields this often before the rest of its line is taken for text. */
const MOST_TRIES = 8

/** Splits a line into its text, and the fields that follow it after two spaces. */
export function splitFields(line: string): { readonly text: string; readonly fields: Data | undefined } {
  let tries = 0
  for (let end = 0, start = 0; end !== -1 && tries < MOST_TRIES; start = end + GAP.length) {
    const reader = new PairReader(line, start)
    const fields = reader.fields(undefined, 0)
    if (fields) return { text: line.slice(0, end), fields }
    if (reader.at > start + 200) tries++
    end = line.indexOf(GAP, start === 0 ? 0 : end + 1)
  }
  return { text: line, fields: undefined }
}

class PairReader {
  constructor(
    private readonly text: string,
    public at: number,
  ) {}

  /** One or more pairs up to `closer`, or to the end of the text. */
  fields(closer: string | undefined, depth: number): Data | undefined {
    const data: Data = {}
    do {
      const key = this.quoted() ?? this.match(BARE_KEY)
      const value = key !== undefined && this.skip('=') ? this.value(depth) : undefined
      if (key === undefined || value === undefined) return undefined
      keep(data, key, value)
    } while (this.skip(' '))
    return this.text[this.at++] === closer ? data : undefined
  }

  private value(depth: number): unknown {
    const bare = this.match(BARE_VALUE)
    if (bare !== undefined) return bareValue(bare)
    if (depth >= MOST_DEPTH) return undefined
    if (this.skip('{')) return this.skip('}') ? {} : this.fields('}', depth + 1)
    if (!this.skip('[')) return this.quoted()
    const items: unknown[] = []
    while (!this.skip(']')) {
      const item = items.length === 0 || this.skip(' ') ? this.value(depth + 1) : undefined
      if (item === undefined) return undefined
      items.push(item)
    }
    return items
  }

  private quoted(): string | undefined {
    const start = this.at
    const end = this.text[start] === '"' ? stringEnd(this.text, start) : -1
    if (end === -1) return undefined
    this.at = end
    return unquoted(this.text.slice(start, end))
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at
    const found = pattern.exec(this.text)?.[0]
    this.at += found?.length ?? 0
    return found
  }

  private skip(char: string): boolean {
    const isThere = this.text[this.at] === char
    if (isThere) this.at++
    return isThere
  }
}
