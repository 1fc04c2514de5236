// JSON that is not one record a line: an indented object, an array, or a store's answer with a list of events.
import { MOST_DEPTH, stringEnd } from '../parse/json.js'

/** The keys under which CloudWatch, Google Cloud and Azure give their lists. The other keys there are for paging. */
const LISTS: ReadonlySet<string> = new Set(['"events"', '"logEvents"', '"entries"', '"results"', '"records"'])
const START = /^\s*(?:\{\s*(?:$|")|\[\s*(?:$|\{))/
const SCALAR = /-?\d[\d.eE+-]*|true|false|null|NaN|-?Infinity/y

type Expected = 'value' | 'key' | 'colon' | 'comma' | 'nothing'

/** Whether a line that is no record may begin a document. */
export function mayStartDocument(line: string): boolean {
  return START.test(line) && !line.trimEnd().endsWith(':')
}

/**
 * Follows the grammar line by line, and gives each item as soon as it closes, so that a list of any length takes little
 * memory. The items are those of the list, or else the one object.
 */
export class JsonDocument {
  private readonly open: string[] = []
  private expected: Expected = 'value'
  /** How many brackets are open around an item: 0 for a lone object, 1 in an array, and 2 in a store's list. */
  private itemDepth = 0
  private lastKey = ''
  /** The lines of the item that has begun. */
  private item: string[] | undefined

  get isDone(): boolean {
    return this.expected === 'nothing'
  }

  get begunItem(): readonly string[] {
    return this.item ?? []
  }

  get isArray(): boolean {
    return this.itemDepth === 1
  }

  /** The text of each item that the line closes, or `undefined` if the line cannot be the document's next. */
  read(line: string): string[] | undefined {
    const items: string[] = []
    let itemStart = 0
    for (let at = 0, end = 1; at < line.length; at = end++) {
      const char = line[at] as string
      if (char === ' ' || char === '\t' || char === '\ufeff') continue
      if (char === '{' || char === '[') {
        if (!this.enter(char)) return undefined
        if (!this.item && this.open.length === this.itemDepth + 1 && this.isInList()) {
          this.item = []
          itemStart = at < 200 && line.slice(0, at).trim() === '' ? 0 : at
        }
      } else if (char === '}' || char === ']') {
        if (!this.leave(char)) return undefined
        if (this.item && this.open.length === this.itemDepth) {
          items.push([...this.item, line.slice(itemStart, end)].join('\n'))
          this.item = undefined
        }
      } else {
        const isItem = this.expected === 'value' && this.open.length === this.itemDepth && this.isInList()
        end = this.token(line, at)
        if (end === -1) return undefined
        if (isItem) items.push(line.slice(at, end))
      }
    }
    this.item?.push(line.slice(itemStart))
    return items
  }

  private isInList(): boolean {
    return this.itemDepth === 0 || this.open[this.itemDepth - 1] === '['
  }

  private enter(bracket: string): boolean {
    const { open } = this
    if (this.expected !== 'value' || open.length > MOST_DEPTH) return false
    if (bracket === '[' && open.length === 0) this.itemDepth = 1
    if (bracket === '[' && open.length === 1 && open[0] === '{' && LISTS.has(this.lastKey)) {
      this.itemDepth = 2
      this.item = undefined
    }
    open.push(bracket)
    this.expected = bracket === '{' ? 'key' : 'value'
    return true
  }

  private leave(bracket: string): boolean {
    const isEmpty = this.expected === (bracket === '}' ? 'key' : 'value')
    if ((this.expected !== 'comma' && !isEmpty) || this.open.pop() !== (bracket === '}' ? '{' : '[')) return false
    this.expected = this.open.length === 0 ? 'nothing' : 'comma'
    return true
  }

  /** The place after a string, a scalar or a mark, or -1. */
  private token(line: string, at: number): number {
    const { expected, open } = this
    const char = line[at]
    if (char === ':' && expected === 'colon') this.expected = 'value'
    else if (char === ',' && expected === 'comma') this.expected = open.at(-1) === '{' ? 'key' : 'value'
    else if (char === '"' && expected === 'key') {
      const end = stringEnd(line, at)
      if (open.length === 1) this.lastKey = line.slice(at, end)
      this.expected = 'colon'
      return end
    } else if (expected === 'value') {
      this.expected = 'comma'
      SCALAR.lastIndex = at
      return char === '"' ? stringEnd(line, at) : SCALAR.test(line) ? SCALAR.lastIndex : -1
    } else if (char !== ',' || expected !== 'nothing') return -1
    return at + 1
  }
}
