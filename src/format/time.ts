import ms from 'ms'

/** Renders a time through `upToSeconds`, which runs only when the second has changed. */
function clock(upToSeconds: (second: number) => string, suffix: string): (time: number) => string {
  let last = { time: Number.NaN, second: Number.NaN, prefix: '', text: '' }
  return time => {
    if (time === last.time) return last.text
    const second = Math.floor(time / 1000)
    if (Number.isNaN(second)) return '-'
    const prefix = second === last.second ? last.prefix : upToSeconds(second)
    const rest = Math.floor(time - second * 1000)
    last = { time, second, prefix, text: prefix + (rest < 10 ? '00' : rest < 100 ? '0' : '') + rest + suffix }
    return last.text
  }
}

const SECONDS_A_DAY = 86_400
/** From 1970 until then, every fourth year is a leap year. */
const YEAR_2100 = 4_102_444_800
const DAYS_IN_MONTH: readonly number[] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]

function twoDigits(value: number): string {
  return `${value < 10 ? '0' : ''}${Math.floor(value)}`
}

/** `2026-03-01T09:30:00.` A process's first `Date` loads the time zone, even for UTC, which would slow the start-up. */
function isoUpToSeconds(second: number): string {
  if (second < 0 || second >= YEAR_2100) return new Date(second * 1000).toISOString().slice(0, -4)
  let day = Math.floor(second / SECONDS_A_DAY)
  const year = 1970 + Math.floor((day * 4 + 2) / 1461)
  day -= Math.floor(((year - 1970) * 1461 + 1) / 4)
  let month = 1
  for (const usual of DAYS_IN_MONTH) {
    const days = month === 2 && year % 4 === 0 ? 29 : usual
    if (day < days) break
    day -= days
    month++
  }
  const time = `${twoDigits((second / 3600) % 24)}:${twoDigits((second / 60) % 60)}:${twoDigits(second % 60)}`
  return `${year}-${twoDigits(month)}-${twoDigits(day + 1)}T${time}.`
}

/** `2026-03-01T09:30:00.123Z` */
export const isoTime: (time: number) => string = clock(isoUpToSeconds, 'Z')

/** `09:30:00.123`, in the machine's time zone. */
export const localTime: (time: number) => string = clock(
  second => `${new Date(second * 1000).toTimeString().slice(0, 8)}.`,
  '',
)

/** `0.42ms`, `12.3ms`, `1.25s`, `2m 5s` */
export function formatDuration(milliseconds: number): string {
  if (milliseconds < 999.95) return `${Number(milliseconds.toFixed(milliseconds < 1 ? 2 : 1))}ms`
  if (milliseconds < 59_995) return `${Number((milliseconds / 1000).toFixed(2))}s`
  // ms rounds to a single unit, so it is given the two largest units one at a time.
  const [large, small] =
    milliseconds < 3_599_500
      ? [60_000, 1000]
      : milliseconds < 86_370_000
        ? [3_600_000, 60_000]
        : [86_400_000, 3_600_000]
  const rounded = Math.round(milliseconds / small) * small
  const rest = rounded % large
  return rest === 0 ? ms(rounded) : `${ms(rounded - rest)} ${ms(rest)}`
}
