// `--since` and `--until`.
import { rejection } from '../../settings/rejection.js'
import { option, readDuration, unquote } from '../../settings/values.js'
import { timeOfDay } from '../recognise/times.js'
import type { Test } from './test.js'

interface Bound {
  readonly time: number
  /** Milliseconds since midnight, if only a time of day was typed. */
  readonly clock?: number
}

export function byPeriod(since: string | undefined, until: string | undefined): Test | undefined {
  if (since === undefined && until === undefined) return undefined
  const from = option('--since', since, readBound)
  const to = option('--until', until, readBound)
  const start = from?.time ?? -Infinity
  let end = to?.time ?? Infinity
  // `--since 09:00 --until 18:00`, typed at noon, ends today.
  if (to?.clock !== undefined && end < start) end = onDay(end, 1, to.clock)
  const isClockEnough = [from, to].every(bound => !bound || bound.clock !== undefined)
  const [early, late] = [from?.clock ?? 0, to?.clock ?? Infinity]
  return {
    judge(entry) {
      if (!Number.isNaN(entry.time)) return entry.time >= start && entry.time <= end
      if (!entry.info) return 'record'
      const clock = entry.clock === undefined ? undefined : timeOfDay(entry.clock)
      if (clock === undefined) return 'time'
      if (!isClockEnough) return 'date'
      return early <= late ? clock >= early && clock <= late : clock >= early || clock <= late
    },
  }
}

function readBound(value: unknown): Bound {
  const text = unquote(String(value))
  const now = Date.now()
  const clock = timeOfDay(text)
  // A time of day is the last that has come.
  if (clock !== undefined) return { time: onDay(now, onDay(now, 0, clock) > now ? -1 : 0, clock), clock }
  // Alone, a date would be read as UTC, unlike a date with a time.
  const date = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text.length === 10 ? `${text}T00:00` : text) : Number.NaN
  if (!Number.isNaN(date)) return { time: date }
  if (/^[\d.]+ *[a-z]+(?: ago)?$/i.test(text)) return { time: now - readDuration(text.replace(/ ago$/i, '')) }
  throw rejection(value, 'a date such as 2026-03-01T09:30, a time such as 09:30, or a duration such as 15m')
}

/** That local time of day, so many days after the day of `time`. */
function onDay(time: number, days: number, clock: number): number {
  const date = new Date(time)
  return new Date(date.getFullYear(), date.getMonth(), date.getDate() + days, 0, 0, 0, clock).getTime()
}
