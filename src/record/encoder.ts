import { byteLength } from '../platform/host.js'
import { REDACTED } from '../redaction/redaction.js'
import { CUT_KEY, type EncoderConfig, type Key } from './encoder-config.js'
import { type Kind, kindOf } from './kinds.js'
import { unawaited, unreadable } from './markers.js'
import { escapedLines, head, isPlainText, quote } from './quote.js'
import { substitute } from './substitutes.js'

type Source = Readonly<Record<string, unknown>>

/** Set aside for `meta` and for the markers that close a cut record. */
const META_BYTES = 2048
/** A URL's secret that starts before a cut and ends within this many characters after it is still hidden. */
const REDACTION_MARGIN = 8192
const TOO_DEEP = '"[Truncated: too deep]"'
const COPIED: readonly Kind[] = ['map', 'set', 'numbers', 'parameters']

/**
 * Writes the values of one record as JSON, redacting and cutting as it goes. It is the only code that reads what
 * users log, so every format and output sees the same thing. It reads each value once, changes none and never throws.
 *
 * Text is joined with `+` here and in the JSON format: a template literal costs a conversion call for each part.
 */
export class Encoder {
  /** Bytes that the record may still take. */
  room: number
  /** Whether a string or the top level was cut for lack of room, so that this text must not be used again. */
  ranOut = false
  /** Nested values stop this short of the limit, so that small fields after a huge one survive. */
  private readonly reserve: number
  private readonly ancestors: object[] = []
  /** The keys leading to the value in hand; kept only when there are paths to redact. */
  private readonly path: string[] | undefined
  private depth = 0
  private fieldsLeftOut = 0

  constructor(readonly encoding: EncoderConfig) {
    const { size } = encoding.limits
    this.room = size - Math.min(META_BYTES, size >> 1)
    this.reserve = this.room >> 4
    this.path = encoding.redaction.hasPaths ? [] : undefined
  }

  /** JSON for any value, or `undefined` for one that JSON leaves out. */
  value(value: unknown): string | undefined {
    const { depth, ancestors } = this
    const height = ancestors.length
    try {
      return this.any(value)
    } catch (error) {
      this.depth = depth
      ancestors.length = height
      return this.string(unreadable(error))
    }
  }

  /** Adds top-level fields to `text`, the inside of `details` so far. */
  fields(text: string, source: Source): string {
    try {
      return this.members(text, source, true)
    } catch (error) {
      // Only a Proxy can refuse to list its keys.
      return this.members(text, { _fields: unreadable(error) }, true)
    }
  }

  /** Completes the inside of `details`. */
  finish(text: string): string {
    return this.fieldsLeftOut === 0 ? text : withCutMarker(text, `${this.fieldsLeftOut} more fields`)
  }

  /** What stands between the quotes of a JSON string. */
  escaped(text: string): string {
    if (text.length + this.reserve < this.room && isPlainText(text)) {
      this.room -= text.length + 2
      return text
    }
    return this.carefullyEscaped(text)
  }

  private carefullyEscaped(text: string): string {
    const allowed = Math.max(this.room - this.reserve, this.room >> 3, 64)
    const safe = this.encoding.redaction.inText(head(text, allowed + REDACTION_MARGIN))
    const lines = safe.length * 2 < allowed ? escapedLines(safe) : undefined
    if (lines !== undefined) return this.literal(lines, 2)
    let json = quote(safe)
    let bytes = byteLength(json)
    for (let length = safe.length; bytes > allowed && length > 0; ) {
      length = Math.floor(length * (allowed / bytes) * 0.99)
      json = quote(`${head(safe, length)}[Truncated: ${text.length} characters in all]`)
      bytes = byteLength(json)
      this.ranOut = true
    }
    this.room -= bytes
    return json.slice(1, -1)
  }

  private string(text: string): string {
    return '"' + this.escaped(text) + '"'
  }

  private any(value: unknown): string | undefined {
    switch (typeof value) {
      case 'string':
        return this.string(value)
      case 'number':
        return this.number(value)
      case 'boolean':
        return this.literal(value ? 'true' : 'false')
      case 'object':
        return value === null ? this.literal('null') : this.object(value)
      case 'undefined':
        return undefined
      case 'function':
        return this.string(typeof value.name === 'string' && value.name ? `[Function: ${value.name}]` : '[Function]')
      default:
        return this.string(String(value))
    }
  }

