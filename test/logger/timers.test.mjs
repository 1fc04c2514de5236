import assert from 'node:assert/strict'
import { test } from 'node:test'
import Logger from 'nlogs'
import { record, stderrOf } from '../support/recorder.mjs'

/** Puts the monotonic clock in the test's hands. */
function clock(t) {
  let now = 0
  t.mock.method(performance, 'now', () => now)
  return ms => {
    now += ms
  }
}

test('a timer is silent at its start, logs its reading, and does nothing once ended', t => {
  const advance = clock(t)
  const records = record()
  const timer = new Logger('app').time('db')
  advance(12.3)
  assert.equal(timer.log('so far', { rows: 1 }), 12.3)
  advance(1237.7)
  assert.equal(timer(), 1250)
  advance(1)
  timer.end()
  timer.log()
  assert.deepEqual(
    records.map(({ message, meta, details }) => [message, meta.level, details]),
    [
      ['db: 12.3ms so far', 'info', { rows: 1, durationMs: 12.3 }],
      ['db: 1.25s', 'info', { durationMs: 1250 }],
    ],
  )
})

test('durations read well at every size', t => {
  const advance = clock(t)
  const records = record()
  for (const ms of [0.1 + 0.2, 999.99, 59_999, 125_000, 5_400_000, 2 * 86_400_000]) {
    const done = new Logger('app').time('%s')
    advance(ms)
    done('x')
  }
  assert.deepEqual(
    records.map(({ message }) => message.slice(4, -2)),
    ['0.3ms', '1s', '1m', '2m 5s', '1h 30m', '2d'],
  )
})

test('overlapping timers with one label each get their own duration', t => {
  const advance = clock(t)
  record()
  const logger = new Logger('app')
  const first = logger.time('db')
  advance(5)
  const second = logger.time('db')
  advance(1)
  assert.deepEqual([first.end(), logger.timeEnd('db'), second.end()], [6, 1, 1])
})

test('a label is looked up in the run, then outer runs, then outside, and belongs to its logger', t => {
  const advance = clock(t)
  record()
  const logger = new Logger('app')
  const started = () =>
    Logger.run('same-id', () => {
      advance(10)
      logger.time('db')
      return Logger.bind(() => Logger.run(() => logger.timeEnd('db')))
    })
  logger.time('db')
  const [first, second] = [started(), started()]
  assert.deepEqual([first(), second(), logger.timeLog('db'), first()], [10, 0, 20, 20])
  logger.time('mine')
  assert.match(
    stderrOf(() => assert.equal(new Logger('app').timeEnd('mine'), undefined)),
    /no running timer "mine"/,
  )
})

test('counters', () => {
  const records = record()
  const logger = new Logger('app')
  const counter = logger.count('events')
  counter.log({ kind: 'a' })
  assert.equal(logger.count('events'), counter)
  assert.equal(counter.end('in all'), 3)
  counter.log()
  logger.count('events', { level: 'debug' })()
  logger.count()
  logger.count()
  assert.deepEqual(
    records.map(({ message, meta, details }) => `${meta.level} ${message} ${details.count}`),
    [
      'info events: 1 1',
      'info events: 2 2',
      'info events: 3 3',
      'info events: 3 in all 3',
      'debug events: 1 1',
      'debug events: 1 1',
      'info count: 1 1',
      'info count: 1 1',
    ],
  )
})

test('disposing of a handle ends it', () => {
  const records = record()
  const logger = new Logger('app')
  logger.time('a', { level: 'warn' })[Symbol.dispose]()
  assert.deepEqual([records.length, records[0].meta.level], [1, 'warn'])
})

test('abandoned labels are bounded', () => {
  record({ level: 'off' })
  const logger = new Logger('app')
  for (let i = 0; i <= 10_000; i++) logger.time(`t${i}`)
  stderrOf(() => assert.deepEqual([typeof logger.timeEnd('t0'), typeof logger.timeEnd('t1')], ['undefined', 'number']))
})
