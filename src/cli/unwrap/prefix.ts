// What a tool that gathers logs puts before each line: a name, a time, or both.
import { withoutColor } from '../recognise/color.js'
import type { Wrapper } from '../recognise/entry.js'

export const LONGEST_PREFIX = 500

const TIME =
  /\[?(?:\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d(?::\d\d)?(?:[.,]\d+)?(?:Z| ?[+-]\d\d:?\d\d| UTC)?|[A-Z][a-z]{2} [ \d]\d \d\d:\d\d:\d\d(?:\.\d+)?|(?<![\w:])\d\d:\d\d:\d\d(?:\.\d+)?)\]?:?/
const STREAM = /(?<!\S)std(?:out|err) F(?!\S)/
const LEVEL = /(?<!\S)\[?(TRACE|DEBUG|INFO|WARN|WARNING|ERROR|FATAL)\]?:?(?!\S)/
const REQUEST_ID = /(?<=\t)[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}(?=\t)/
/** Each has the service's name as its group: syslog's `host app[7]:`, and pm2's `0|api |`. */
const NAMED = [/^\S+ ([^\s[]+)\[\d+\]:$/, /^\d+\|([^|]+?) *\|$/]
/** More words than this are a sentence, which is kept whole. */
const MOST_WORDS = 2

let last: { readonly prefix: string; readonly wrapper: Wrapper | undefined } = { prefix: '', wrapper: undefined }

/** `undefined` for a prefix that says nothing. */
export function readPrefix(prefix: string): Wrapper | undefined {
  if (prefix !== last.prefix) last = { prefix, wrapper: wrapperOf(withoutColor(prefix).replace(/[\0\ufeff]/g, '')) }
  return last.wrapper
}

/** Whether two lines come from one writer. Their times may differ. */
export function isSamePrefix(first: string, second: string): boolean {
  return first === second || first.replace(TIME, '') === second.replace(TIME, '')
}

function wrapperOf(prefix: string): Wrapper | undefined {
  if (prefix.trim() === '') return undefined
  const time = TIME.exec(prefix)?.[0].replace(/^\[|\]?:?$/g, '')
  const level = LEVEL.exec(prefix)?.[1]
  // A tool may put its time before the platform's.
  const rest = [TIME, TIME, STREAM, LEVEL, REQUEST_ID].reduce((text, part) => text.replace(part, ' '), prefix).trim()
  const named = NAMED.map(pattern => pattern.exec(rest)?.[1]).find(name => name !== undefined)
  const words = rest.split(/[\s|]+/).filter(word => /[\p{L}\p{N}]/u.test(word))
  const isName = named !== undefined || words.length <= MOST_WORDS
  const details = isName ? undefined : { _prefix: prefix.trim() }
  const saysMore = isName && (level !== undefined || (named === undefined && words.length > 1))
  const envelope = saysMore ? { prefix: prefix.trim() } : undefined
  const service = isName ? (named ?? words.map(word => word.replace(/^\[(.*)\]:?$|:$/, '$1')).join(' ')) : undefined
  return { time, level, service, details, envelope }
}
