import { formatDuration } from '../../format/duration.js'
import { inline } from '../../format/text/escape.js'
import type { Theme } from '../../format/text/themes.js'
import { levelLabel } from '../../format/text.js'
import { localTime } from '../../format/time.js'
import { toJson } from '../../json/quote.js'
import { IS_RECORD } from '../filter/test.js'
import type { Flags } from '../flags.js'
import { Reader } from '../reader/reader.js'
import { localDate, print, table, themeOf } from '../terminal/screen.js'
import { type Summary, summaryOf, type Timing } from './summary.js'
import { type Count, Tally } from './tally.js'

const ROWS = { names: 15, errors: 10 } as const
const BAR_WIDTH = 40
const PERCENTILES = ['p50', 'p95', 'p99', 'max'] as const

export async function stats(files: readonly string[], flags: Flags): Promise<void> {
  const tally = new Tally()
  await new Reader(files, flags, [IS_RECORD]).each(record => tally.add(record))
  const summary = summaryOf(tally)
  await print(flags.format === 'json' ? `${toJson(summary)}\n` : report(summary, themeOf(flags.format)))
}

function report(summary: Summary, theme: Theme): string {
  const hasServices = summary.services.length > 1
  const errorCount = (count: number): string => (count > 0 ? theme.error(number(count)) : '')
  const named = (name: string): string => theme.named(name)(inline(name || '-'))
  /** With one service there is no column for it. */
  const ifServices = <T>(cell: T): T[] => (hasServices ? [cell] : [])
  const serviceColumn = hasServices ? 'l' : ''
  const more = (count: number): string => (count > 0 ? `\n  ${theme.quiet(`and ${number(count)} more`)}` : '')
  const section = (
    title: string,
    rows: string[][],
    alignments: string,
    heads?: string[],
    most: number = ROWS.names,
  ): string => {
    const shown = [...(heads ? [heads.map(text => text && theme.quiet(text))] : []), ...rows.slice(0, most)]
    return rows.length === 0 ? '' : `\n${theme.strong(title)}\n${table(shown, alignments)}${more(rows.length - most)}\n`
  }

  const counts = <T extends Count>(title: string, rows: readonly T[], nameOf: (row: T) => string): string => {
    const cells = rows.map(row => [named(nameOf(row)), number(row.lines), errorCount(row.errors)])
    return section(title, cells, 'lrr', ['', 'lines', 'errors'])
  }
  const timings = <T extends Timing>(title: string, rows: readonly T[], nameOf: (row: T) => string): string => {
    const cells = rows.map(row => [
      ...ifServices(named(row.service)),
      inline(nameOf(row)),
      number(row.count),
      ...PERCENTILES.map(key => formatDuration(row[key])),
      errorCount(row.errors),
    ])
    return section(title, cells, `${serviceColumn}lrrrrrr`, [...ifServices(''), '', 'count', ...PERCENTILES, 'errors'])
  }

  const levels = summary.levels.map(({ level, lines }) => [
    levelLabel(level || '-', theme),
    number(lines),
    theme.quiet(`${((lines / summary.lines) * 100).toFixed(1)}%`),
  ])
  const errors = summary.errors
    .slice(0, ROWS.errors)
    .flatMap(({ count, service, category, message, first, last, traceId }) => {
      const when =
        first && last ? [+first === +last ? `at ${moment(first)}` : `first ${moment(first)}  last ${moment(last)}`] : []
      const facts = [
        ...when.map(theme.quiet),
        ...(traceId === null ? [] : [`${theme.quiet('trace')} ${inline(traceId)}`]),
      ]
      const row = [errorCount(count), ...ifServices(named(service)), named(category), inline(message)]
      return facts.length === 0 ? [row] : [row, ['', ...ifServices(''), '', facts.join('  ')]]
    })
  const traces = summary.slowestTraces.map(({ traceId, durationMs, hasFailed, message }) => [
    inline(traceId),
    formatDuration(durationMs),
    `${hasFailed ? theme.error('✖ ') : ''}${inline(message)}`,
  ])
  return [
    heading(summary, theme),
    section('Levels', levels, 'lrr'),
    counts('Services', hasServices ? summary.services : [], row => row.service),
    counts('Categories', summary.categories, row => row.category),
    section('Most frequent errors', errors, `r${serviceColumn}ll`, undefined, Infinity).replace(
      /\n$/,
      `${more(summary.errors.length - ROWS.errors)}\n`,
    ),
    timings('Routes', summary.routes, row => row.route),
    timings('Timers', summary.timers, row => row.name),
    section('Slowest traces', traces, 'lrl'),
    section(
      `Lines every ${formatDuration(summary.periodMs)}`,
      histogram(summary, theme),
      'llrr',
      ['', '', 'lines', 'errors'],
      Infinity,
    ),
  ].join('')
}

function heading({ records, lines, sampled, suppressed, first, last }: Summary, theme: Theme): string {
  const range = first && last ? `  ${moment(first)} to ${moment(last)} (${formatDuration(+last - +first)})` : ''
  const notes = [
    sampled.records > 0 &&
      `${number(sampled.records)} kept by sampling, scaled to about ${number(sampled.lines)} lines`,
    suppressed.records > 0 &&
      `${number(suppressed.records)} for ${number(suppressed.lines)} lines suppressed by throttling`,
  ].filter(note => note !== false)
  const total = `The counts below are of ${sampled.records > 0 ? 'about ' : ''}${number(lines)} lines.`
  const scaled = notes.length === 0 ? '' : `${notes.map(note => `  ${note}\n`).join('')}  ${total}\n`
  return `${theme.strong(`${number(records)} ${records === 1 ? 'record' : 'records'}`)}${theme.quiet(range)}\n${scaled}`
}

function histogram({ periods }: Summary, theme: Theme): string[][] {
  const most = Math.max(...periods.map(({ lines }) => lines))
  return periods.map(({ start, lines, errors }) => {
    const [all = 0, failed = 0] = [lines, errors].map(count => Math.ceil((count / most) * BAR_WIDTH))
    const bar = theme.error('█'.repeat(failed)) + theme.quiet('▒'.repeat(all - failed))
    return [moment(start), bar, number(lines), errors > 0 ? theme.error(number(errors)) : '']
  })
}

function moment(date: Date): string {
  return `${localDate(+date)} ${localTime(+date).slice(0, 8)}`
}

function number(count: number): string {
  return count.toLocaleString('en-US')
}
