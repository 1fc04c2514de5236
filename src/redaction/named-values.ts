// A secret's name in text, and what joins it to its value.
import { hideAfterColon, hideAssigned, type Name } from './assignments.js'
import { hideQuoted, quotedAt } from './literals.js'
import { isSignature } from './names/built-in.js'
import type { Names } from './names/names.js'
import { QUALIFIED } from './names/tables.js'
import { isIdentifier, isSentence, LONGEST_WORD, looksGenerated } from './names/words.js'
import { BY_NEIGHBOUR, type Finder, type Scan } from './scan.js'
import { hideBlock } from './yaml.js'

const CLOSERS = '[\\\\"\'`\\])]{0,10}'
/** Read backwards from a clue: the name, then all that may stand between it and the clue. */
const NAME_BEFORE = new RegExp(
  `(?<=([\\w.%$[\\]\\u00c0-\\uffff-]{0,${LONGEST_WORD}}[\\w\\u00c0-\\uffff])(${CLOSERS}[ \\t]{0,32}[!<]?))`,
  'y',
)
const AFTER_NAME = new RegExp(CLOSERS, 'y')
const OPERATOR = /([ \t]{0,32})(=>|:=|[!=]==?|<>|=|:(?!:|\/\/))([ \t]{0,32})(?:(?:\x1b|\\u001b)\[\d{1,3}m)?/y
/** How a quoted name leads to its value in markup and in validators' messages. */
const VALUE_FOLLOWS = / (?:value|content)=| with value | \((?=`)/iy
const VALUE_PRECEDES = /(?<=["']([^"'\n]{1,256})(["'](?: \(type \w+\))? (?:for key|at path) ["']))/y
const NEXT_ITEM = /,(?:\s|\\+n){0,64}/y
const FORM_PART = /(?:\r\n\r\n|\\r\\n\\r\\n)((?:(?!\\r)[^\r\n])*)/y
const ELEMENT_TEXT = /(?: [^<>]{0,256})?>(?:<!\[CDATA\[)?((?:(?!\]\]>)[^<\n])*)/y
const WORD_BEFORE = /(?<=([A-Za-z]{2,16} ))/y

/** `password=…`, `"token": "…"`, `Authorization: …`, `<Password>…`, `['--token', '…']` and their relatives. */
export function namedValues(names: Names): Finder {
  return {
    reason: BY_NEIGHBOUR,
    // A variable, and a name with brackets or percent signs, may have its telling part anywhere.
    clue: `[:=>"'\`](?<=(?<=${names.lastLetters()})[\\d_\\\\"'\`\\]) \\t!<-]{0,40}.|(?:${QUALIFIED.replaceAll(' ', '|')})_\\w{1,40}[\\\\"' ]{0,8}.)|=(?<=\\]=|%[\\da-f]{2}\\w{0,16}=${names.hasPaths ? '|\\.\\w{1,32}=' : ''})`,
    read(scan, clue) {
      const name = nameBefore(scan, clue)
      scan.name = name && scan.text.slice(name.start, name.end)
      return name && readValue(scan, name)
    },
  }
}

/** An element whose attributes part its name from its text, as in a SOAP header. */
export const passwordElements: Finder = {
  reason: 'name "password"',
  clue: '<(?:\\w{1,12}:)?password(?= )',
  read: (scan, _start, end) => (scan.names.inText('password') ? hideGroup(scan, ELEMENT_TEXT, end) : undefined),
}

function nameBefore(scan: Scan, clue: number): Name | undefined {
  const [, found, gap = ''] = scan.match(NAME_BEFORE, clue) ?? []
  if (found === undefined) return undefined
  const end = clue - gap.length
  // In escaped text, a line end is a backslash and a letter.
  const text = scan.text[end - found.length - 1] === '\\' ? found.replace(/^[nrt]/, '') : found
  const start = end - text.length
  const { names } = scan
  if (names.isExempt(text)) {
    exemptValue(scan, end)
    return undefined
  }
  const secrecy = names.inText(text)
  if (secrecy) return { text, start, end, secrecy }
  if (scan.text[end] === '=' && isSignature(text)) return { text, start, end, secrecy: 'text' }
  // `API key`
  const lead = /^(?:keys?|phrase)$/i.test(text) ? scan.match(WORD_BEFORE, start)?.[1] : undefined
  const ofBoth = lead === undefined ? undefined : names.inText(lead.trim() + '-' + text)
  return lead === undefined || !ofBoth ? undefined : { text, start: start - lead.length, end, secrecy: ofBoth }
}

/** The value of an exempt name stays even if it has the shape of a token. */
function exemptValue(scan: Scan, nameEnd: number): void {
  const at = scan.skip(OPERATOR, scan.skip(AFTER_NAME, nameEnd))
  scan.readUpTo.shapes = Math.max(scan.readUpTo.shapes, scan.skip(/[\\"']{0,8}(?:\w{1,16} )?[\w-]{0,16}/y, at))
}

function readValue(scan: Scan, name: Name): number | undefined {
  const after = scan.skip(AFTER_NAME, name.end)
  const closers = scan.text.slice(name.end, after)
  // `(a, token)=(…)` lists columns, and is read as a statement is.
  if (closers.includes(')') && scan.text.startsWith('=(', after)) return undefined
  const operator = scan.match(OPERATOR, after)
  if (operator) {
    const [all, spaceBefore, sign, spaceAfter] = operator
    const at = after + all.length
    if (sign === '=' && spaceBefore === '') return spaceAfter === '' ? hideAssigned(scan, name, at) : undefined
    const headerEnd = sign === ':' ? hideBlock(scan, name, at) : undefined
    return headerEnd ?? hideAfterColon(scan, name, at, /\\*["'`]$/.exec(closers)?.[0] ?? '')
  }
  if (closers !== '') return /["'`]$/.test(closers) ? readNeighbour(scan, name, after) : undefined
  if (scan.text[after] === '>') {
    const isOpeningTag = /<(?:\w+:)?$/.test(scan.before(name.start, 16))
    return isOpeningTag && name.secrecy !== 'text' ? hideGroup(scan, ELEMENT_TEXT, after) : undefined
  }
  return readMention(scan, name, after + 1)
}

