import { codeAt } from '../platform/char-code.js'
import { rejection } from '../settings/rejection.js'
import { asBoolean, type OnInvalid, readDuration, readEntries } from '../settings/values.js'
import { OFF_WORDS } from './levels.js'
import { type ScopedRule, scopedRule } from './thresholds.js'

/** One entry of a `throttle` setting: `10/s`, `db=100/min` or `audit=off`. */
export interface ThrottleRule extends ScopedRule {
  /** How many lines of one kind are written in a period. */
  readonly lines: number
  readonly periodMs: number
}

export function readThrottleRules(value: unknown, onInvalid: OnInvalid): ThrottleRule[] {
  const text = [value]
    .flat()
    .join(' ')
    .replace(/ ?\/ ?(?=\d*[a-z]+(?:$|[\s,;]))/gi, '/')
  return readEntries(text, onInvalid, entry =>
    scopedRule(entry, typed => {
      if (OFF_WORDS.includes(typed.toLowerCase()) || (typed !== '0' && asBoolean(typed) === false))
        return { lines: Infinity, periodMs: Infinity }
      const [, lines, count, unit] = /^([1-9]\d*)\/([\d.]*)([a-z]+)$/i.exec(typed) ?? []
      if (lines) return { lines: Number(lines), periodMs: readDuration((count || '1') + unit) }
      throw rejection(typed, 'a rate such as 10/s or 100/min', /^[1-9]\d*$/.test(typed) ? [`${typed}/s`] : [])
    }),
  )
}

const DASH = 0x2d
const UNDERSCORE = 0x5f
const SHORTEST_RANDOM = 8
/** A bit for each of a, e, i, o, u and y, by its place in the alphabet. */
const VOWELS = (1 << 1) | (1 << 5) | (1 << 9) | (1 << 15) | (1 << 21) | (1 << 25)

/**
 * A hash of a message's words, less its numbers and ids, so that the lines of one storm have one key. It allocates
 * nothing, since it is most of what a counted line costs.
 */
export function messageKey(message: string, seed: number): number {
  const end = message.length
  let key = seed
  // A token is words that are joined by `-` or `_`.
  let tokenStart = 0
  let keyBeforeToken = key
  let capitals = 0
  for (let i = 0; i < end; i++) {
    const start = i
    let withLetters = key
    let digits = 0
    let switches = 0
    let isHex = true
    let wasDigit = false
    let code = 0
    for (; i < end; i++) {
      code = codeAt(message, i)
      const lower = code | 0x20
      const isDigit = code >= 0x30 && code <= 0x39
      if (isDigit) digits++
      else if (lower >= 0x61 && lower <= 0x7a) {
        withLetters = mixed(withLetters, code)
        isHex &&= lower <= 0x66
        if (code !== lower) capitals++
      } else break
      if (i > start && isDigit !== wasDigit) switches++
      wasDigit = isDigit
    }
    const length = i - start
    // `user17` and `12ms` keep their letters. A part of a UUID may have no digit.
    const isId =
      digits > 0
        ? isHex || switches > 1 || length >= 20
        : isHex &&
          (length === 0 ||
            length >= 8 ||
            (length === 4 && (code === DASH || codeAt(message, Math.max(start - 1, 0)) === DASH)))
    if (!isId) key = mixed(withLetters, 0x20)
    if (i < end - 1 && (code === DASH || code === UNDERSCORE)) continue
    if (capitals > 1 && isRandom(message, tokenStart, i)) key = keyBeforeToken
    // Other scripts are hashed a character at a time, as they may have no spaces.
    if (code > 0x7f) key = mixed(key, code)
    tokenStart = i + 1
    keyBeforeToken = key
    capitals = 0
  }
  return key
}

/**
 * Whether a token of mixed case has no words in it, as a nanoid or other random text in base 62 or 64. A name in camel
 * case is mostly small letters, and seldom has such oddities as a word with no vowel or a number inside.
 */
function isRandom(message: string, start: number, end: number): boolean {
  const length = end - start
  let small = 0
  let oddities = 0
  let run = 0
  let hasVowel = false
  for (let i = start; i <= end && length >= SHORTEST_RANDOM; i++) {
    const code = i < end ? codeAt(message, i) : 0
    const isSmall = code >= 0x61
    if (!isSmall) {
      if (run > 0 && !hasVowel) oddities++
      if (code >= 0x30 && code <= 0x39 && i + 1 < end && codeAt(message, i + 1) > 0x39) oddities++
      hasVowel = false
    }
    run = isSmall ? run + 1 : 0
    if (isSmall) small++
    hasVowel ||= code > 0x40 && (VOWELS & (1 << code)) !== 0
  }
  return small > 0 && oddities >= (small < 0.6 * length && length >= 16 ? 1 : 2)
}

function mixed(hash: number, code: number): number {
  return Math.imul(hash ^ code, 0x01000193)
}
