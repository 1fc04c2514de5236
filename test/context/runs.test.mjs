import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import Logger, { memoryOutput } from 'nlogs'
import { JSON_LINES, messages, range, run } from '../support/app.mjs'
import { record, stderrOf } from '../support/recorder.mjs'

const logger = new Logger('app')
const idIn = context => Logger.run(context, () => Logger.traceId)

test('the forms of run', () => {
  for (const id of [undefined, null, '', {}, []].map(idIn)) assert.match(id, /^[0-9a-f]{32}$/)
  assert.match(
    Logger.run(() => Logger.traceId),
    /^[0-9a-f]{32}$/,
  )
  assert.deepEqual(['abc', ['one', 'two'], { traceId: 'x' }, 'y'.repeat(200)].map(idIn), [
    'abc',
    'one',
    'x',
    'y'.repeat(128),
  ])
  const records = record()
  Logger.run({ traceId: 't', spanId: 's', parentSpanId: 'p', userId: '42' }, () => logger.info('in'))
  logger.info('out')
  const [{ meta, details }, outside] = records
  assert.deepEqual([meta.traceId, meta.spanId, meta.parentSpanId, details], ['t', 's', 'p', { userId: '42' }])
  assert.ok(!('traceId' in outside.meta) && Logger.traceId === undefined)
})

test('run returns what fn returns and lets a throw pass', async () => {
  const promise = Promise.resolve(1)
  assert.equal(
    Logger.run(() => promise),
    promise,
  )
  assert.throws(() => Logger.run(() => assert.fail('boom')), /boom/)
  await assert.rejects(
    Logger.run(async () => assert.fail('later')),
    /later/,
  )
  assert.throws(() => Logger.run('id'), /Logger.run: "id" is not a function/)
})

test('1,000 interleaved runs never mix ids', async () => {
  const records = record()
  // biome-ignore lint/suspicious/noThenProperty: a custom thenable is the case under test
  const thenable = n => ({ then: resolve => setTimeout(() => resolve(logger.info(n)), 1) })
  const work = async n => {
    for (const step of [sleep(n % 7), nextTurn(), null, thenable(n)]) {
      await step
      logger.info(n)
    }
  }
  await Promise.all(range(1000).map(n => Logger.run({ traceId: `id-${n}`, n }, () => work(n))))
  assert.equal(records.length, 5000)
  for (const { message, meta, details } of records)
    assert.deepEqual([meta.traceId, details.n], [`id-${message}`, Number(message)])
})

test('nested runs inherit details and list outer ids once', () => {
  const records = record()
  Logger.run({ traceId: 'a', x: 1, y: 1 }, () => {
    Logger.run({ traceId: 'b', y: 2 }, () => Logger.run('c', () => logger.info('deep')))
    Logger.run('a', () => logger.info('same'))
  })
  assert.deepEqual(
    records.map(({ details }) => details),
    [
      { x: 1, y: 2, _traceIds: ['a', 'b'] },
      { x: 1, y: 1 },
    ],
  )
})

test('an endless chain keeps the outermost id and the nearest 31', async () => {
  const records = record()
  await new Promise(resolve => {
    const step = n => Logger.run(`r${n}`, () => (n === 500 ? resolve(logger.info('end')) : setImmediate(step, n + 1)))
    step(0)
  })
  assert.deepEqual(records[0].details._traceIds, ['r0', ...range(31).map(i => `r${469 + i}`)])
})

test('addContext lasts for the rest of its run, and warns outside one', async () => {
  const records = record()
  await Logger.run(async () => {
    logger.info('before')
    await (async () => Logger.addContext({ userId: 1 }))()
    Logger.run(() => Logger.addContext({ inner: true }))
    logger.info('after')
  })
  assert.deepEqual(
    records.map(({ details }) => details),
    [{}, { userId: 1 }],
  )
  assert.match(
    stderrOf(() => Logger.addContext({ a: 1 })),
    /outside any Logger.run/,
  )
})

