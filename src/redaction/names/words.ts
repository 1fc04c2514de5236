// Tells a secret from the prose or the placeholder that may stand in its place.
import { isIn, NUMBERED, REMARKS } from './tables.js'

/** A verdict on a value reads no more of it than this, which keeps scanning linear. */
export const LONGEST_WORD = 64

/** Literals, bind parameters, variables, format verbs and masks. */
const PLACEHOLDER =
  /^(?:true|false|null|undefined|nil|none|NaN|default|\?\d*|[$:]\d{1,3}|@p?_?\d{1,3}|%[sdjo]|%\(\w+\)s|\$\{[\w.]*\}?|\{\{?[a-z_. -]*\}{0,2}|<[a-z_ -]*>?|\*+|x{3,}|\.{3}|…|\[(?:redacted|filtered|hidden|masked|object|array|function|circular|truncated)\b[^\]]*\]?)$/i

const ERROR_CODE = /^(?:E(?:CONN|HOST|NET|NO|TIME|ACCES|PERM|PIPE|AI_|INVAL|AUTH)[A-Z]*|ERR?_\w+|SIG[A-Z]{3,6}\d?)$/
const IDENTIFIER = /^[$_]?[A-Za-z]+(?:[_.-]+[A-Za-z]+)*$/
const WORD = /^[A-Z]?[a-z\u00c0-\uffff]+(?:['_./-][A-Z]?[a-z\u00c0-\uffff]+)*[!?]?$/
const NO_WORD = /^(?:\W*|\d{1,3}(?:\.\d+)?[a-z%]{0,2}|[A-Z])$|^(?:\w+:\/\/|arn:|[.~]*\/[a-z.]+\/|\d{4}-\d\d-\d\d)/
const SENTENCE = /\b(?:is|are|was|must|should|may|not|cannot|too|required|invalid|expected|least|password|token)\b/i

export const isPlaceholder = (value: string): boolean => value.length <= LONGEST_WORD && PLACEHOLDER.test(value)

export const isNumber = (value: string): boolean => /^-?\d+(?:\.\d+)?n?$/.test(value)

/** As a field, a header or a variable is named: letters, and digits only where names have them. */
export const isIdentifier = (value: string): boolean =>
  value.length <= LONGEST_WORD && IDENTIFIER.test(value.replace(NUMBERED, 'n'))

export const normalise = (key: string): string => key.toLowerCase().replace(/[-_ ]/g, '')

/** `swordfish`, `Path`, `sign-in`. */
export const isWord = (value: string): boolean => value.length <= 32 && WORD.test(value)

/** `is too short`, as a validator says under a field's name. */
export const isSentence = (value: string): boolean => value.includes(' ') && SENTENCE.test(value)

/** The lower-case words of a name in any spelling: `x-APIKey2` gives x, api and key. */
export function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map(word => word.toLowerCase())
}

/** `expired`, `not-found`, `TokenExpiredError`, `ETIMEDOUT`. `share` of its words must be remarks. */
export function isRemark(value: string, share = 0.5): boolean {
  if (value.length >= LONGEST_WORD) return false
  if (ERROR_CODE.test(value) || isIn(REMARKS, value.toLowerCase())) return true
  const words = IDENTIFIER.test(value) ? wordsOf(value) : []
  // Random letters also fall into pieces such as `no` and `ok`, among pieces of one letter.
  if (words.length === 0 || words.some(word => word.length === 1)) return false
  return /(?:Error|Exception)$/.test(value) || words.filter(word => isIn(REMARKS, word)).length >= words.length * share
}

/** People choose these, and often of ordinary words. */
export const isPasswordName = (name: string): boolean => /passw|phrase|mnemonic/i.test(name)

/** Whether a sentence could go on with this: a word, a remark, a small number, punctuation, a date or an address. */
export const isProse = (value: string): boolean => isWord(value) || NO_WORD.test(value) || isRemark(value)

/** Whether it mixes letters and digits, as generated secrets do and words do not. */
export function looksGenerated(value: string, leastLength: number): boolean {
  return value.length >= leastLength && /\d/.test(value) && /[A-Za-z]/.test(value) && !/\s/.test(value)
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text)
  } catch {
    return text
  }
}
