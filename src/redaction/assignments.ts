// What follows a secret's name and an operator: the secret, a placeholder, or the rest of a sentence.
import { bareEnd, hideInBrackets, hideQuoted, type Quoted, quotedAt, wordAt } from './literals.js'
import { hasOtherMeaning, hidesNumbers } from './names/built-in.js'
import type { Secrecy } from './names/tables.js'
import {
  isNumber,
  isPasswordName,
  isPlaceholder,
  isProse,
  isRemark,
  isSentence,
  isWord,
  LONGEST_WORD,
  looksGenerated,
} from './names/words.js'
import type { Scan } from './scan.js'

/** A secret's name, and its place in the text. */
export interface Name {
  readonly text: string
  readonly start: number
  readonly end: number
  readonly secrecy: Secrecy
}

const CLOSES_STRING = /\\*["'`](?:[,;)\]}]?(?:\s|$)|[,:]\\*["']|[)\]}][,)\]}])/y
const CALL = /[A-Za-z_][\w.]{1,24}\((?=\\*["'`$?:@)]|[a-z_.]+[,)])/y
const BRACKETS = /(?:[A-Z]\w{0,32}(?:\(\d+\))? |\[Object: null prototype\] )?(?=[[{](?:\s|\\*["'[{]|\d+[,\]]))/y
const BRACED = /\{(?:[^}\n]|\}\}){1,256}\}(?=;|$)/y
const UP_TO_SEMICOLON = /[^;=\n"']{1,128}(?=;)/y
const CLAUSE_END = /\.?[ \t]*(?:$|[\r\n,;)\]}"'#]|\\+[rn"])/y
const WORDS = /^[a-z\u00c0-\uffff]+(?:['_./-][a-z\u00c0-\uffff]+)*[!?]?$/i
/** Up to the next `name:` or `name=`. */
const MORE_WORDS = /(?: [a-z\d\u00c0-\uffff'!?-]{1,32}(?![\w\u00c0-\uffff'!?:=-])){0,24}/iy
/** What a reason may begin with: `HTTP 502`, `S3 is down`, `refreshSession failed`. */
const TERM = /^(?:[A-Z]{1,5}\d?|O?Auth\d|HTTPS?\/[\d.]+|[A-Z]?[a-z]{2,}(?:[A-Z][a-z]{2,})+|[\d.]{7,15}:\d+)$/
const DURATION = /^[\d.,]{1,9}(?:[mun]?s|min)$/
const FOLDED_LINE = /\r?\n( {1,64})(?!at )[^\s:#][^:\r\n]{0,256}(?=[\r\n]|$)/y
const FAILURE = /\b(?:fail\w*|error|unable|cannot|not)\b|n't /i
const PREPOSITION = /^ (?:from|for|by|in|on|at|to|with|after|since|\w+ly)\b/
const SCHEME =
  /(?:Bearer|Basic|Token|Bot|Digest|Negotiate|NTLM|OAuth|DPoP|Api-?Key|Key|Splunk|SharedKey|AWS4?[\w-]{0,24}) +/iy
const SCHEME_PARAMETERS = /(?:\w{1,32}=(?:\\*"[^"\n]*"|[^\s,"'=]+)(?:, ?(?=\w{1,32}=))?)+/y
const COOKIE = /([^\s=;,"'\\]{1,128})=(\\*"[^"\s;]+"|[^\s;,"'\\]*)(?:(?:, [^;=\n"']{1,32})?; ?)?/y
const COOKIE_ATTRIBUTE = /^(?:path|domain|expires|max-age|samesite|priority)$/i

/** After `name=`, which is seldom prose. */
export function hideAssigned(scan: Scan, name: Name, at: number): number | undefined {
  const { text } = scan
  const lead = text[name.start - 1] ?? ' '
  const isInQuery = '?&#'.includes(lead)
  const quoted = quotedAt(scan, at)
  if (quoted) return hideString(scan, name, at, quoted, false)
  const word = wordAt(scan, at, isInQuery)
  if (word === '' || /^(?:true|false|null|\[Redacted\]?)$/.test(word)) return undefined
  if (name.secrecy !== 'all' && staysUnder(name, word)) return undefined
  if (isInQuery) return scan.hide(at, bareEnd(scan, at, true))
  if (hasScheme(scan, name, at)) return hideCredentials(scan, scan.skip(SCHEME, at))
  // One digit is a switch or a count.
  if (/^\d$/.test(word) || isStandIn(name, word)) return undefined
  if (scan.match(CALL, at)) return hideArgument(scan, at)
  if (scan.match(BRACKETS, at)) return hideStructure(scan, name, at)
  // A connection string's password may hold spaces, and anything between braces.
  const inConnectionString = lead === ';' ? Math.max(scan.skip(BRACED, at), scan.skip(UP_TO_SEMICOLON, at)) : at
  return scan.hide(at, Math.max(bareEnd(scan, at), inConnectionString))
}

/** After `name:` or `name = `, where a sentence may go on. `quote` is the one that closed the name, if any. */
export function hideAfterColon(scan: Scan, name: Name, at: number, quote: string): number | undefined {
  const lead = scan.before(name.start, 16)
  // The end of a path or of an ARN, a parser's complaint, or the type of a GraphQL variable.
  const isOtherColon = /(?:\/|\w:|[Uu]nexpected )$/.test(lead) || name.text.startsWith('$')
  if (isOtherColon && scan.text[name.end] === ':') return undefined
  const quoted = quotedAt(scan, at)
  if (quoted) return hideString(scan, name, at, quoted, quote !== '')
  if (scan.match(BRACKETS, at)) return hideStructure(scan, name, at)
  if (scan.match(CALL, at)) return hideArgument(scan, at)
  if (/cookies?$/i.test(name.text) && scan.match(COOKIE, at)) return hideCookies(scan, at)
  if (hasScheme(scan, name, at)) return hideCredentials(scan, scan.skip(SCHEME, at))
  const word = wordAt(scan, at)
  const number = quote === '' ? undefined : /^-?\d[\d.]*(?=$|[,}\]])/.exec(word)?.[0]
  if (number !== undefined)
    return hidesNumbers(name.secrecy) ? scan.hide(at, at + number.length, quote.endsWith('"') ? quote : '') : undefined
  if (word === '' || isStandIn(name, word) || (name.secrecy !== 'all' && staysUnder(name, word))) return undefined
  const isLast = word.length >= LONGEST_WORD - 1 || scan.match(CLAUSE_END, at + word.length) !== null
  // `auth: user42 signed in` is a label, and `invalid token: signature` a reason.
  if (name.secrecy === 'text' && !(isLast && looksGenerated(word, 2)) && !/[_-]/.test(name.text)) return undefined
  const isInSentence = /[A-Za-z] $/.test(lead)
  if (isPasswordName(name.text) && WORDS.test(word)) return hidePassphrase(scan, name, at, isInSentence)
  if (isProse(word) && !(isLast && !isInSentence && isWord(word) && !isRemark(word))) return undefined
  const mayBeReason = isInSentence && name.secrecy !== 'scalars' && !isPasswordName(name.text)
  if (mayBeReason && (DURATION.test(word) || (!isLast && TERM.test(word)))) return undefined
  const end = bareEnd(scan, at)
  const rest = isPasswordName(name.text) && !isInSentence ? scan.match(MORE_WORDS, end)?.[0] : undefined
  return scan.hide(at, rest && !PREPOSITION.test(rest) && !saysSomething(rest) ? end + rest.length : end)
}

/** Words after `password:` are the password, unless they say something about it. */
function hidePassphrase(scan: Scan, name: Name, at: number, isInSentence: boolean): number | undefined {
  const firstEnd = bareEnd(scan, at)
  const end = scan.skip(MORE_WORDS, firstEnd)
  const first = scan.text.slice(at, firstEnd)
  const rest = scan.text.slice(firstEnd, end)
  if (rest === '') return isRemark(first, 1) ? undefined : scan.hide(at, end)
  const isComplaint = isInSentence && FAILURE.test(scan.before(name.start, LONGEST_WORD))
  const goesOn = saysSomething(rest) || (isRemark(first, 1) && PREPOSITION.test(rest))
  if (!isComplaint && !goesOn && !isSentence(first + rest)) return scan.hide(at, foldedEnd(scan, name, end))
  return isProse(first) || (isComplaint && TERM.test(first)) ? undefined : scan.hide(at, firstEnd)
}

function saysSomething(words: string): boolean {
  return isSentence(words) || words.split(' ').some(word => isRemark(word, 1))
}

/** YAML folds a long value over lines that are indented further than its key. */
function foldedEnd(scan: Scan, name: Name, lineEnd: number): number {
  const indent = /(?:^|\n)([ -]*)$/.exec(scan.before(name.start, LONGEST_WORD))?.[1]?.length ?? Infinity
  let end = lineEnd
  while ((scan.match(FOLDED_LINE, end)?.[1]?.length ?? 0) > indent) end = scan.skip(FOLDED_LINE, end)
  return end
}

function hideString(scan: Scan, name: Name, at: number, value: Quoted, isNameQuoted: boolean): number | undefined {
  // In `"Enter a password:", "…"` the quote closes the string that the name is in.
  const opensLines = scan.text[name.end] === '=' && /^\r?\n./.test(scan.text.slice(value.start, value.end).slice(0, 3))
  if (!isNameQuoted && !opensLines && scan.match(CLOSES_STRING, at)) return undefined
  // `"token" = "other"."token"`
  if (/^\.["`]/.test(scan.text.slice(value.after, value.after + 2))) return value.after
  const text = scan.text.slice(value.start, value.end)
  return name.secrecy !== 'all' && hasOtherMeaning(name.text, text) ? value.after : hideQuoted(scan, value)
}

/** What an ambiguous name leaves alone. The digits of `DB_PASS=1234` are text. */
function staysUnder({ text, secrecy }: Name, word: string): boolean {
  if (isNumber(word)) return !hidesNumbers(secrecy) && !(word.length > 3 && /_(?:PASS|KEY)(?:_|$)|pwd$/i.test(text))
  return hasOtherMeaning(text, word) || (secrecy === 'text' && isRemark(word))
}

/** A placeholder, or a reference to the secret: `$1`, `:password`, `$DB_PASSWORD`, `excluded.token`. */
function isStandIn(name: Name, word: string): boolean {
  if (isPlaceholder(word) || /^\$[A-Z]+_[A-Z_]+$|^process\.env\.|^:[a-z_]+$/.test(word)) return true
  const target = /^(?:[$:@]|(?:[A-Za-z_]+\.)+)([A-Za-z_]+)!?$/.exec(word)?.[1]?.toLowerCase()
  const own = name.text.replace(/^.*[.$]/, '').toLowerCase()
  return target !== undefined && (target.endsWith(own) || own.endsWith(target))
}

/** `crypt('…', salt)` */
function hideArgument(scan: Scan, at: number): number | undefined {
  const argument = quotedAt(scan, scan.skip(CALL, at))
  return argument && hideQuoted(scan, argument)
}

/** The search goes on inside, where other names and shapes may be. */
function hideStructure(scan: Scan, name: Name, at: number): undefined {
  hideInBrackets(scan, scan.skip(BRACKETS, at), name.secrecy)
}

/** The values of `a=1; b=2`. Names and attributes stay. */
function hideCookies(scan: Scan, start: number): number {
  let at = start
  for (let match = scan.match(COOKIE, at); match; match = scan.match(COOKIE, at)) {
    const [all, name = '', value = ''] = match
    const valueAt = at + name.length + 1
    if (!COOKIE_ATTRIBUTE.test(name) && !isPlaceholder(value)) scan.hide(valueAt, valueAt + value.length)
    at += all.length
  }
  return at
}

function hasScheme(scan: Scan, name: Name, at: number): boolean {
  const scheme = scan.match(SCHEME, at)?.[0]
  return scheme !== undefined && (/auth/i.test(name.text) || /^bearer/i.test(scheme))
}

/** What follows the scheme of an `Authorization` header. */
function hideCredentials(scan: Scan, at: number): number | undefined {
  const word = wordAt(scan, at)
  if (word === '' || isPlaceholder(word) || isRemark(word) || /^(?:\$[A-Z_]+|token)$/.test(word)) return undefined
  if (isWord(word) && !scan.match(CLAUSE_END, at + word.length)) return undefined
  return scan.hide(at, Math.max(scan.skip(SCHEME_PARAMETERS, at), bareEnd(scan, at)))
}
