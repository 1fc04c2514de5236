// Which parameters of a statement may be a secret column's.
import type { Names } from './names/names.js'
import type { Secrecy } from './names/tables.js'
import { Scan } from './scan.js'
import { ROWS, readRows } from './sql.js'

/** One comparison or assignment, or a part of one in parentheses. */
interface Term {
  readonly outer: Term | undefined
  /** That of the secret that it names, which holds for all that is inside it. */
  secrecy?: Secrecy | undefined
  /** That of a secret in a subquery of it. */
  inner?: Secrecy | undefined
  compares?: boolean
  isBetween?: boolean
  /** In parentheses: whether it has neighbours there, or else is all of them. */
  isApart?: boolean
}

const TOKEN = /'[^']*'|\?(\d*)|(?:[$@]|(?<![:\w]):)(\w+)|\w+(["`\]]?\.)?|[(),=<>]/g
/** Drivers differ on whether these count: `??`, and a `?` in a comment. */
const UNCOUNTABLE = /\?\?|--[^\n?-]{0,200}\?|\/\*[^*?]{0,200}\?/
const STARTS_TERM = /^(?:select|from|where|and|or|set|on|having|returning|values|order|group|union|limit|offset|fetch)$/
const COMPARES = /^(?:[=<>]|i?like|in|is|between|regexp|limit|offset|fetch|top)$/
/** A column such as `value` says nothing, where the table is `secrets`. */
const MAY_BE_SECRET = /crypt|digest|hash|^(?:value|key|code|salt|md5|sha\d*|hmac)$/i

/**
 * For a statement that names a secret, the secrecy of each parameter by its index or name; otherwise `undefined`. A parameter
 * stays only if it plainly belongs to another column.
 */
export function parameterSecrecy(
  sql: string,
  names: Names,
): ((place: number | string) => Secrecy | undefined) | undefined {
  if (!/identified (?:with \w+ )?by/i.test(sql) && !sql.match(/\w+/g)?.some(word => names.inText(word)))
    return undefined
  const ofColumn = (column: string): Secrecy | undefined =>
    names.inText(column) ?? (column === '' || MAY_BE_SECRET.test(column) ? 'contents' : undefined)
  const columnAt = columnsOfRows(new Scan(sql, names))
  const base = /@p?0\b/.test(sql) ? 0 : 1
  const verdicts = new Map<number | string, Secrecy | undefined>()
  let count = 0
  for (const [{ 1: numbered, 2: name, index }, term] of parametersIn(sql, ofColumn)) {
    const number = numbered || /^p?(\d+)$/.exec(name ?? '')?.[1]
    const place = number ? Number(number) - base : (name ?? count++)
    const column = columnAt.get(index)
    const ofTerm = term.secrecy ?? term.inner ?? (term.compares ? undefined : 'contents')
    verdicts.set(place, verdicts.get(place) ?? (column === undefined ? ofTerm : ofColumn(column)))
  }
  const isCounted = !UNCOUNTABLE.test(sql)
  return place => (typeof place === 'string' || (isCounted && verdicts.has(place)) ? verdicts.get(place) : 'contents')
}

function columnsOfRows(scan: Scan): Map<number, string> {
  const columnAt = new Map<number, string>()
  for (const { 0: clue, index } of scan.text.matchAll(new RegExp(ROWS, 'gi')))
    readRows(scan, index, index + clue.length, (column, start) => columnAt.set(start, column))
  return columnAt
}

function parametersIn(sql: string, ofColumn: (column: string) => Secrecy | undefined): [RegExpExecArray, Term][] {
  const parameters: [RegExpExecArray, Term][] = []
  let term: Term = { outer: undefined }
  const terms = [term]
  for (const match of sql.matchAll(TOKEN)) {
    const token = match[0].toLowerCase()
    const { outer } = term
    if (token === 'and' && term.isBetween) term.isBetween = false
    else if (token === '(' || token === 'case') term = { outer: term }
    else if ((token === ')' || token === 'end') && outer) {
      if (!term.isApart) outer.secrecy ??= term.secrecy
      term = outer
    } else if (STARTS_TERM.test(token) || (token === ',' && !outer)) {
      term.isApart = true
      term = { outer, isApart: true }
    } else if (/^[?$@:]/.test(token)) parameters.push([match, term])
    // A key of a JSON column: `data->>'token'`.
    else if (token[0] === "'") term.secrecy ??= match[0].match(/\w+/g)?.map(ofColumn).find(Boolean)
    // A word before a dot is a table.
    else if (/^\w/.test(token) && !match[3]) term.secrecy ??= ofColumn(match[0])
    if (term !== terms.at(-1) && term !== outer) terms.push(term)
    term.compares ||= COMPARES.test(token)
    term.isBetween ||= token === 'between'
  }
  for (const { outer, secrecy, inner } of terms.toReversed()) if (outer) outer.inner ??= secrecy ?? inner
  for (const each of terms) {
    each.secrecy ??= each.outer?.secrecy
    if (!each.isApart) each.inner ??= each.outer?.inner
    each.compares ||= !each.isApart && each.outer?.compares === true
  }
  return parameters
}
