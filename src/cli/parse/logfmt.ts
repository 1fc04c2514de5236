import { type Data, keep } from '../recognise/entry.js'
import { parseJson, stringEnd } from './json.js'

const KEY = /[ \t]*([^\s="]+)(=?)/y
const BARE_VALUE = /\S*/y

/** The fields of `level=info msg="cart loaded" order=17`. A key alone is `true`, unless such words make it a sentence. */
export function parseLogfmt(line: string): Data | undefined {
  const text = line.trimEnd()
  const data: Data = {}
  let [pairs, words] = [0, 0]
  for (let at = 0; at < text.length; ) {
    KEY.lastIndex = at
    const [, key, equals] = KEY.exec(text) ?? []
    if (key === undefined || (!equals && ++words > pairs)) return undefined
    const start = KEY.lastIndex
    const isQuoted = equals && text[start] === '"'
    BARE_VALUE.lastIndex = start
    at = isQuoted ? stringEnd(text, start) : equals && BARE_VALUE.test(text) ? BARE_VALUE.lastIndex : start
    if (at === -1) return undefined
    const value = text.slice(start, at)
    keep(data, key, isQuoted ? unquoted(value) : equals ? bareValue(value) : true)
    if (equals) pairs++
  }
  return pairs > 0 ? data : undefined
}

/** A number or a constant, where writing it again gives the same text. */
export function bareValue(text: string): unknown {
  if (text === 'true' || text === 'false') return text === 'true'
  if (text === 'null') return null
  const number = text.length < 25 ? Number(text) : Number.NaN
  return Number.isFinite(number) && String(number) === text ? number : text
}

/** Go has escapes that JSON lacks, such as `\x1b`, which are left as they are written. */
export function unquoted(text: string): string {
  if (!text.includes('\\')) return text.slice(1, -1)
  const value = parseJson(text.replace(/\\(["\\/bfnrt]|u[\da-f]{4})?/gi, (all, known) => (known ? all : '\\\\')))
  return typeof value === 'string' ? value : text.slice(1, -1)
}
