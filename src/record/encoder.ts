import { byteLength } from '../platform/host.js'
import { HAS_ESCAPE, HAS_KEYWORD } from '../redaction/keywords.js'
import { isNamedItem } from '../redaction/positions.js'
import type { Witness } from '../redaction/redaction.js'
import { CUT_KEY, type EncoderConfig, type Key } from './encoder-config.js'
import { errorParts } from './errors.js'
import { customForm, hasToJson, INSPECT, silentInstance } from './instances.js'
import { type Kind, kindOf } from './kinds.js'
import { type Excerpt, unreadable } from './markers.js'
import { Screen } from './screen.js'
import { substitute, withSymbolKeys } from './substitutes.js'
import { dateJson } from './text/date.js'
import {
  AFTER_TEXT,
  AFTER_VALUE,
  AT_START,
  AT_TOP,
  CLOSING,
  FALSE,
  keyText,
  TEXT,
  TRUE,
  VALUE,
} from './text/members.js'
import { numberJson } from './text/number.js'
import { escapeJson, escapeMarked, head } from './text/quote.js'

type Source = Readonly<Record<string, unknown>>

/** Set aside for `meta` and for the markers that close a cut record. */
const META_BYTES = 2048
/** A secret that starts before a cut and ends within this many characters after it is still hidden. */
const REDACTION_MARGIN = 8192
/** Asking for symbol keys takes as long as writing a small object, so a list's first items answer for the rest. */
const ITEMS_WITH_SYMBOLS = 3
const SHORTEST_STACK = 200
const TOO_DEEP = '"[Truncated: too deep]"'
const COPIED: readonly Kind[] = ['map', 'set', 'numbers', 'parameters']

/**
 * Writes the values of one record as JSON, redacting and cutting as it goes. It is the only code that reads what
 * users log, so every format and output sees the same thing. It changes no value and never throws.
 *
 * Text is joined with `+` here and in the JSON format: a template literal costs a conversion call for each part.
 */
export class Encoder implements Witness {
  /** Bytes that the record may still take. */
  room: number
  /** Whether a string or the top level was cut for lack of room, so that this text must not be used again. */
  ranOut = false
  isInError = false
  hasError = false
  private madeScreen: Screen | undefined = undefined
  /** While more room than this is left, unusual text counts as three bytes a character, which saves measuring it. */
  private readonly plenty: number
  /** Nested values stop this short of the limit, so that small fields after a huge one survive. */
  private reserve: number
  private readonly ancestors: object[] = []
  /** The keys leading to the value in hand; kept only when there are paths to redact. */
  private readonly path: string[] | undefined
  private lastKey: Key | undefined = undefined
  private depth = 0
  private fieldsLeftOut = 0

  constructor(readonly encoding: EncoderConfig) {
    const { size } = encoding.limits
    this.room = size - Math.min(META_BYTES, size >> 1)
    this.reserve = this.room >> 4
    this.plenty = this.room - (this.room >> 5)
    this.path = encoding.redaction.names?.hasPaths ? [] : undefined
  }

  private get screen(): Screen {
    this.madeScreen ??= new Screen(this)
    return this.madeScreen
  }

  /** JSON for any value, or `undefined` for one that JSON leaves out. */
  value(value: unknown, seeksSymbols = true): string | undefined {
    const { depth, ancestors, isInError } = this
    const height = ancestors.length
    try {
      return this.any(value, seeksSymbols)
    } catch (error) {
      this.depth = depth
      this.isInError = isInError
      ancestors.length = height
      return this.string(unreadable(error))
    }
  }

  /** Adds top-level fields to `text`, the inside of `details` so far. */
  fields(text: string, source: Source): string {
    try {
      const json = this.members(text, source, true)
      return json === text ? this.members(text, withSymbolKeys(source) as Source, true) : json
    } catch (error) {
      // Only a Proxy can refuse to list its keys.
      return this.members(text, { _fields: unreadable(error) }, true)
    }
  }

  /** A value in at most `bytes`. Unless it `isApart` from the record, it gets no more than the record has left. */
  excerpt(value: unknown, bytes: number, isApart = false): string | undefined {
    const { room, reserve, ranOut } = this
    if (!isApart && room - reserve <= bytes) return this.value(value)
    this.room = bytes
    this.reserve = 0
    const json = this.value(value)
    this.room += room - bytes
    this.reserve = reserve
    this.ranOut = ranOut
    return json
  }

  hid(secret: string): void {
    this.screen.remember(secret)
  }

  /** Completes the inside of `details`. */
  finish(text: string): string {
    const all = this.fieldsLeftOut === 0 ? text : withCutMarker(text, `${this.fieldsLeftOut} more fields`)
    return this.hasError && this.madeScreen ? this.concealed(`{${all}}`).slice(1, -1) : all
  }

  /** Errors repeat their secrets, so in a record that has one, a value that was hidden anywhere is hidden everywhere. */
  concealed(json: string): string {
    return this.hasError && this.madeScreen ? this.madeScreen.concealed(json) : json
  }

