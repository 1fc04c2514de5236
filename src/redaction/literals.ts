// Finds where a value ends, in JSON, SQL, a shell's words or an inspected object, whole or cut short.
import { hidesInside, hidesNumbers } from './names/built-in.js'
import type { Secrecy } from './names/tables.js'
import { isPlaceholder, LONGEST_WORD } from './names/words.js'
import type { Scan } from './scan.js'

/** The inside of a string, and the place after its closing quote. */
export interface Quoted {
  readonly start: number
  readonly end: number
  readonly after: number
}

const OPENING_QUOTE = /\\{0,15}["'`]/y
const TRIPLE_QUOTE = /"""|'''\r?\n/y
const AFTER_STRING = /[\s,;)\]}\\]|\.(?!\S)|$/y
const MAY_END_VALUE = /[\0- "'`\\&#,;|<>()[\]{}]/g
const NEXT_PAIR = /[\s"'`&|]|\\+["'n]|$|[\w.%[\]-]{1,40}(?: \w{1,16}){0,2}=(?![=\s]|$)|[\w.%[\]-]{1,40}=[&;]/y
const WORD_CHARACTER = /\w/y
const ESCAPE = /\\{1,16}(?:["'nrt]|u001b|x1b)/iy
const IN_BRACKETS = /[[\]{}]|\\{0,15}["'`]|[\w$.+-]+/g
const KEY_END = /[ \t]{0,8}(?::|=>)/y

/**
 * The string that opens at `at`, if one does. Inside another string its quotes are escaped, once for each level:
 * `"`, `\"`, `\\\"`. One that is never closed ends with its first line, or with the string around it.
 */
export function quotedAt(scan: Scan, at: number): Quoted | undefined {
  const { text } = scan
  const start = scan.skip(OPENING_QUOTE, at)
  if (start === at) return undefined
  const quote = text[start - 1]
  const level = start - 1 - at
  const triple = scan.match(TRIPLE_QUOTE, at) ? text.indexOf(text.slice(at, at + 3), at + 3) : -1
  if (triple !== -1) return { start: at + 3, end: triple, after: triple + 3 }
  let slashes = 0
  let lineEnd: number | undefined
  let end = text.length
  for (let i = start; i < end; i++) {
    const char = text[i]
    if (char === '\n') lineEnd ??= i
    if (char === quote && slashes < level) end = i - slashes
    else if (char === quote && slashes % (2 * level + 2) === level) {
      // SQL writes a quote inside a string twice.
      if (quote === "'" && text[i + 1] === quote) i++
      // On a later line, the quote may open something else.
      else if (lineEnd !== undefined && !scan.match(AFTER_STRING, i + 1)) break
      else return { start, end: i - level, after: i + 1 }
    }
    slashes = char === '\\' ? slashes + 1 : 0
  }
  return { start, end: lineEnd ?? end, after: lineEnd ?? end }
}

/** Hides a string's inside unless it is a placeholder, and returns the place after it. */
export function hideQuoted(scan: Scan, { start, end, after }: Quoted): number {
  if (!isPlaceholder(scan.text.slice(start, end))) scan.hide(start, end)
  return after
}

/**
 * The end of a value without quotes. Punctuation may be part of a password, so it ends the value only where the text
 * around plainly goes on: at the next `name=`, before a space, or at a bracket that the value did not open.
 */
export function bareEnd(scan: Scan, start: number, isInQuery = false, limit: number = scan.text.length): number {
  const { text } = scan
  const window = limit < text.length ? text.slice(0, limit) : text
  let open = 0
  let end = window.length
  MAY_END_VALUE.lastIndex = start
  while (MAY_END_VALUE.test(window)) {
    const next = MAY_END_VALUE.lastIndex
    const char = text[next - 1] as string
    if ('([{'.includes(char)) open++
    else if (')]}'.includes(char) && open > 0) open--
    else if (endsValue(scan, char, next, isInQuery)) {
      end = next - 1
      break
    }
  }
  // A full stop or a colon belongs to the sentence.
  return end > start + 1 && /^[^.][.:]$/.test(text.slice(end - 2, end)) ? end - 1 : end
}

/** As much of a value without quotes as a verdict needs. */
export function wordAt(scan: Scan, start: number, isInQuery = false): string {
  return scan.text.slice(start, bareEnd(scan, start, isInQuery, start + LONGEST_WORD))
}

function endsValue(scan: Scan, char: string, next: number, isInQuery: boolean): boolean {
  if (char <= ' ' || (isInQuery && (char === '&' || char === '#'))) return true
  if (char === '#') return false
  if (char === '\\') return scan.match(ESCAPE, next - 1) !== null
  if (char === '<') return scan.text[next] === '/'
  if ('&,;|'.includes(char)) return scan.match(NEXT_PAIR, next) !== null
  return scan.match(WORD_CHARACTER, next) === null
}

/** Hides what a name of this secrecy hides in the list or object that opens at `at`. Keys and layout stay. */
export function hideInBrackets(scan: Scan, at: number, secrecy: Secrecy, quote = ''): void {
  if (at < scan.readUpTo.brackets) return
  const outer: boolean[] = []
  let isHidden = true
  let next = at
  do {
    const match = scan.match(IN_BRACKETS, next)
    if (!match) {
      next = scan.text.length
      break
    }
    const [token] = match
    const quoted = quotedAt(scan, match.index)
    next = quoted?.after ?? match.index + token.length
    if (token === '[' || token === '{') outer.push(isHidden)
    else if (token === ']' || token === '}') isHidden = outer.pop() ?? false
    else if (scan.match(KEY_END, next)) {
      const key = quoted ? scan.text.slice(quoted.start, quoted.end) : token
      isHidden = secrecy === 'all' || hidesInside(secrecy, key.slice(-LONGEST_WORD))
    } else if (isHidden && quoted) hideQuoted(scan, quoted)
    else if (isHidden && hidesNumbers(secrecy) && /^\d{4}/.test(token)) scan.hide(match.index, next, quote)
  } while (outer.length > 0)
  scan.readUpTo.brackets = next
}
