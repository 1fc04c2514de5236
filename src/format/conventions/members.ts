// The members of an object that is already JSON. A shape changes few of them, so only those are ever parsed.
import { isObject } from '../../record/info.js'
import { toJson } from '../../record/text/quote.js'

/** Each key as it stands between its quotes, with the JSON of its value. */
export type Members = Map<string, string>

const QUOTE = 0x22
const COMMA = 0x2c
const BACKSLASH = 0x5c
const OPEN_BRACKET = 0x5b
const CLOSE_BRACKET = 0x5d
const OPEN_BRACE = 0x7b
const CLOSE_BRACE = 0x7d

/** Splits the inside of an object as the encoder writes it, with no space between its tokens. */
export function membersIn(json: string): Members {
  const members: Members = new Map()
  for (let start = 0; start < json.length; ) {
    const keyEnd = closingQuote(json, start)
    const end = endOfValue(json, keyEnd + 2)
    members.set(json.slice(start + 1, keyEnd), json.slice(keyEnd + 2, end))
    start = end + 1
  }
  return members
}

export function joined(members: Members): string {
  let json = ''
  for (const [key, value] of members) json += (json === '' ? '"' : ',"') + key + '":' + value
  return json
}

/** The member's value, if that is an object. */
export function objectAt(members: Members, key: string): Record<string, unknown> | undefined {
  const json = members.get(key)
  const value: unknown = json?.startsWith('{') && JSON.parse(json)
  return isObject(value) ? value : undefined
}

/** Adds a member, unless the value is missing or the app has used the key itself. */
export function add(members: Members, key: string, value: unknown): void {
  if (value !== undefined && !members.has(key)) members.set(key, toJson(value))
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
  for (let at = start; at < json.length; at++) {
    const code = json.charCodeAt(at)
    if (code === QUOTE) at = closingQuote(json, at)
    else if (code === OPEN_BRACE || code === OPEN_BRACKET) depth++
    else if (code === CLOSE_BRACE || code === CLOSE_BRACKET) depth--
    else if (code === COMMA && depth === 0) return at
  }
  return json.length
}
