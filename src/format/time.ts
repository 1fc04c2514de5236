import ms from 'ms'
import { isoText } from '../json/date.js'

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

/** `2026-03-01T09:30:00.123Z` */
export const isoTime: (time: number) => string = clock(second => isoText(second * 1000).slice(0, -4), 'Z')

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
