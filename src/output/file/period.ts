import { rejection } from '../../settings/rejection.js'
import { calendarUnitsIn, readDuration, unquote } from '../../settings/values.js'

export type Timezone = 'utc' | 'local'

/** Whole calendar months, or else a fixed length. Periods are counted from the start of 1970. */
export interface Period {
  readonly months: number
  readonly ms: number
}

const MINUTE_MS = 60_000
const HOUR_MS = 3_600_000

export function readPeriod(value: unknown): Period {
  const ms = readDuration(value)
  const { months, years } = calendarUnitsIn(unquote(String(value)))
  if (!Number.isInteger(months + years * 12)) throw rejection(value, 'a whole number of months')
  return { months: months + years * 12, ms }
}

/** When the period that holds `time` ends. */
export function endOfPeriod(time: number, period: Period, timezone: Timezone): number {
  if (timezone === 'utc') return nextBoundary(time, period)
  // Here a local time is the number that a clock in UTC would have for the same reading.
  const offset = -new Date(time).getTimezoneOffset() * MINUTE_MS
  const boundary = nextBoundary(time + offset, period)
  const atSameOffset = boundary - offset
  // An hour that the clock repeats is two hours, each with its own short periods. A longer period stretches instead.
  if (period.ms <= HOUR_MS) return atSameOffset
  const end = whenClockShows(new Date(boundary))
  return end > time ? end : atSameOffset
}

function nextBoundary(time: number, { months, ms }: Period): number {
  if (months === 0) return (Math.floor(time / ms) + 1) * ms
  const date = new Date(time)
  const passed = (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth()
  return Date.UTC(1970, (Math.floor(passed / months) + 1) * months)
}

/** For a reading that the clock shows twice, the first time; for one that it skips, as much later as it jumps. */
function whenClockShows(reading: Date): number {
  // A date and time without a zone is read as local.
  return Date.parse(reading.toJSON()?.slice(0, -1))
}
