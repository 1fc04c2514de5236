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
