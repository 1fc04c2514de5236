import { CLOSE_BRACE, CLOSE_BRACKET, COMMA, fragmentOf, OPEN_BRACE, OPEN_BRACKET } from '../json/byte-buffer.js'
import { dateJson } from '../json/date.js'
import { isNamedItem } from '../redaction/positions.js'
import { BY_NEIGHBOUR } from '../redaction/scan.js'
import { errorParts } from '../values/errors.js'
import { hasOwnForm, ownForm, silentInstance } from '../values/instances.js'
import { type Kind, kindOf } from '../values/kinds.js'
import { type Excerpt, unreadable } from '../values/markers.js'
import type { FieldValues } from '../values/merge.js'
import { substitute, withSymbolKeys } from '../values/substitutes.js'
import { CUT_KEY, type Key, type Predecessor } from './keys.js'
import { ScalarWriter } from './scalar-writer.js'
import { Screen } from './screen.js'

/** Asking for symbol keys takes as long as writing a small object, so a list's first items answer for the rest. */
const ITEMS_WITH_SYMBOLS = 3
const COPIED: readonly Kind[] = ['map', 'set', 'numbers', 'parameters']
const TRUE = fragmentOf('true')
const FALSE = fragmentOf('false')
const NULL = fragmentOf('null')
const CIRCULAR = fragmentOf('"[Circular]"')
const TOO_DEEP = fragmentOf('"[Truncated: too deep]"')

/**
 * Walks the values of one record and appends them to its buffer as JSON. It is the only code that reads what users log,
 * so every format and output sees the same thing. It changes no value and never throws.
 *
 * A value that JSON leaves out appends nothing. Each member and item is written with a comma before it, and the first
 * comma then becomes the opening bracket.
 */
export class Encoder extends ScalarWriter {
  isInError = false
  hasError = false
  private madeScreen: Screen | undefined = undefined
  private readonly ancestors: object[] = []
  /** The keys leading to the value in hand; kept only when there are paths to redact. */
  private readonly path: string[] | undefined = this.encoding.redaction.names?.hasPaths ? [] : undefined
  private lastKey: Predecessor = this.encoding.keys.start
  private depth = 0
  private fieldsLeftOut = 0

  private get screen(): Screen {
    this.madeScreen ??= new Screen(this)
    return this.madeScreen
  }

  /** Errors repeat their secrets, so in a record that has one, a value that was hidden anywhere is hidden everywhere. */
  get mustConceal(): boolean {
    return this.hasError && this.madeScreen?.found.isEmpty === false
  }

  concealed(json: string): string {
    return this.mustConceal ? this.screen.concealed(json) : json
  }

  hid(secret: string): void {
    this.screen.found.add(secret)
  }

  value(value: unknown, seeksSymbols = true): void {
    const { depth, ancestors, isInError } = this
    const height = ancestors.length
    const start = this.out.length
    try {
      if (typeof value === 'object' && value !== null) this.object(value, seeksSymbols)
      else this.any(value)
    } catch (error) {
      this.depth = depth
      this.isInError = isInError
      ancestors.length = height
      this.buffer.rewind(start)
      this.string(unreadable(error))
    }
  }

  jsonOf(value: unknown): string | undefined {
    return this.taken(() => this.value(value))
  }

  /** Appends top-level fields. */
  fields(source: FieldValues): void {
    const start = this.out.length
    try {
      this.members(source)
      if (this.out.length === start) this.members(withSymbolKeys(source) as FieldValues)
    } catch (error) {
      // Only a Proxy can refuse to list its keys.
      this.buffer.rewind(start)
      this.members({ _fields: unreadable(error) })
    }
  }

  /** Makes an object of the top-level fields from `start` on. */
  endFields(start: number): void {
    if (this.fieldsLeftOut > 0) this.cutMarker(`${this.fieldsLeftOut} more fields`)
    this.out.enclose(start, OPEN_BRACE, CLOSE_BRACE)
  }

  /** A value in at most `bytes`. Unless it `isApart` from the record, it gets no more than the record has left. */
  excerpt(value: unknown, bytes: number, isApart = false): void {
    const { room, reserve, ranOut } = this
    if (!isApart && room - reserve <= bytes) {
      this.value(value)
      return
    }
    this.room = bytes
    this.reserve = 0
    this.value(value)
    this.room += room - bytes
    this.reserve = reserve
    this.ranOut = ranOut
  }

  private any(value: unknown): void {
    if (typeof value === 'string') this.string(value)
    else if (typeof value === 'number') this.number(value)
    else if (typeof value === 'boolean') this.literal(value ? TRUE : FALSE)
    else if (value === null) this.literal(NULL)
    else if (typeof value === 'object') this.object(value, true)
    else if (typeof value === 'function')
      this.string(typeof value.name === 'string' && value.name ? `[Function: ${value.name}]` : '[Function]')
    else if (value !== undefined) this.string(String(value))
  }

  private object(value: object, seeksSymbols: boolean): void {
    const { ancestors, encoding } = this
    const { depth } = encoding.limits
    const isCircular = ancestors.includes(value)
    // Lazy values and toJSON can chain without nesting; they count here too.
    const kind = isCircular || ancestors.length > depth * 3 ? undefined : kindOf(value)
    // A collection's stand-in is a copy, too dear to make for what is then cut.
    if (kind === undefined || (this.depth >= depth && COPIED.includes(kind))) {
      this.literal(isCircular ? CIRCULAR : TOO_DEEP)
      return
    }
    ancestors.push(value)
    if (kind === 'fields' || kind === 'array' || kind === 'instance') this.walk(value, kind, seeksSymbols)
    else if (kind === 'date') this.asciiLiteral(dateJson(value as Date))
    else if (kind === 'error') this.error(value)
    else if (kind === 'excerpt') this.excerpt((value as Excerpt).value, (value as Excerpt).bytes)
    else this.any(substitute(value, kind, encoding.limits.items))
    ancestors.pop()
  }

