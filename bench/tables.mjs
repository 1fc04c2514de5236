// Results as Markdown tables, for the terminal and for the docs alike.
import { ratio } from './sampling.mjs'

export function figure(value) {
  return value.toLocaleString('en-US', { maximumSignificantDigits: 3 })
}

export function table(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map(row => row[column].length), 3))
  const line = cells => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`
  return [line(rows[0]), line(widths.map(width => '-'.repeat(width))), ...rows.slice(1).map(line)].join('\n')
}

/** A cell is the median, half the range around it, and how many times as long as the first row it takes. */
export function suiteTable({ suite, columns, at }) {
  const cell = (row, column) => {
    const result = at(row, column)
    if (!result) return ''
    const { value, spread, lost, writes, allocated, kept, megabytes } = result
    const times = ratio(result, at(suite.rows[0], column)) ** (suite.isRate ? -1 : 1)
    return [
      `${figure(value)}${spread === undefined ? '' : ` ±${Math.round(spread * 100)}%`}`,
      row === suite.rows[0] ? '' : ` (${times.toFixed(2)}×)`,
      writes === undefined || column !== 'four fields' ? '' : `, ${writes.toPrecision(2)} writes`,
      allocated === undefined ? '' : `, ${allocated} B`,
      kept === undefined ? '' : `, ${figure(kept / 1024)} KiB`,
      megabytes === undefined ? '' : `, ${figure(megabytes)} MB`,
      lost === 0 ? '' : ` **LOST ${lost} LINES**`,
    ].join('')
  }
  return table([[suite.unit, ...columns], ...suite.rows.map(row => [row, ...columns.map(column => cell(row, column))])])
}

/** One column for each Node version. */
export function targetTable(runs) {
  const columns = runs.map(({ results }) => results.flatMap(({ targets }) => targets))
  const cell = ({ value, unit, isMet }) =>
    `${unit === '×' ? value.toFixed(2) : figure(value)}${unit}${isMet ? '' : ' **missed**'}`
  const rows = columns[0].map(({ name, goal }, index) => [name, goal, ...columns.map(targets => cell(targets[index]))])
  return table([['Case', 'Target', ...runs.map(({ version }) => `Node ${version}`)], ...rows])
}
