import assert from 'node:assert/strict'
import { mkdirSync, readdirSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger, { fileOutput } from 'nlogs'
import { folder, messages, read } from '../support/app.mjs'
import { stderrOf } from '../support/recorder.mjs'

const HOUR = 3_600_000
const DAY = 24 * HOUR
const logger = new Logger('app')
const archiveAt = time => `app.${new Date(time).toISOString().replaceAll(':', '-')}-aaaaaa.log`

/** Of archives of these ages, those that are left after one line; and nlogs' warnings. */
function pruned(ages, options) {
  const names = ages.map(age => archiveAt(Date.now() - age))
  const cwd = folder(Object.fromEntries(names.map(name => [name, 'old\n'])))
  const path = join(cwd, 'app.log')
  const stderr = stderrOf(() => {
    process.env.NLOGS_FORMATTER = 'json'
    if (typeof options === 'string') process.env.NLOGS_OUTPUT = `file:${path}?${options}`
    else Logger.configure({ outputs: [fileOutput(path, options)] })
    logger.info('started')
  })
  assert.deepEqual(messages(read(path)), ['started'])
  Logger.reset()
  return { left: ages.filter((_, i) => readdirSync(cwd).includes(names[i])), warnings: messages(stderr) }
}

test('a spelling that may mean two things gets one warning, and deletes nothing', () => {
  const ages = [HOUR, 2 * HOUR, 3 * HOUR, 40 * DAY]
  for (const [options, warning] of [
    [
      'every=1d&keep=6M',
      /keep: "6M" is ambiguous \(write 6mo for months, or 6min for minutes\); no archive is deleted/,
    ],
    [{ keep: '6M' }, /"6M" is ambiguous/],
    [{ keep: ' 1.5 M ' }, /"1.5 M" is ambiguous/],
    ['every=1d&keep=6m', /"6m" is ambiguous/],
    [{ every: '1mo', keep: '12m' }, /"12m" is ambiguous/],
    ['every=1M', /every: "1M" is ambiguous/],
    ['size=10&keep=2', /size: "10" is ambiguous without a unit \(write 10mb or 10b\); no archive is deleted/],
    [{ every: 1, keep: 2 }, /every: "1" is ambiguous without a unit/],
    ['every=86400&keep=2', /86400s/],
    ...['1.5', '-1', '1e3', '0x2', '1_000', '0d', '-1d', '10mb', '1y6mo', '2 files', 'P6M', 'true'].map(keep => [
      `keep=${keep}`,
      /NLOGS_OUTPUT: file: keep: .* is not a/,
    ]),
  ]) {
    const { left, warnings } = pruned(ages, options)
    assert.deepEqual([left, warnings.length], [ages, 1], JSON.stringify(options))
    assert.match(warnings[0], warning)
  }
})

test('a clear spelling deletes what is older, and a month or year is never short', () => {
  for (const [options, kept, deleted] of [
    ...['6mo', '6MO', '6 months', '0.5y'].map(keep => [{ keep }, 182.9 * DAY, 187 * DAY]),
    ['keep=1mo', 30.9 * DAY, 31.1 * DAY],
    ['keep=1y', 365.9 * DAY, 366.1 * DAY],
    ['keep=2W', 13 * DAY, 15 * DAY],
    ['every=1d&keep=6min', 60_000, HOUR],
    ['every=1d&keep=90m', HOUR, 2 * HOUR],
    ['every=1m&keep=6m', 60_000, HOUR],
    ['size=10M&keep=1', HOUR, DAY],
    ['size=500b&keep=1', HOUR, DAY],
    [{ every: 60_000, keep: 1 }, HOUR, DAY],
    [{ size: 200, keep: '2h' }, HOUR, DAY],
  ])
    assert.deepEqual(pruned([kept, deleted], options), { left: [kept], warnings: [] }, JSON.stringify(options))
})

test('a period, time zone or duration that cannot be read is named', () => {
  assert.throws(() => fileOutput('a.log', { every: '1.5mo' }), /every: "1.5mo" is not a whole number of months/)
  assert.throws(() => fileOutput('a.log', { timezone: 'Europe/Paris' }), /not a time zone \(use one of: utc, local\)/)
  assert.throws(() => Logger.configure({ httpSlow: '1M' }), /"1M" is ambiguous/)
})

/** Logs at each of the times, in the zone `TZ`. Returns those whose line began a new file. */
function rotationsAt(t, TZ, options, times) {
  const earlierZone = process.env.TZ
  const cwd = join(folder(), 'logs')
  const path = join(cwd, 'app.log')
  let time = times[0]
  mkdirSync(cwd)
  process.env.TZ = TZ
  const clock = t.mock.method(Date, 'now', () => time)
  try {
    Logger.configure({ outputs: [fileOutput(path, options)] })
    return times.filter((next, index) => {
      const files = readdirSync(cwd).length
      time = next
      logger.info('tick')
      utimesSync(path, time / 1000, time / 1000)
      // Every other line meets the file as a restarted process would.
      if (index % 2 === 1) Logger.reopen()
      return index > 0 && readdirSync(cwd).length > files
    })
  } finally {
    Logger.reopen()
    clock.mock.restore()
    if (earlierZone === undefined) delete process.env.TZ
    else process.env.TZ = earlierZone
  }
}

const steps = (from, count, step) => Array.from({ length: count }, (_, i) => Date.parse(from) + i * step)
const shown = times => times.map(time => new Date(time).toISOString().slice(5, 16))

test('periods begin by the local clock, across both changes of daylight saving', t => {
  for (const [zone, every, from, hours, expected] of [
    // Days of 23 and 25 hours.
    ['America/New_York', '1d', '2026-03-07T12:00Z', 48, ['03-08T05:00', '03-09T04:00']],
    ['America/New_York', '1d', '2026-10-31T12:00Z', 48, ['11-01T04:00', '11-02T05:00']],
    // Here midnight itself is skipped, and shown twice.
    ['America/Havana', '1d', '2026-03-07T12:00Z', 48, ['03-08T05:00', '03-09T04:00']],
    ['America/Havana', '1d', '2026-10-31T12:00Z', 48, ['11-01T04:00', '11-02T05:00']],
    ['America/New_York', '1h', '2026-11-01T04:30Z', 3, ['11-01T05:00', '11-01T06:00', '11-01T07:00']],
    ['Europe/Berlin', '6h', '2026-10-24T21:00Z', 14, ['10-24T22:00', '10-25T05:00']],
    ['Europe/Berlin', '2h', '2026-03-28T23:30Z', 3, ['03-29T01:00', '03-29T02:00']],
    ['Asia/Kolkata', '1h', '2026-01-01T00:00Z', 2, ['01-01T00:30', '01-01T01:30']],
    ['Europe/Berlin', '1mo', '2026-03-31T12:00Z', 24, ['03-31T22:00']],
  ]) {
    const times = steps(from, hours * 2, HOUR / 2)
    assert.deepEqual(shown(rotationsAt(t, zone, { every, timezone: 'local' }, times)), expected, `${zone} ${every}`)
  }
})

test('months and years are those of the calendar, and in UTC unless told otherwise', t => {
  const rotations = every => shown(rotationsAt(t, 'Asia/Tokyo', { every }, steps('2027-12-15T00:00Z', 120, DAY)))
  assert.deepEqual(rotations('1mo'), ['01-01T00:00', '02-01T00:00', '03-01T00:00', '04-01T00:00'])
  assert.deepEqual(rotations('3mo'), ['01-01T00:00', '04-01T00:00'])
  assert.deepEqual(rotations('1y'), ['01-01T00:00'])
})

test('in any zone, a local day or month ends exactly when the date there changes', t => {
  const zones = ['America/Santiago', 'Australia/Lord_Howe', 'Asia/Beirut', 'Pacific/Chatham', 'Africa/Casablanca']
  const gaps = fc.array(fc.integer({ min: 1, max: 4 * 24 * 20 }), { minLength: 20, maxLength: 20 })
  fc.assert(
    fc.property(fc.constantFrom(...zones), fc.constantFrom('1d', '1mo'), gaps, (timeZone, every, quarters) => {
      let time = Date.parse('2026-03-01T00:00Z')
      const times = quarters.flatMap(gap => {
        time += (gap + 1) * (HOUR / 4)
        return [time - HOUR / 4, time]
      })
      const date = new Intl.DateTimeFormat('en', {
        timeZone,
        month: 'numeric',
        day: every === '1d' ? 'numeric' : undefined,
      })
      assert.deepEqual(
        rotationsAt(t, timeZone, { every, timezone: 'local' }, times),
        times.filter((time, i) => i > 0 && date.format(time) !== date.format(times[i - 1])),
      )
    }),
    { seed: 14, numRuns: 25 },
  )
})
