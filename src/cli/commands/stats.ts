import { inline } from '../../format/escape.js'
import { levelLabel } from '../../format/text.js'
import type { Theme } from '../../format/themes.js'
import { formatDuration, localTime } from '../../format/time.js'
import type { Flags } from '../flags.js'
import { Reader } from '../reader.js'
import { localDate, print, table, themeOf } from '../terminal/screen.js'
import { percentile, Tally } from './tally.js'

const ROWS = { categories: 15, errors: 10, timers: 15, traces: 5, periods: 16 } as const
const BAR_WIDTH = 40

export async function stats(files: readonly string[], flags: Flags): Promise<void> {
  const tally = new Tally()
  await new Reader(files, flags).each(record => tally.add(record))
  await print(report(tally, themeOf(flags.format)))
}

function report(tally: Tally, theme: Theme): string {
  const { records, first, last } = tally
  const errorCount = (count: number): string => (count > 0 ? theme.error(number(count)) : '')
  const section = (title: string, rows: string[][], alignments: string, most = Infinity, heads?: string[]): string => {
    const shown = [...(heads ? [heads.map(text => text && theme.quiet(text))] : []), ...rows.slice(0, most)]
    const more = rows.length > most ? `\n  ${theme.quiet(`and ${number(rows.length - most)} more`)}` : ''
    return rows.length === 0 ? '' : `\n${theme.strong(title)}\n${table(shown, alignments)}${more}\n`
  }

  const levels = [...tally.levels]
    .sort(([, a], [, b]) => b.rank - a.rank)
    .map(([level, { lines }]) => [
      levelLabel(level, theme),
      number(lines),
      theme.quiet(`${((lines / records) * 100).toFixed(1)}%`),
    ])
  const categories = [...tally.categories]
    .sort(([, a], [, b]) => b.lines - a.lines)
    .map(([name, { lines, errors }]) => [theme.named(name)(name), number(lines), errorCount(errors)])
  const errors = [...tally.errors.values()]
    .sort((a, b) => b.count - a.count)
    .map(({ count, category, example }) => [errorCount(count), theme.named(category)(category), inline(example)])
  const timers = [...tally.timers]
    .map(([name, counts]) => ({ name, counts, total: [...counts.values()].reduce((sum, count) => sum + count, 0) }))
    .sort((a, b) => b.total - a.total)
    .map(({ name, counts, total }) => [
      inline(name),
      number(total),
      ...[0.5, 0.95, 0.99, 1].map(share => formatDuration(percentile(counts, share))),
    ])
  const traces = tally
    .slowestTraces(ROWS.traces)
    .map(({ id, start, end, hasFailed, label }) => [
      inline(id),
      formatDuration(end - start),
      `${hasFailed ? theme.error('✖ ') : ''}${inline(label)}`,
    ])

  const range = first <= last ? `  ${moment(first)} to ${moment(last)} (${formatDuration(last - first)})` : ''
  const periods = histogram(tally, theme)
  return [
    `${theme.strong(`${number(records)} ${records === 1 ? 'record' : 'records'}`)}${theme.quiet(range)}\n`,
    section('Levels', levels, 'lrr', ROWS.categories),
    section('Categories', categories, 'lrr', ROWS.categories, ['', 'lines', 'errors']),
    section('Most frequent errors', errors, 'rll', ROWS.errors),
    section('Timers', timers, 'lrrrrr', ROWS.timers, ['', 'count', 'p50', 'p95', 'p99', 'max']),
    section('Slowest traces', traces, 'lrl'),
    section(`Lines every ${formatDuration(tally.periodMs)}`, periods, 'llrr', Infinity, ['', '', 'lines', 'errors']),
  ].join('')
}

/** Widens the tally's periods until they fit. */
function histogram(tally: Tally, theme: Theme): string[][] {
  if (tally.first > tally.last) return []
  const indexOf = (time: number): number => Math.floor(time / tally.periodMs)
  while (indexOf(tally.last) - indexOf(tally.first) >= ROWS.periods) tally.widenPeriods()
  const most = Math.max(...[...tally.periods.values()].map(({ lines }) => lines))
  return Array.from({ length: indexOf(tally.last) - indexOf(tally.first) + 1 }, (_, row) => {
    const index = indexOf(tally.first) + row
    const { lines = 0, errors = 0 } = tally.periods.get(index) ?? {}
    const [all = 0, failed = 0] = [lines, errors].map(count => Math.ceil((count / most) * BAR_WIDTH))
    const bar = theme.error('█'.repeat(failed)) + theme.quiet('▒'.repeat(all - failed))
    return [moment(index * tally.periodMs), bar, number(lines), errors > 0 ? theme.error(number(errors)) : '']
  })
}

function moment(time: number): string {
  return `${localDate(time)} ${localTime(time).slice(0, 8)}`
}

function number(count: number): string {
  return count.toLocaleString('en-US')
}