  /** The same for the result of `escaped`. */
  concealedText(text: string): string {
    return this.hasError && this.madeScreen ? this.concealed(`"${text}"`).slice(1, -1) : text
  }

  /** What stands between the quotes of a JSON string. */
  escaped(text: string): string {
    const { length } = text
    if (length + this.reserve >= this.room) return this.carefullyEscaped(text, true)
    const { redaction, stacks } = this.encoding
    const stack = length > SHORTEST_STACK ? stacks.escaped(text) : undefined
    const marks = stack === undefined ? redaction.marksIn(text) : HAS_ESCAPE
    if (marks === 0) {
      this.room -= length + 2
      return text
    }
    const safe = marks === HAS_KEYWORD ? redaction.searched(text, this) : text
    const json = stack ?? escapeMarked(safe, marks)
    const left = this.room - 3 * json.length - 2
    if (left <= this.plenty) return this.fitted(safe, json, text.length, false)
    this.room = left
    return json
  }

  /** `escaped`, for text that may be far too long or has an exempt name. */
  carefullyEscaped(text: string, findsShapes: boolean): string {
    const start = head(text, this.allowed + REDACTION_MARGIN)
    const safe = this.encoding.redaction.inText(start, this, findsShapes)
    // What redaction has shortened may fit, and still have lost its end.
    return this.fitted(safe, escapeJson(safe), text.length, start.length < text.length)
  }

  /** The bytes that one string may take. */
  private get allowed(): number {
    return Math.max(this.room - this.reserve, this.room >> 3, 64)
  }

  /** `whole` is `safe` escaped. It is measured to the byte, and cut to fit. */
  private fitted(safe: string, whole: string, lengthInAll: number, wasCut: boolean): string {
    const { allowed } = this
    let json = whole
    let bytes = byteLength(json) + 2
    for (let length = safe.length; (bytes > allowed && length > 0) || (wasCut && json === whole); ) {
      length = Math.floor(length * Math.min(allowed / bytes, 1) * 0.99)
      json = escapeJson(`${head(safe, length)}[Truncated: ${lengthInAll} characters in all]`)
      bytes = byteLength(json) + 2
      this.ranOut = true
    }
    this.room -= bytes
    return json
  }

  private string(text: string): string {
    return '"' + this.escaped(text) + '"'
  }

  private any(value: unknown, seeksSymbols = true): string | undefined {
    switch (typeof value) {
      case 'string':
        return this.string(value)
      case 'number':
        return this.number(value)
      case 'boolean':
        return this.literal(value ? 'true' : 'false')
      case 'object':
        return value === null ? this.literal('null') : this.object(value, seeksSymbols)
      case 'undefined':
        return undefined
      case 'function':
        return this.string(typeof value.name === 'string' && value.name ? `[Function: ${value.name}]` : '[Function]')
      default:
        return this.string(String(value))
    }
  }

  private number(value: number): string {
    return this.literal(numberJson(value))
  }

  literal(json: string): string {
    this.room -= json.length
    return json
  }

  private object(value: object, seeksSymbols: boolean): string | undefined {
    const { ancestors, encoding } = this
    if (ancestors.includes(value)) return this.literal('"[Circular]"')
    // Lazy values and toJSON can chain without nesting; they count here too.
    if (ancestors.length > encoding.limits.depth * 3) return this.literal(TOO_DEEP)
    const kind = kindOf(value)
    if (kind === 'date') return this.literal(dateJson(value as Date))
    // A collection's stand-in is a copy, too dear to make for what is then cut.
    if (this.depth >= encoding.limits.depth && COPIED.includes(kind)) return this.literal(TOO_DEEP)
    ancestors.push(value)
    let json: string | undefined
    if (kind === 'fields' || kind === 'array' || kind === 'instance') json = this.walked(value, kind, seeksSymbols)
    else if (kind === 'error') json = this.error(value)
    else if (kind === 'excerpt') json = this.excerpt((value as Excerpt).value, (value as Excerpt).bytes)
    else json = this.any(substitute(value, kind, encoding))
    ancestors.pop()
    return json
  }

  private walked(value: object, kind: 'fields' | 'array' | 'instance', seeksSymbols: boolean): string | undefined {
    const form = hasToJson(value)
      ? value.toJSON()
      : kind !== 'array' && INSPECT in value
        ? customForm(value, inner => this.value(inner))
        : value
    if (form !== value) return this.any(form)
    if (kind === 'array') return this.container(value, kind)
    const json = this.container(kind === 'fields' && seeksSymbols ? withSymbolKeys(value) : value, 'fields')
    if (json.length > 2) return json
    if (kind === 'instance') return this.any(silentInstance(value, this.encoding.redaction.names))
    return seeksSymbols ? json : this.container(withSymbolKeys(value), 'fields')
  }

