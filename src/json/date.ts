const DAY_MS = 86_400_000
const YEAR_1000 = Date.UTC(1000, 0)
const YEAR_10000 = Date.UTC(10_000, 0)

export function dateJson(date: Date): string {
  const time = Date.prototype.getTime.call(date)
  return Number.isNaN(time) ? '"Invalid Date"' : '"' + isoText(time) + '"'
}

/** What `toISOString` gives. That takes several times as long, and its first call loads the time zones. */
export function isoText(time: number): string {
  if (!(time >= YEAR_1000 && time < YEAR_10000)) return new Date(time).toISOString()
  const days = Math.floor(time / DAY_MS)
  const ms = (time - days * DAY_MS) | 0
  // The calendar repeats every 400 years. Years start in March here, which puts a leap day at the end.
  const sinceYear0 = (days + 719_468) | 0
  const ofEra = sinceYear0 % 146_097
  const yearOfEra = ((ofEra - ((ofEra / 1460) | 0) + ((ofEra / 36_524) | 0) - ((ofEra / 146_096) | 0)) / 365) | 0
  const ofYear = ofEra - 365 * yearOfEra - (yearOfEra >> 2) + ((yearOfEra / 100) | 0)
  const sinceMarch = ((5 * ofYear + 2) / 153) | 0
  const day = ofYear - (((153 * sinceMarch + 2) / 5) | 0) + 1
  const month = ((sinceMarch + 2) % 12) + 1
  const year = ((sinceYear0 / 146_097) | 0) * 400 + yearOfEra + (month <= 2 ? 1 : 0)
  const minutes = ((ms / 60_000) | 0) % 60
  // biome-ignore format: a line for each part
  return String.fromCharCode(
    digit(year, 1000), digit(year, 100), digit(year, 10), digit(year, 1), 0x2d,
    digit(month, 10), digit(month, 1), 0x2d,
    digit(day, 10), digit(day, 1), 0x54,
    digit(ms, 36_000_000), digit(ms, 3_600_000), 0x3a,
    digit(minutes, 10), digit(minutes, 1), 0x3a,
    digit(ms % 60_000, 10_000), digit(ms, 1000), 0x2e,
    digit(ms, 100), digit(ms, 10), digit(ms, 1), 0x5a,
  )
}

function digit(number: number, place: number): number {
  return 0x30 + (((number / place) | 0) % 10)
}
