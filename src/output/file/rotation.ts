// Reads when a file is rotated and which archives stay. Deleting cannot be undone, so a spelling that may mean two
// things deletes nothing. It is a warning even from code, as the lines can still be written.
import {
  DAY_MS,
  hasCapitalM,
  minutesOrMonths,
  option,
  readBoolean,
  readCount,
  readDuration,
  readSize,
  readWord,
  unquote,
} from '../../settings/values.js'
import type { Retention } from './archives.js'
import { type Period, readPeriod, type Timezone } from './period.js'

export interface RotationOptions {
  /** Rotate before the file would grow past this: bytes, or text such as `'10mb'`. */
  size?: number | string | undefined
  /** Rotate when a new period begins: milliseconds, or text such as `'1d'`. `'1mo'` is a calendar month. */
  every?: number | string | undefined
  /** The clock by which periods begin. Default `'utc'`. Archives are always named in UTC. */
  timezone?: Timezone | undefined
  /** How many archives to keep, or for how long (`'30d'`, `'6mo'`). By default all are kept. */
  keep?: number | string | undefined
  /** Compress archives, in the background. */
  gzip?: boolean | undefined
}

export interface Rotation {
  /** Bytes; `Infinity` for never. */
  readonly size: number
  readonly every: Period | undefined
  readonly timezone: Timezone
  readonly keep: Retention
  readonly gzip: boolean
  /** What was ambiguous, and what is done about it. */
  readonly warnings: readonly string[]
}

/** Beside a period of days, a lone `m` after a count up to this is far likelier months than minutes. */
const MOST_MONTHS = 24

export function readRotation(options: RotationOptions): Rotation {
  const typed = (key: keyof RotationOptions): string => unquote(String(options[key] ?? ''))
  const warnings: string[] = []
  const doubts: string[] = []

  const size = option('size', options.size, readSize) ?? Infinity
  let every: Period | undefined
  if (hasCapitalM(typed('every'))) warnings.push(`every: ${minutesOrMonths(typed('every'))}; it is skipped`)
  else every = option('every', options.every, readPeriod)

  let keep: Retention = {}
  const minutes = Number(/^([\d.]+) *m$/.exec(typed('keep'))?.[1])
  if (hasCapitalM(typed('keep')) || (minutes <= MOST_MONTHS && (warnings.length > 0 || (every?.ms ?? 0) >= DAY_MS)))
    doubts.push(`keep: ${minutesOrMonths(typed('keep'))}`)
  else keep = option('keep', options.keep, readRetention) ?? {}

  // Where megabytes, seconds or days were meant, a count of archives would hold the last moments and no more.
  if (keep.count !== undefined) {
    if (!hasUnit(typed('size')) && size < 1024) doubts.push(`size: ${lacksUnit(typed('size'), 'mb', 'b')}`)
    if (!hasUnit(typed('every')) && every && every.ms % 1000 !== 0)
      doubts.push(`every: ${lacksUnit(typed('every'), 'd', 's', 'ms')}`)
  }

  return {
    size,
    every,
    timezone: option('timezone', options.timezone, value => readWord(value, 'a time zone', ['utc', 'local'])) ?? 'utc',
    keep: doubts.length > 0 ? {} : keep,
    gzip: option('gzip', options.gzip, readBoolean) ?? false,
    warnings: [...warnings, ...doubts.map(doubt => `${doubt}; no archive is deleted`)],
  }
}

function readRetention(value: unknown): Retention {
  return hasUnit(String(value)) ? { age: readDuration(value) } : { count: readCount(value) }
}

function hasUnit(text: string): boolean {
  return /[a-z]/i.test(text)
}

function lacksUnit(text: string, ...units: string[]): string {
  return `"${text}" is ambiguous without a unit (write ${units.map(unit => text + unit).join(' or ')})`
}