  private number(value: number): string {
    return this.literal(Number.isFinite(value) ? '' + value : `"${value}"`)
  }

  private literal(json: string, quotes = 0): string {
    this.room -= json.length + quotes
    return json
  }

  private object(value: object): string | undefined {
    const { ancestors, encoding } = this
    if (ancestors.includes(value)) return this.literal('"[Circular]"')
    // Lazy values and toJSON can chain without nesting; they count here too.
    if (ancestors.length > encoding.limits.depth * 3) return this.literal(TOO_DEEP)
    const kind = kindOf(value)
    // A collection's stand-in is a copy, too dear to make for what is then cut.
    if (this.depth >= encoding.limits.depth && COPIED.includes(kind)) return this.literal(TOO_DEEP)
    ancestors.push(value)
    let json: string | undefined
    if (kind !== 'fields' && kind !== 'array') json = this.any(substitute(value, kind, encoding))
    else if (hasToJson(value)) json = this.converted(value)
    else json = this.container(value, kind)
    ancestors.pop()
    return json
  }

  private converted(value: { toJSON(): unknown }): string | undefined {
    const result = value.toJSON()
    return result === value ? this.container(value, Array.isArray(value) ? 'array' : 'fields') : this.any(result)
  }

  private container(value: object, kind: 'fields' | 'array'): string {
    if (this.depth >= this.encoding.limits.depth) return this.literal(TOO_DEEP)
    this.depth++
    this.room -= 2
    const json =
      kind === 'array'
        ? '[' + this.items(value as unknown[]) + ']'
        : '{' + this.members('', value as Source, false) + '}'
    this.depth--
    return json
  }

  private items(list: readonly unknown[]): string {
    const { length } = list
    const most = this.encoding.limits.items
    let text = ''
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
      text += comma + (this.value(item) ?? this.literal('null'))
    }
    return text
  }

  private members(start: string, source: Source, isTop: boolean): string {
    const { encoding, path } = this
    const most = encoding.limits.items
    const floor = isTop ? 0 : this.reserve
    let text = start
    let count = 0
    let renamed: Set<string> | undefined
    // V8 reads a property fastest inside for-in, and drops this form of the test for an own key.
    for (const name in source) {
      // biome-ignore lint/suspicious/noPrototypeBuiltins: as above
      if (!Object.prototype.hasOwnProperty.call(source, name)) continue
      if (count >= most || this.room < floor) return this.cutMembers(text, Object.keys(source).length - count, isTop)
      count++
      let key = encoding.key(name)
      if (key.mayClash) {
        renamed ??= new Set([CUT_KEY])
        key = distinctKey(key, source, renamed, encoding)
      }
      this.room -= key.bytes
      path?.push(name)
      let value: unknown
      try {
        value = source[name]
        if (key.isSecret || key.serializer || path) value = this.screened(value, key, isTop)
      } catch (error) {
        value = unreadable(error)
      }
      if (typeof value === 'string') {
        text = text + (text === '' ? key.firstText : key.nextText) + this.escaped(value) + '"'
      } else {
        const json = typeof value === 'number' ? this.number(value) : this.value(value)
        if (json !== undefined) text = text + (text === '' ? key.first : key.next) + json
      }
      path?.pop()
    }
    return text
  }

  /** The value as redaction and serializers leave it. */
  private screened(value: unknown, key: Key, isTop: boolean): unknown {
    if (value === undefined) return undefined
    if (key.isSecret || (this.path && this.encoding.redaction.hidesPath(this.path))) return REDACTED
    return isTop && key.serializer ? unawaited(key.serializer(resolved(value, this.encoding) as never)) : value
  }

  private cutMembers(text: string, count: number, isTop: boolean): string {
    if (!isTop) {
      this.room -= 48
      return withCutMarker(text, `${count} more keys`)
    }
    this.ranOut = true
    this.fieldsLeftOut += count
    return text
  }
}

export function hasToJson(value: object): value is { toJSON(): unknown } {
  return typeof (value as { toJSON?: unknown }).toJSON === 'function'
}

function resolved(value: unknown, encoding: EncoderConfig): unknown {
  return typeof value === 'object' && value !== null && kindOf(value) === 'lazy'
    ? substitute(value, 'lazy', encoding)
    : value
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
  return { ...encoding.key(name), isSecret: key.isSecret, serializer: key.serializer }
}
