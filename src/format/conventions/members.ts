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

export type Members = Map<string, Value>

const labelOf = memo(key => fragmentOf(`${quote(key)}:`))

export function detailsOf(record: LogRecord): Members {
  const { buffer } = record
  if (!buffer) return membersIn(record.details)
  const details: Members = new Map()
  for (let i = 0; i < buffer.count; i++) {
    const { name, isInner } = buffer.places[i] as Place
    if (!isInner) details.set(name, new Encoded(buffer, i))
  }
  return details
}

/** The members of a value, if that is an object. */
export function membersOf(value: Value | undefined): Members | undefined {
  if (value instanceof Map) return value
  if (value === undefined || firstByteOf(value) !== OPEN_BRACE) return undefined
  if (typeof value === 'string') return membersIn(value)
  const { buffer, index, place } = value
  let first = index
  while (!place.isInner && first > 0 && buffer.places[first - 1]?.isInner) first--
  // The encoder has no places for what lies deeper, or for an object that redaction has rewritten.
  if (first === index) return membersIn(jsonOf(value))
  const members: Members = new Map()
  for (let i = first; i < index; i++) members.set((buffer.places[i] as Place).name, new Encoded(buffer, i))
  return members
}

export function firstByteOf(value: Value): number | undefined {
  if (typeof value === 'string') return value.charCodeAt(0)
  return value instanceof Map ? OPEN_BRACE : value.buffer.json.bytes[value.place.start]
}

export function isString(value: Value | undefined): value is Value {
  return value !== undefined && firstByteOf(value) === QUOTE
}

export function jsonOf(value: Value): string {
  if (typeof value === 'string') return value
  return value instanceof Map
    ? textOf(out => appendValue(out, value))
    : value.buffer.json.text(value.place.start, value.place.end)
}

/** Appends them to an object that is open. */
export function appendMembers(out: ByteBuffer, members: Members): void {
  members.forEach((value, key) => {
    if (out.bytes[out.length - 1] !== OPEN_BRACE) out.appendByte(COMMA)
    out.append(labelOf(key))
    appendValue(out, value)
  })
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

/** Adds a member, unless the value is missing or the app has used the key itself. */
export function add(members: Members, key: string, value: Value | undefined): void {
  if (value !== undefined && !members.has(key)) members.set(key, value)
}

/** Gives a member as many leading underscores as make its key free. */
export function moveAside(members: Members, key: string, taken?: ReadonlySet<string>): void {
  const value = members.get(key)
  if (value === undefined) return
  let free = `_${key}`
  while (members.has(free) || taken?.has(free)) free = `_${free}`
  members.set(free, value)
  members.delete(key)
}

/** Splits an object as the encoder writes it, with no space between its tokens. */
function membersIn(json: string): Members {
  const members: Members = new Map()
  for (let start = 1; start < json.length - 1; ) {
    const keyEnd = closingQuote(json, start)
    const end = endOfValue(json, keyEnd + 2)
    members.set(unquote(json.slice(start, keyEnd + 1)), json.slice(keyEnd + 2, end))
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
