import { textFormatter } from '../../format/text.js'
import type { Entry } from '../recognise/entry.js'
import { escaped, needleFor } from './needles.js'
import type { Test } from './test.js'

/** An escape, a class, a count, or any one character. */
const TOKEN = /\\.|\[(?:\\.|[^\]\\])*\]|\{\d+(?:,\d*)?\}|./gs
/** What matches the empty text anywhere, and so only costs time at either end of a search. */
const ANYTHING = /^(?:\.\*\??|\(\.\*\??\))+(?![*+?{])/

/** Searches a record as the `string` format shows it and its message as it is, and any other line as it is. */
export function byText(pattern: string): Test {
  const format = textFormatter(undefined)
  const expression = expressionOf(pattern)
  const pieces = expression ? requiredPieces(pattern) : [pattern]
  const literal = new RegExp(escaped(pattern), 'i')
  // Without its plain pieces the expression cannot match, however long it would take to find that out.
  const required = pieces.map(piece => new RegExp(escaped(piece), 'i'))
  const matches = (text: string): boolean =>
    literal.test(text) ||
    (expression !== undefined && required.every(piece => piece.test(text)) && expression.test(text))
  const judge = (entry: Entry): boolean => {
    if (!entry.info) return matches(entry.text) || (entry.service !== '' && matches(entry.service))
    const { info, clock, isNamedOutside } = entry
    const line = (): string => (clock === undefined ? format(info) : format(info).replace('-', clock))
    return matches(info.message) || matches(line()) || (isNamedOutside && matches(info.meta.service))
  }
  return { judge, needle: needleFor(pieces), maySpin: expression !== undefined && /[*+?{]/.test(expression.source) }
}

/** `undefined` for a pattern that is only text. */
function expressionOf(pattern: string): RegExp | undefined {
  if (escaped(pattern).replaceAll('\\/', '/') === pattern) return undefined
  try {
    const { source } = new RegExp(pattern)
    return new RegExp(
      /\\[1-9]/.test(source) ? source : source.replace(ANYTHING, '').replace(/^\.\+(?![?+*{])/, '.'),
      'i',
    )
  } catch {
    return undefined
  }
}

/** Runs of plain characters that every match of an expression holds. It may know of none. */
function requiredPieces(pattern: string): string[] {
  // These escapes go on past their first letter.
  if (/\\[\dcxuk]/.test(pattern)) return []
  const pieces = ['']
  let depth = 0
  for (const [token] of pattern.matchAll(TOKEN)) {
    if (token === '|' && depth === 0) return []
    depth += Number(token === '(') - Number(token === ')')
    if (/^(?:[*?]|\{\d)/.test(token)) pieces.push((pieces.pop() ?? '').slice(0, -1))
    if (depth === 0 && /^[\p{L}\p{N} _-]$/u.test(token)) pieces.push(pieces.pop() + token)
    else pieces.push('')
  }
  return pieces.filter(piece => piece !== '')
}