  private walk(value: object, kind: 'fields' | 'array' | 'instance', seeksSymbols: boolean): void {
    const form = hasOwnForm(value) ? ownForm(value, this) : value
    const start = this.out.length
    if (form !== value) this.any(form)
    else if (kind === 'array') this.container(value, true)
    else {
      this.container(kind === 'fields' && seeksSymbols ? withSymbolKeys(value) : value, false)
      if (this.out.length - start > '{}'.length || (kind === 'fields' && seeksSymbols)) return
      this.buffer.rewind(start)
      if (kind === 'instance') this.any(silentInstance(value, this.encoding.redaction.names))
      else this.container(withSymbolKeys(value), false)
    }
  }

  private error(error: object): void {
    const { fields, unwritten } = errorParts(error)
    const { isInError } = this
    this.isInError = true
    this.hasError = true
    this.container(fields, false)
    if (unwritten.length > 0) this.screen.search(unwritten)
    this.isInError = isInError
  }

  private container(value: object, isList: boolean): void {
    if (this.depth >= this.encoding.limits.depth) {
      this.literal(TOO_DEEP)
      return
    }
    const start = this.out.length
    this.depth++
    this.room -= 2
    if (isList) this.items(value as unknown[])
    else this.members(value as FieldValues)
    this.depth--
    this.out.enclose(start, isList ? OPEN_BRACKET : OPEN_BRACE, isList ? CLOSE_BRACKET : CLOSE_BRACE)
  }

  private items(list: readonly unknown[]): void {
    const { out } = this
    const { length } = list
    const most = this.encoding.limits.items
    let previous: unknown
    for (let i = 0; i < length; i++) {
      out.appendByte(COMMA)
      if (i >= most || this.room < this.reserve) {
        this.asciiLiteral(`"[Truncated: ${length - i} more items]"`)
        return
      }
      let item: unknown
      try {
        item = list[i]
      } catch (error) {
        item = unreadable(error)
      }
      this.room--
      const start = out.length
      if (typeof previous === 'string') this.afterText(list, i, previous, item)
      else this.value(item, i < ITEMS_WITH_SYMBOLS)
      if (out.length === start) this.literal(NULL)
      previous = item
    }
  }

  /** An item whose neighbour may be its name. */
  private afterText(list: readonly unknown[], index: number, name: string, item: unknown): void {
    const { redaction } = this.encoding
    const isNamed = list.length === 2 && isNamedItem(item, Array.isArray(this.ancestors.at(-2)))
    const secrecy = isNamed ? redaction.names?.inText(name) : undefined
    if (secrecy) this.screen.named(item, secrecy, () => BY_NEIGHBOUR)
    else if (typeof item === 'string') this.string(redaction.inItem(list, index, name, item, this))
    else this.value(item)
  }

  private members(source: FieldValues): void {
    const { out, depth } = this
    const { keys, limits } = this.encoding
    const most = limits.items
    const floor = depth === 0 ? 0 : this.reserve
    const hasPaths = this.path !== undefined
    let count = 0
    let renamed: Set<string> | undefined
    let previous = this.lastKey
    // V8 reads a property fastest inside for-in, and drops this form of the test for an own key.
    for (const name in source) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: as above
      if (!Object.prototype.hasOwnProperty.call(source, name)) continue
      if (count >= most || this.room < floor) {
        this.cutMembers(Object.keys(source).length - count)
        return
      }
      count++
      let key = previous.successor
      if (key === undefined || key.given !== name) key = keys.after(previous, name)
      previous = key
      if (key.mayClash) {
        renamed ??= new Set([CUT_KEY])
        key = keys.distinct(key, source, renamed)
      }
      const keyStart = out.length
      out.append(key.json)
      const start = out.length
      this.room -= key.bytes
      if (key.isScreened || hasPaths) this.screened(source, name, key)
      else {
        let value: unknown
        try {
          value = source[name]
        } catch (error) {
          value = unreadable(error)
        }
        if (typeof value === 'string') this.string(value)
        else if (typeof value === 'number') this.number(value)
        else if (typeof value === 'boolean') this.literal(value ? TRUE : FALSE)
        else if (value !== undefined) this.value(value)
      }
      if (out.length === start) out.length = keyStart
      else if (depth < 2) this.buffer.note(key.name, keyStart + 1, start, out.length, depth === 1)
    }
    this.lastKey = previous
  }

  private screened(source: FieldValues, name: string, key: Key): void {
    const { path } = this
    const start = this.out.length
    path?.push(name)
    try {
      this.screen.member(source, key, source[name], path, this.depth === 0)
    } catch (error) {
      this.buffer.rewind(start)
      this.string(unreadable(error))
    }
    path?.pop()
  }

  private cutMembers(count: number): void {
    if (this.depth === 0) {
      this.ranOut = true
      this.fieldsLeftOut += count
    } else {
      this.room -= 48
      this.cutMarker(`${count} more keys`)
    }
  }

  private cutMarker(what: string): void {
    const { out, depth } = this
    const keyStart = out.length + 1
    out.appendText(`,"${CUT_KEY}":"${what}"`)
    if (depth < 2) this.buffer.note(CUT_KEY, keyStart, out.length - what.length - 2, out.length, depth === 1)
  }
}
