// Where the viewer writes: results to stdout, notices and progress to stderr.
import { once } from 'node:events'
import { inline } from '../../format/text/escape.js'
import { type Theme, themeFor } from '../../format/text/themes.js'
import { colorDepth } from '../../output/stream/colors.js'

const CLEAR_LINE = '\r\x1b[K'

let hasProgress = false

/** Waits for a slow reader, so that memory stays flat. */
export async function print(text: string): Promise<void> {
  clearProgress()
  if (text !== '' && !process.stdout.write(text)) await once(process.stdout, 'drain')
}

let said: Set<string> | undefined

/** For a command that reads its files twice. */
export function sayEachOnce(): void {
  said = new Set()
}

export function notice(message: string): void {
  if (said?.has(message)) return
  said?.add(message)
  clearProgress()
  process.stderr.write(`nlogs: ${inline(message)}\n`)
}

export function showProgress(text: string): void {
  hasProgress = true
  process.stderr.write(CLEAR_LINE + text)
}

export function clearProgress(): void {
  if (hasProgress) process.stderr.write(CLEAR_LINE)
  hasProgress = false
}

export function themeOf(format: string): Theme {
  return format === 'dark' || format === 'light' ? themeFor(format, colorDepth(process.stdout)) : themeFor('dark', 0)
}

/** `2026-03-01`, in the machine's time zone. */
export function localDate(time: number): string {
  const date = new Date(time)
  return [date.getFullYear(), date.getMonth() + 1, date.getDate()].map(part => String(part).padStart(2, '0')).join('-')
}

/** Rows with their columns aligned. `alignments` has an `l` or an `r` for each column, and colour takes no room. */
export function table(rows: readonly (readonly string[])[], alignments: string): string {
  const visible = (cell: string): number => cell.replace(/\x1b\[[\d;]*m/g, '').length
  const widths = [...alignments].map((_, column) =>
    rows.reduce((most, row) => Math.max(most, visible(row[column] ?? '')), 0),
  )
  const aligned = (cell: string, column: number): string => {
    const padding = ' '.repeat((widths[column] ?? 0) - visible(cell))
    return alignments[column] === 'r' ? padding + cell : cell + padding
  }
  return rows.map(row => `  ${row.map(aligned).join('  ')}`.trimEnd()).join('\n')
}