test('bind keeps the run, or the lack of one, through a pool', () => {
  function describe(suffix) {
    return `${this?.name} ${Logger.traceId} ${suffix}`
  }
  assert.equal(Logger.bind(describe).length, 1)
  const [inside, outside] = [Logger.run('a', () => Logger.bind(describe)), Logger.bind(describe)]
  Logger.run('b', () =>
    assert.deepEqual([inside.call({ name: 'n' }, '!'), outside('?')], ['n a !', 'undefined undefined ?']),
  )
})

const shown = records =>
  records.map(({ message, meta, details }) => `${meta.level} ${message}${details._replayed ? ' again' : ''}`)

test('an error replays the last hidden lines of its own run, once, as they were', async () => {
  const records = record({ level: 'info,off=off', category: '-muted', replay: 2 })
  const state = { n: 0 }
  logger.debug('outside')
  Logger.run(() => logger.debug('another run'))
  await Logger.run(async () => {
    for (; state.n < 3; state.n++)
      logger.debug(
        Logger.lazy(() => state.n),
        { state },
      )
    new Logger('muted').debug('never')
    new Logger('off').debug('never')
    assert.equal(logger.enabled('debug'), false)
    logger.warn('no replay yet')
    await sleep(5)
    logger.error('first')
    logger.fatal('second')
  })
  assert.deepEqual(shown(records), [
    'warn no replay yet',
    'debug 1 again',
    'debug 2 again',
    'error first',
    'fatal second',
  ])
  assert.deepEqual(records[1].details, { state: { n: 1 }, _replayed: true })
  assert.ok(
    records[1].meta.timestamp < records[3].meta.timestamp && records[1].meta.traceId === records[3].meta.traceId,
  )
})

test('a throw or a rejection out of a run replays too', async () => {
  const records = record({ level: 'warn', replay: 5 })
  assert.throws(() => Logger.run(() => assert.fail(logger.info('sync'))))
  await assert.rejects(Logger.run(async () => assert.fail(await logger.trace('async'))))
  assert.deepEqual(shown(records), ['info sync again', 'trace async again'])
})

test('a request replays the lines of plain runs in it; other nested runs keep to themselves', () => {
  for (const [outer, expected] of [
    [Logger.fromHeaders({}), ['debug inner again', 'error e']],
    ['id', ['error e']],
  ]) {
    const records = record({ level: 'info', replay: 5 })
    Logger.run(outer, () => Logger.run({ userId: 1 }, () => logger.debug('inner')) ?? logger.error('e'))
    assert.deepEqual(shown(records), expected)
  }
})

test('replay skips outputs with a level of their own, and lines hidden by LEVELS or DEBUG', () => {
  const [plain, all, errors] = [memoryOutput(), memoryOutput({ level: 'trace' }), memoryOutput({ level: 'error' })]
  const fail = () => Logger.run(() => [logger.debug(Logger.lazy(() => ++calls)), logger.error('e')])
  let calls = 0
  Logger.configure({ level: 'info', replay: 5, outputs: [plain, all, errors] })
  fail()
  assert.deepEqual(
    [plain, all, errors].map(({ records }) => shown(records)),
    [['debug 1 again', 'error e'], ['debug 1', 'error e'], ['error e']],
  )
  for (const options of [{ debug: '-app' }, { debug: undefined, levels: 'error' }]) {
    const records = record(options)
    fail()
    assert.deepEqual(shown(records), ['error e'])
  }
})

test('with replay on, an unhandled rejection still ends the process', async () => {
  const { stdout, stderr, code } = await run(
    `Logger.run(async () => { logger.debug('why'); throw new Error('boom') })`,
    { env: { ...JSON_LINES, NLOGS_LEVEL: 'info', NLOGS_REPLAY: '50' } },
  )
  assert.deepEqual([code, messages(stdout)], [1, ['why']])
  assert.match(stderr, /boom/)
})