  private error(error: object): string {
    const { fields, unwritten } = errorParts(error)
    const { isInError } = this
    this.isInError = true
    this.hasError = true
    const json = this.container(fields, 'fields')
    if (unwritten.length > 0) this.screen.search(unwritten)
    this.isInError = isInError
    return json
  }

  private container(value: object, kind: 'fields' | 'array'): string {
    if (this.depth >= this.encoding.limits.depth) return this.literal(TOO_DEEP)
    this.depth++
    this.room -= 2
    const json =
      kind === 'array' ? '[' + this.items(value as unknown[]) + ']' : this.members('', value as Source, false)
    this.depth--
    return json
  }

  private items(list: readonly unknown[]): string {
    const { length } = list
    const most = this.encoding.limits.items
    let text = ''
    let previous: unknown
    for (let i = 0; i < length; i++) {
      const comma = i === 0 ? '' : ','
      if (i >= most || this.room < this.reserve)
        return text + comma + this.literal(`"[Truncated: ${length - i} more items]"`)
      let item: unknown
      try {
        item = list[i]
      } catch (error) {
        item = unreadable(error)
      }
      this.room--
      const json =
        typeof previous === 'string'
          ? this.afterText(list, i, previous, item)
          : this.value(item, i < ITEMS_WITH_SYMBOLS)
      text += comma + (json ?? this.literal('null'))
      previous = item
    }
    return text
  }

  /** An item whose neighbour may be its name. */
  private afterText(list: readonly unknown[], index: number, name: string, item: unknown): string | undefined {
    const { redaction } = this.encoding
    if (list.length === 2 && isNamedItem(item, Array.isArray(this.ancestors.at(-2)))) {
      const secrecy = redaction.names?.inText(name)
      if (secrecy) return this.screen.named(item, secrecy)
    }
    return typeof item === 'string' ? this.string(redaction.inItem(list, index, name, item, this)) : this.value(item)
  }

  /** At the top level it adds to `start`, the inside of an object. Below, it gives a whole object. */
  private members(start: string, source: Source, isTop: boolean): string {
    const { encoding, path } = this
    const most = encoding.limits.items
    const floor = isTop ? 0 : this.reserve
    let text = start
    let place = !isTop ? AT_START : start === '' ? AT_TOP : AFTER_VALUE
    let count = 0
    let renamed: Set<string> | undefined
    let previous = this.lastKey
    // V8 reads a property fastest inside for-in, and drops this form of the test for an own key.
    for (const name in source) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: as above
      if (!Object.prototype.hasOwnProperty.call(source, name)) continue
      if (count >= most || this.room < floor)
        return this.cutMembers(place === AFTER_TEXT ? text + '"' : text, Object.keys(source).length - count, isTop)
      count++
      let key = encoding.keyAfter(previous, name)
      previous = key
      if (key.mayClash) {
        renamed ??= new Set([CUT_KEY])
        key = distinctKey(key, source, renamed, encoding)
      }
      this.room -= key.bytes
      path?.push(name)
      let value: unknown
      let json: string | undefined
      try {
        value = source[name]
        if (key.isScreened || path) {
          const isOnPath = path !== undefined && encoding.redaction.names?.hidesPath(path) === true
          json = this.screen.member(source, key, value, isOnPath, isTop)
          value = undefined
        }
      } catch (error) {
        value = unreadable(error)
      }
      if (typeof value === 'string') {
        text = text + keyText(key, place, TEXT) + this.escaped(value)
        place = AFTER_TEXT
      } else if (typeof value === 'boolean') {
        this.room -= value ? 4 : 5
        text += keyText(key, place, value ? TRUE : FALSE)
        place = AFTER_VALUE
      } else {
        json ??= typeof value === 'number' ? this.number(value) : this.value(value)
        if (json !== undefined) {
          text = text + keyText(key, place, VALUE) + json
          place = AFTER_VALUE
        }
      }
      path?.pop()
    }
    this.lastKey = previous
    return isTop ? (place === AFTER_TEXT ? text + '"' : text) : text + CLOSING[place]
  }

  private cutMembers(text: string, count: number, isTop: boolean): string {
    if (!isTop) {
      this.room -= 48
      return '{' + withCutMarker(text.slice(1), `${count} more keys`) + '}'
    }
    this.ranOut = true
    this.fieldsLeftOut += count
    return text
  }
}

function withCutMarker(text: string, what: string): string {
  return `${text}${text === '' ? '' : ','}"${CUT_KEY}":"${what}"`
}

/** Two keys can become one when they are mended or shortened; a number keeps them apart. */
function distinctKey(key: Key, source: Source, taken: Set<string>, encoding: EncoderConfig): Key {
  let name = key.name
  for (let count = taken.size; taken.has(name) || Object.hasOwn(source, name); count++)
    name = `${count}_${head(key.name, 900)}`
  taken.add(name)
  const { json, joined } = encoding.key(name)
  return { ...key, name, json, joined }
}