/** After a name in quotes, with no operator. */
function readNeighbour(scan: Scan, name: Name, after: number): number | undefined {
  const [, earlier, gap = ''] = scan.match(VALUE_PRECEDES, name.start) ?? []
  if (earlier !== undefined) scan.hide(name.start - gap.length - earlier.length, name.start - gap.length)
  const valueAt = scan.skip(VALUE_FOLLOWS, after)
  const value = valueAt > after ? quotedAt(scan, valueAt) : undefined
  if (value) return hideQuoted(scan, value)
  const itemAt = scan.skip(NEXT_ITEM, after)
  if (itemAt === after) return hideGroup(scan, FORM_PART, after)
  // Names also stand in lists of columns and fields, so only a flag, or the first of a pair, names what follows.
  const isFlag = /^--(?!no-)/.test(name.text)
  if (!isFlag && !/[[(]\s*\\*["']$|["'], ?\\*["']$/.test(scan.before(name.start, 24))) return undefined
  const item = quotedAt(scan, itemAt)
  if (!item) return undefined
  const text = scan.text.slice(item.start, Math.min(item.end, item.start + LONGEST_WORD))
  const isColumn = /^[a-z_]+\d?$/i.test(text) && !/^\s*\\*["']?\]/.test(scan.text.slice(item.after, item.after + 4))
  const isValue = name.secrecy === 'text' ? looksGenerated(text, 6) : !isIdentifier(text) && !isSentence(text)
  return (isFlag ? !text.startsWith('-') : isValue && !isColumn) ? hideQuoted(scan, item) : undefined
}

/** `PASSWORD 'x'` in SQL, and `invalid API key "x"`. Other things are quoted after `token` and `secret` too. */
function readMention(scan: Scan, name: Name, at: number): number | undefined {
  const value = name.secrecy === 'text' || /secrets?$/i.test(name.text) ? undefined : quotedAt(scan, at)
  if (!value || /^[\s,.:;)\]}+]/.test(scan.text[value.start] ?? ' ')) return undefined
  const text = scan.text.slice(value.start, Math.min(value.end, value.start + LONGEST_WORD))
  return /^passw/i.test(name.text) || looksGenerated(text, 8) ? hideQuoted(scan, value) : undefined
}

/** Hides the group that ends a sticky pattern. */
function hideGroup(scan: Scan, pattern: RegExp, at: number): number | undefined {
  const [all = '', value = ''] = scan.match(pattern, at) ?? []
  const end = at + all.length
  return value.trim() === '' ? undefined : scan.hide(end - value.length, end)
}
