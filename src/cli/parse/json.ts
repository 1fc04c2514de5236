// JSON as loggers write it, which `JSON.parse` alone would refuse or change.
import { freeKey } from '../recognise/entry.js'

export const TOO_DEEP: unique symbol = Symbol('too deep')
export const MOST_DEPTH = 1000
export const TOO_DEEP_NOTICE: string = `skipped, as it is nested over ${MOST_DEPTH} deep`

/** With its digits spelt out, the search can take long steps through a text that has none. */
const MANY_DIGITS = new RegExp('\\d'.repeat(16))
const LONG_NUMBER = /[:,[]\s*-?\d{16}/
const NOT_A_NUMBER = /[:,[] ?[+-]?(?:NaN|Inf)/
const BEFORE_COLON = /\s*:/y
const BARE_WORD = /[\w.+-]+/y

/**
 * The value of a text, or `undefined`. Nothing in it is lost: a repeated key gets a leading `_`, and a 64-bit id,
 * `NaN` and `Infinity` become strings.
 */
export function parseJson(text: string): unknown {
  if (text.length > MOST_DEPTH * 2 && isTooDeep(text)) return TOO_DEEP
  const value = attempt(text)
  const isWhole = value === undefined ? !NOT_A_NUMBER.test(text) : !hasLongNumber(text) && hasAllKeys(value, text)
  return isWhole ? value : attempt(repaired(text))
}

/** The place after the string that opens at `start`, or -1. */
export function stringEnd(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let before = end - 1
    while (text.charCodeAt(before) === 0x5c) before--
    if ((end - before) % 2 === 1) return end + 1
  }
  return -1
}

function attempt(text: string): unknown {
  // A failure is thrown, and most of its cost is a stack that nobody reads.
  const { stackTraceLimit } = Error
  try {
    Error.stackTraceLimit = 0
    return JSON.parse(text)
  } catch {
    return undefined
  } finally {
    Error.stackTraceLimit = stackTraceLimit
  }
}

function hasLongNumber(text: string): boolean {
  return MANY_DIGITS.test(text) && LONG_NUMBER.test(text)
}

/** Each key of the text ends in a quote before a colon. A string that looks so only costs the slower way. */
function hasAllKeys(value: unknown, text: string): boolean {
  let count = 0
  for (let at = text.indexOf(':'); at !== -1; at = text.indexOf(':', at + 1)) {
    const before = text.charCodeAt(at - 1)
    if (before === 0x22 || before <= 0x20) count++
  }
  return count === keysIn(value)
}

function keysIn(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let count = 0
  if (Array.isArray(value)) for (const item of value) count += keysIn(item)
  else for (const key in value) count += 1 + keysIn((value as Record<string, unknown>)[key])
  return count
}

function repaired(text: string): string {
  const open: Set<string>[] = []
  let result = ''
  let copied = 0
  const replace = (start: number, end: number, value: string): void => {
    result += text.slice(copied, start) + JSON.stringify(value)
    copied = end
  }
  for (let at = 0, end = 1; at < text.length; at = end++) {
    const char = text[at]
    if (char === '{') open.push(new Set())
    else if (char === '}') open.pop()
    else if (char === '"') {
      end = stringEnd(text, at)
      if (end === -1) break
      BEFORE_COLON.lastIndex = end
      const keys = BEFORE_COLON.test(text) ? open.at(-1) : undefined
      if (!keys) continue
      const written = text.slice(at + 1, end - 1)
      const key = written.includes('\\') ? String(attempt(text.slice(at, end))) : written
      const free = keys.has(key) ? freeKey(key, name => keys.has(name)) : key
      keys.add(free)
      if (free !== key) replace(at, end, free)
    } else {
      BARE_WORD.lastIndex = at
      const word = BARE_WORD.exec(text)?.[0] ?? ' '
      end = at + word.length
      const isRounded = /^-?\d{16,}$/.test(word) && String(Number(word)) !== word
      if (isRounded || /^[+-]?(?:NaN|Inf|Infinity)$/.test(word)) replace(at, end, word)
    }
  }
  return result + text.slice(copied)
}

export function isTooDeep(json: string): boolean {
  let depth = 0
  for (let at = 0; at < json.length; at++) {
    const char = json[at]
    if (char === '"') at = stringEnd(json, at) - 1
    else if (char === '}' || char === ']') depth--
    else if ((char === '{' || char === '[') && ++depth > MOST_DEPTH) return true
    if (at < 0) break
  }
  return false
}
