// In SQL a value may stand far from its column's name, as in a row of an insert.
import { hideQuoted, quotedAt } from './literals.js'
import { hidesNumbers } from './names/built-in.js'
import { isNumber, isPlaceholder } from './names/words.js'
import type { Finder, Scan } from './scan.js'

export const ROWS = '\\)(?:\\s{0,16}values\\s{0,16}|=)\\('
const LONGEST_COLUMN_LIST = 4096
const IN_ROW = /[(),]|\\{0,15}'|[^\s(),'\\]+/g
const NEXT_ROW = /(?:\s|\\n){0,64},(?:\s|\\n){0,64}\(/y

/** Calls `visit` with each token in the rows after a list of columns, unless they are inside rows that were read. */
export function readRows(
  scan: Scan,
  clue: number,
  start: number,
  visit: (column: string, start: number, end: number) => void,
): void {
  const { text, readUpTo } = scan
  if (clue < readUpTo.statement) return
  const list = text.slice(Math.max(clue - LONGEST_COLUMN_LIST, readUpTo.statement), clue)
  const columns = list
    .slice(list.lastIndexOf('(') + 1)
    .split(',')
    .map(column => /(\w+)\W*$/.exec(column.slice(-80))?.[1] ?? '')
  let at = start
  let index = 0
  for (let depth = 1; depth > 0; ) {
    const match = scan.match(IN_ROW, at)
    if (!match) {
      at = text.length
      break
    }
    const [token] = match
    const quoted = token.endsWith("'") ? quotedAt(scan, match.index) : undefined
    at = quoted?.after ?? match.index + token.length
    if (token === '(') depth++
    else if (token === ',') index += depth === 1 ? 1 : 0
    else if (token !== ')') visit(columns[index] ?? '', quoted?.start ?? match.index, quoted?.end ?? at)
    else if (--depth === 0 && scan.match(NEXT_ROW, at)) {
      at = scan.skip(NEXT_ROW, at)
      depth = 1
      index = 0
    }
  }
  readUpTo.statement = at
}

/** `(name, password) values ('ann', '…')`, and PostgreSQL's `Key (token)=(…)`. */
const rows: Finder = {
  reason: 'its SQL column',
  clue: ROWS,
  read(scan, clue, start) {
    const { text, names } = scan
    const isDetail = text[clue + 1] === '='
    readRows(scan, clue, start, (column, from, to) => {
      const secrecy = names.inText(column)
      const value = secrecy ? text.slice(from, to) : ''
      if (!secrecy || isPlaceholder(value)) return
      if (text[from - 1] === "'" || (isNumber(value) ? hidesNumbers(secrecy) : isDetail)) scan.hide(from, to)
    })
    return undefined
  },
}

/** `IDENTIFIED BY '…'`, `token LIKE '…'` and `token IN ('…', '…')`. */
const phrases: Finder = {
  reason: 'its SQL column',
  keywords: ['identified '],
  clue: "'(?<= (?:by |like |in \\()')",
  read(scan, clue) {
    const lead = scan.before(clue, 80)
    const column = /identified (?:with \w+ )?by $/i.test(lead)
      ? 'password'
      : /(\w+)\W* (?:i?like |in \()$/i.exec(lead)?.[1]
    if (column === undefined || (scan.names.inText(column) ?? 'text') === 'text') return undefined
    let at = clue
    for (let value = quotedAt(scan, at); value; value = quotedAt(scan, at)) {
      const after = hideQuoted(scan, value)
      at = scan.skip(/, ?/y, after)
      if (at === after || !lead.endsWith('(')) break
    }
    return at
  },
}

export const STATEMENTS: readonly Finder[] = [rows, phrases]
