// Reads a time in the units and spellings that loggers use. What could mean two moments is never guessed.
import { isObject } from '../../record/info.js'

/** Milliseconds, `NaN` for a value that is no time, or why a value that is one cannot be placed. */
export type Reading = number | string

const LONGEST = 80
/** A smaller count of seconds, which is before 1973, is a duration or a counter. */
const EARLIEST = 1e8
const UTC_MILLISECONDS = /^\d\d\d\d-\d\d-\d\dT........\.\d\d\dZ$/
/** A date alone is what a record is about, not when it was written. */
const CLOCK = String.raw`(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,:](\d+))?)? ?([ap]m)? ?(.*)`
const YEAR_FIRST = new RegExp(String.raw`^(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?:[T_]|,? +)${CLOCK}$`, 'i')
const YEAR_LAST = new RegExp(String.raw`^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?:[T_]|,? +)${CLOCK}$`, 'i')
const COMPACT = /^((?:19|20)\d\d)([01]\d)([0-3]\d)T?(\d\d)(\d\d)(\d\d)(?:\.(\d+))?()(Z|[+-][\d:]+)?$/
const MONTH_NAME = /(?<![a-z])(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}(?![a-z])/i
const OFFSET = /^(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?(?![\d:])/i
/** The names that have one meaning in RFC 2822, and so for `Date.parse`. */
const KNOWN_ZONE = /^(?:Z|UTC?|GMT|[ECMP][SD]T)$/i

export function readTime(value: unknown): Reading {
  if (typeof value === 'number') return fromEpoch(value)
  if (typeof value === 'string') return value.length > LONGEST ? Number.NaN : fromText(value)
  if (!isObject(value)) return Number.NaN
  // Protobuf's and Java's two-part times, and MongoDB's wrapped one.
  const { seconds, epochSecond, nanos = 0, nanoOfSecond = nanos, $date } = value
  const parts = Object.keys(value).length
  if (parts === 1 && typeof $date === 'string') return readTime($date)
  const time = Number(seconds ?? epochSecond) * 1000 + Math.floor(Number(nanoOfSecond) / 1e6)
  return parts <= 2 && isNumeric(seconds ?? epochSecond) && isNumeric(nanoOfSecond) ? fromEpoch(time) : Number.NaN
}

let lastSecond = { text: '-', time: Number.NaN }

/** For the form `2026-03-01T09:30:00.000Z`. `Date.parse`, which is slow, is asked once for each second. */
export function utcTime(text: string): number | undefined {
  if (!UTC_MILLISECONDS.test(text)) return undefined
  const second = text.slice(0, 19)
  if (second !== lastSecond.text) lastSecond = { text: second, time: Date.parse(`${second}Z`) }
  const digit = (at: number): number => text.charCodeAt(at) - 0x30
  return lastSecond.time + digit(20) * 100 + digit(21) * 10 + digit(22)
}

/** The milliseconds since midnight of `09:30`, `09:30:00` or `09:30:00.000`. */
export function timeOfDay(text: string): number | undefined {
  const [, hours, minutes, seconds = 0] = /^([01]?\d|2[0-4]):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/.exec(text) ?? []
  return hours === undefined ? undefined : Math.round(((+hours * 60 + Number(minutes)) * 60 + +seconds) * 1000)
}

function isNumeric(value: unknown): boolean {
  return typeof value === 'number' || typeof value === 'string'
}

/** Its size tells its unit: seconds, milliseconds, microseconds or nanoseconds. */
function fromEpoch(count: number): number {
  if (!(count >= EARLIEST && count < 1e20)) return Number.NaN
  if (count < 1e11) return Math.floor(Math.round(count * 1e6) / 1000)
  return Math.floor(count < 1e14 ? count : count < 1e17 ? count / 1000 : Math.round(count / 1000) / 1000)
}

function fromText(untrimmed: string): Reading {
  const usual = utcTime(untrimmed)
  if (usual !== undefined) return usual
  const text = untrimmed.trim().replace(/^\[(.*)\]$/, '$1')
  const yearFirst = YEAR_FIRST.exec(text) ?? COMPACT.exec(text)
  if (yearFirst) return fromParts(yearFirst.slice(1))
  // A double cannot hold a count of nanoseconds.
  if (/^\d+(?:\.\d+)?$/.test(text)) return fromEpoch(Number(/^\d{18,20}$/.test(text) ? text.slice(0, -6) : text))
  const [, first = '', second = '', year, ...clock] = YEAR_LAST.exec(text) ?? []
  if (year?.length === 2) return 'the year has two digits, so its place is unknown'
  if (year !== undefined) {
    if (+first <= 12 && +second <= 12 && +first !== +second) return 'the day and the month could be either way round'
    return fromParts(+first > 12 ? [year, second, first, ...clock] : [year, first, second, ...clock])
  }
  if (!/\d:\d\d/.test(text)) return Number.NaN
  if (MONTH_NAME.test(text)) return fromMonthName(text)
  if (/^\d\d?[-/.]?\d\d? \d\d?:/.test(text)) return 'the date has no year'
  return /^\d\d?:\d\d:\d\d/.test(text) ? 'there is a time of day but no date' : Number.NaN
}

/** `01/Mar/2026:09:30:00 +0000`, `Sun, 01 Mar 2026 09:30:00 GMT`, `Mar 1, 2026 9:30:00 AM` and their like. */
function fromMonthName(text: string): Reading {
  if (!/(?<![\d.,+]|[ \d]-(?=[01]))(?:19|20)\d\d(?!\d)/.test(text)) return 'the date has no year'
  const time = Date.parse(text.replace(/(?<=\d{4}):/, ' ').replace(/(?<=:\d\d),(?=\d)/, '.'))
  const zone = /\b[A-Z]{3,5}\b/.exec(text.replace(MONTH_NAME, ''))?.[0]
  return Number.isNaN(time) && zone !== undefined ? unknownZone(zone) : time
}

function fromParts(parts: readonly (string | undefined)[]): Reading {
  const [year, month = '', day = '', hours = '0', minutes = '00', seconds = '00', fraction = '', half, zone = ''] =
    parts
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : hours
  const two = (part: string | number): string => String(part).padStart(2, '0')
  const date = `${year}-${two(month)}-${two(day)}`
  const clock = `${two(hour)}:${minutes}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}`
  const [, sign, offsetHours = '', offsetMinutes = '00'] = OFFSET.exec(zone) ?? []
  if (sign) return Date.parse(`${date}T${clock}${sign}${two(offsetHours)}:${offsetMinutes}`)
  if (zone === '') return Date.parse(`${date}T${clock}`)
  if (KNOWN_ZONE.test(zone)) return Date.parse(`${date} ${clock} ${zone}`)
  return /^[a-z]{2,5}$/i.test(zone) ? unknownZone(zone) : Number.NaN
}

function unknownZone(zone: string): string {
  return `the zone ${zone} has no fixed offset`
}
