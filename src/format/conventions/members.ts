// The members of an object that is already JSON. A shape moves or renames a few of them, and reads hardly any.
import {
  BACKSLASH,
  type ByteBuffer,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  fragmentOf,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
  textOf,
} from '../../json/byte-buffer.js'
import { memo } from '../../json/memo.js'
import { quote, unquote } from '../../json/quote.js'
import { MESSAGE_KEYS } from '../../record/info.js'
import type { LogRecord } from '../../record/record.js'
import type { Place, RecordBuffer } from '../../record/record-buffer.js'

/** A value that stands in a record's buffer, at the place of that number. */
class Encoded {
  readonly place: Place

  constructor(
    readonly buffer: RecordBuffer,
    readonly index: number,
  ) {
    this.place = buffer.places[index] as Place
  }
}

/** JSON as text, JSON in a buffer, or an object. */
export type Value = string | Encoded | Members

/** As a `Map`, which takes longer to make than a few keys take to search. */
export class Members {
  readonly keys: string[] = []
  readonly values: Value[] = []

  has(key: string): boolean {
    return this.keys.includes(key)
  }

  get(key: string): Value | undefined {
    const index = this.keys.indexOf(key)
    return index === -1 ? undefined : this.values[index]
  }

  /** With `undefined`, it deletes the member. */
  set(key: string, value: Value | undefined): this {
    const { keys, values } = this
    const index = keys.indexOf(key)
    if (value !== undefined) {
      if (index === -1) this.push(key, value)
      else values[index] = value
    } else if (index !== -1) {
      for (let i = index + 1; i < keys.length; i++) {
        keys[i - 1] = keys[i] as string
        values[i - 1] = values[i] as Value
      }
      keys.pop()
      values.pop()
    }
    return this
  }

  /** `set`, for a key that is known to be new. */
  push(key: string, value: Value): void {
    this.keys.push(key)
    this.values.push(value)
  }

  /** Adds a member, unless the value is missing or the app has used the key itself. */
  add(key: string, value: Value | undefined): this {
    if (value !== undefined && !this.has(key)) this.push(key, value)
    return this
  }

  /** Gives a member as many leading underscores as make its key free. */
  moveAside(key: string, taken?: ReadonlySet<string>): void {
    const value = this.get(key)
    if (value === undefined) return
    let free = `_${key}`
    while (this.has(free) || taken?.has(free)) free = `_${free}`
    this.set(key, undefined).push(free, value)
  }
}

/** Keys of two scopes can become one when they are mended. Among more details than this, that is not looked for. */
const MOST_COMPARED = 256

const labelOf = memo(key => fragmentOf(`${quote(key)}:`))

function detailsOf(record: LogRecord): Members {
  const { buffer } = record
  if (!buffer) return membersIn(record.details)
  const details = new Members()
  for (let i = 0; i < buffer.count; i++) {
    const { name, isInner } = buffer.places[i] as Place
    if (!isInner) put(details, name, new Encoded(buffer, i))
  }
  return details
}

/** Whether any detail's key passes the test. */
export function hasDetail(record: LogRecord, test: (key: string) => boolean): boolean {
  const { buffer } = record
  if (!buffer) return detailsOf(record).keys.some(test)
  for (let i = 0; i < buffer.count; i++) {
    const { name, isInner } = buffer.places[i] as Place
    if (!isInner && test(name)) return true
  }
  return false
}

/** The details, less one that only repeats the message. */
export function detailsBesideMessage(record: LogRecord): Members {
  const details = detailsOf(record)
  for (const key of MESSAGE_KEYS) {
    const value = details.get(key)
    if (value !== undefined && record.message !== '""' && jsonOf(value) === record.message) details.set(key, undefined)
  }
  return details
}

function put(members: Members, key: string, value: Value): void {
  if (members.keys.length < MOST_COMPARED) members.set(key, value)
  else members.push(key, value)
}

/** The members of a value, if that is an object. */
export function membersOf(value: Value | undefined): Members | undefined {
  if (value instanceof Members) return value
  if (value === undefined || firstByteOf(value) !== OPEN_BRACE) return undefined
  if (typeof value === 'string') return membersIn(value)
  const { buffer, index, place } = value
  let first = index
  while (!place.isInner && first > 0 && buffer.places[first - 1]?.isInner) first--
  // The encoder has no places for what lies deeper, or for an object that redaction has rewritten.
  if (first === index) return membersIn(jsonOf(value))
  const members = new Members()
  for (let i = first; i < index; i++) members.push((buffer.places[i] as Place).name, new Encoded(buffer, i))
  return members
}

export function firstByteOf(value: Value): number | undefined {
  if (typeof value === 'string') return value.charCodeAt(0)
  return value instanceof Members ? OPEN_BRACE : value.buffer.json.bytes[value.place.start]
}

export function isString(value: Value | undefined): value is Value {
  return value !== undefined && firstByteOf(value) === QUOTE
}

export function jsonOf(value: Value): string {
  if (typeof value === 'string') return value
  return value instanceof Members
    ? textOf(out => appendValue(out, value))
    : value.buffer.json.text(value.place.start, value.place.end)
}

/** Appends them to an object that is open. */
export function appendMembers(out: ByteBuffer, { keys, values }: Members): void {
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i] as string
    const value = values[i] as Value
    if (out.bytes[out.length - 1] !== OPEN_BRACE) out.appendByte(COMMA)
    if (value instanceof Encoded && value.place.name === key) {
      // Neighbours that have not been touched are copied as one.
      let last = value
      for (let next = values[i + 1]; follows(next, last) && next.place.name === keys[i + 1]; next = values[++i + 1])
        last = next
      out.appendRange(value.buffer.json, value.place.keyStart, last.place.end)
    } else {
      out.append(labelOf(key))
      appendValue(out, value)
    }
  }
}

function follows(next: Value | undefined, last: Encoded): next is Encoded {
  return next instanceof Encoded && next.place.keyStart === last.place.end + 1
}

function appendValue(out: ByteBuffer, value: Value): void {
  if (typeof value === 'string') out.appendText(value)
  else if (value instanceof Encoded) out.appendRange(value.buffer.json, value.place.start, value.place.end)
  else {
    out.appendByte(OPEN_BRACE)
    appendMembers(out, value)
    out.appendByte(CLOSE_BRACE)
  }
}

/** Splits an object as the encoder writes it, with no space between its tokens. */
function membersIn(json: string): Members {
  const members = new Members()
  for (let start = 1; start < json.length - 1; ) {
    const keyEnd = closingQuote(json, start)
    const end = endOfValue(json, keyEnd + 2)
    put(members, unquote(json.slice(start, keyEnd + 1)), json.slice(keyEnd + 2, end))
    start = end + 1
  }
  return members
}

function closingQuote(json: string, opening: number): number {
  for (let at = json.indexOf('"', opening + 1); at !== -1; at = json.indexOf('"', at + 1)) {
    let before = at - 1
    while (json.charCodeAt(before) === BACKSLASH) before--
    if ((at - before) % 2 === 1) return at
  }
  return json.length
}

function endOfValue(json: string, start: number): number {
  let depth = 0
  for (let at = start; at < json.length - 1; at++) {
    const code = json.charCodeAt(at)
    if (code === QUOTE) at = closingQuote(json, at)
    else if (code === OPEN_BRACE || code === OPEN_BRACKET) depth++
    else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) depth--
    else if (code === COMMA && depth === 0) return at
  }
  return json.length - 1
}
