// systemd's journal takes a line's priority from a prefix such as <3>, and removes it.
import type { Stats } from 'node:fs'
import { type Line, TextLine } from '../../format/line.js'
import { builtInAtOrBelow, type RANK } from '../../rules/levels.js'
import { variableNamed } from '../../settings/variables.js'

/** Those of syslog. 0 and 1 are for the whole system, and 0 is sent to every terminal. */
const PRIORITY: Record<keyof typeof RANK, number> = { trace: 7, debug: 7, log: 6, info: 6, warn: 4, error: 3, fatal: 2 }

/** The variable is inherited by children whose output goes elsewhere, so it must name this very descriptor. */
export function isJournal(stats: Stats | undefined): boolean {
  return stats !== undefined && variableNamed('JOURNAL_STREAM')?.text === `${stats.dev}:${stats.ino}`
}

/** Each line of a record is an entry, and gets the prefix. Logged text therefore cannot choose a priority. */
export function withPriority({ text }: Line, rank: number): Line {
  const prefix = `<${PRIORITY[builtInAtOrBelow(rank)]}>`
  return new TextLine(prefix + text.replace(/\n(?!$)/g, `\n${prefix}`))
}
