// Results as Markdown tables.
const figure = value => value.toLocaleString('en-US', { maximumSignificantDigits: 3 })
const line = cells => `| ${cells.join(' | ')} |`.replace(/\| {2}(?=\|)/g, '| ')

/** The samples, for the terminal. A cell is the median, and half the range around it. */
export function suiteTable({ suite: { unit, rows, columns }, at }) {
  const cell = ({ value, spread, lost, allocated, kept, megabytes }) =>
    [
      `${figure(value)} ±${Math.round(spread * 100)}%`,
      allocated === undefined ? '' : `, ${allocated} B`,
      kept === undefined ? '' : `, ${figure(kept / 1024)} KiB`,
      megabytes === undefined ? '' : `, ${figure(megabytes)} MB`,
      lost === 0 ? '' : ` LOST ${lost} LINES`,
    ].join('')
  const table = [[unit, ...rows], ...columns.map(column => [column, ...rows.map(row => cell(at(row, column)))])]
  const widths = table[0].map((_, index) => Math.max(...table.map(cells => cells[index].length)))
  return table.map(cells => cells.map((text, index) => text.padEnd(widths[index])).join('  ')).join('\n')
}

/** The ratios, as lines of a table with two columns for each Node version. Losses are in bold. */
export function ratioTable(runs) {
  const cell = value => {
    const text = value?.toFixed(value < 10 ? 2 : 0) ?? ''
    return text && Number(text) < 1 ? `**${text}**` : text
  }
  const ratios = runs.map(({ results }) => results.flatMap(result => result.ratios))
  const head = ['Case', 'Against', ...runs.flatMap(({ version }) => [`Node ${version.split('.')[0]}`, 'buffered'])]
  return [
    line(head),
    `|${'---|'.repeat(head.length)}`,
    ...ratios[0].map(({ name, against }, index) =>
      line([name, against, ...ratios.flatMap(list => [cell(list[index].value), cell(list[index].buffered)])]),
    ),
  ]
}
