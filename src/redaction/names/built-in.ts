// What a name means with no setting.
import * as tables from './tables.js'
import { isIn, type Secrecy } from './tables.js'
import { isRemark, LONGEST_WORD, normalise, wordsOf } from './words.js'

const ENDINGS: readonly string[] = tables.ENDINGS.split(' ').map(normalise)
const VARIABLE = /(?:^|[./$])[A-Z][A-Z\d]*(?:_+[A-Z\d]+)+$/

/** The last word of every secret's name. */
export const NAME_KEYWORDS: readonly string[] = [
  ...new Set(
    [tables.ENDINGS, tables.SIGNATURES, ...Object.values(tables.LAST_WORDS)]
      .join(' ')
      .split(' ')
      .map(name => name.slice(name.lastIndexOf('-') + 1)),
  ),
]

let secrecyByLastWords: ReadonlyMap<string, Secrecy> | undefined

const hasEnding = (name: string, endings: readonly string[]): boolean => endings.some(ending => name.endsWith(ending))

export const hasSecretEnding = (key: string): boolean => hasEnding(normalise(key), ENDINGS)

/** `added` are the setting's own endings, which a variant may follow as it may ours. */
export function secrecyOf(key: string, added: readonly string[]): Secrecy | undefined {
  const name = key.slice(-LONGEST_WORD)
  const words = wordsOf(name)
  const isVariable = VARIABLE.test(name)
  const secrecy = hasSecretEnding(key) ? 'all' : ofStem([...words], added)
  if (!secrecy) return isVariable ? ofVariable(words) : undefined
  if (isHarmlessToken(words, isVariable)) return undefined
  return secrecy === 'all' && tables.MEASUREMENT.test(words.join(' ')) ? 'contents' : secrecy
}

/** Takes forms and variants off the end, until a secret's name is left. */
function ofStem(words: string[], added: readonly string[]): Secrecy | undefined {
  let isForm = false
  for (let isWhole = true; words.length > 0; isWhole = false) {
    if (!isWhole && !isForm && hasEnding(words.join(''), [...ENDINGS, ...added])) return 'all'
    const secrecy = ofLastWords(words)
    if (secrecy) return isForm && secrecy !== 'scalars' ? 'text' : secrecy
    const last = words.pop()
    if (isIn(tables.FORMS, last)) isForm = true
    else if (!isIn(tables.VARIANTS, last)) break
  }
  return undefined
}

function ofLastWords(words: readonly string[]): Secrecy | undefined {
  secrecyByLastWords ??= new Map(
    Object.entries(tables.LAST_WORDS).flatMap(([secrecy, names]) =>
      names.split(' ').map((name): [string, Secrecy] => [normalise(name), secrecy as Secrecy]),
    ),
  )
  const last = words.at(-1) ?? ''
  if (tables.COUNT.test(words.join(''))) return undefined
  if (/passw(?:or)?d$/.test(last)) return 'scalars'
  if (hasEnding(words.join(''), ENDINGS)) return 'contents'
  return secrecyByLastWords.get(words.slice(-2).join('')) ?? secrecyByLastWords.get(last)
}

/** A variable is set once, so `PAGE_TOKEN` is no cursor. */
function isHarmlessToken(words: readonly string[], isVariable: boolean): boolean {
  const stem = words.join(' ').replace(/ ?tokens?$/, '')
  const before = stem.split(' ')
  if (stem === words.join(' ') || before.some(word => isIn(tables.CREDENTIAL_WORDS, word))) return false
  if (isVariable)
    return !/^(?:page|cursor)$/.test(stem) && isIn(tables.HARMLESS_TOKENS, before.join('').replace(/^next(?=.)/, ''))
  const endings = [before.at(-1), before.slice(-2).join(''), before.at(-1)?.replace(/^next(?=.)/, '')]
  return endings.some(ending => isIn(tables.HARMLESS_TOKENS, ending))
}

function ofVariable(words: readonly string[]): Secrecy | undefined {
  const at = words.findLastIndex(word => isIn(tables.QUALIFIED, word))
  const [stem, rest] = [words.slice(0, at + 1), words.slice(at + 1).filter(word => !isIn(tables.VARIANTS, word))]
  const describes = (word: string | undefined): boolean => isIn(tables.DESCRIPTIONS, word) || isRemark(word ?? '')
  if (at === -1 || describes(rest[0]) || describes(rest.at(-1)) || isHarmlessToken(stem, true)) return undefined
  const secrecy = ofLastWords(stem)
  // `PASS_RATE` and `KEY_UP` begin with another sense of the word.
  if (secrecy || at === 0) return secrecy === 'text' ? (at === 0 ? undefined : 'contents') : secrecy
  const isHarmless = isIn(tables.HARMLESS_KEYS, stem.at(-2)) || stem.includes('public') || isRemark(stem.at(-2) ?? '')
  return isHarmless || /^(?:table|db)?primarykey$/.test(stem.join('')) ? undefined : 'contents'
}

export const isSignature = (name: string): boolean => isIn(tables.SIGNATURES, wordsOf(name).at(-1))

/** Values that an ambiguous name often has in its other meaning: a shell's `PWD`, and the `credentials` of `fetch`. */
export function hasOtherMeaning(name: string, value: string): boolean {
  return /^pwd$/i.test(name) ? /^(?:\/|[A-Z]:\\)/.test(value) : /^(?:include|omit|same-origin)$/.test(value)
}

export function hidesNumbers(secrecy: Secrecy): boolean {
  return secrecy === 'all' || secrecy === 'scalars'
}

/** Whether the text under `key` is hidden, inside an object whose own name has this secrecy. */
export function hidesInside(secrecy: Secrecy, key: string): boolean {
  if (secrecy === 'text') return /^(?:key|value|access|refresh|basic)$/i.test(key)
  // `sid` and `session_id` are a cookie's name, and say nothing of whose it is.
  return !tables.IDENTITY.test(wordsOf(key).at(-1) ?? '') || /s(?:ess(?:ion)?)?[-_.]?id$/i.test(key)
}
