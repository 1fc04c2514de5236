import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger, { memoryOutput } from 'nlogs'
import { cli, folder, JSON_LINES, node, ROOT, range, read, records, run } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'

const logger = new Logger('app')
const payments = new Logger('payments')
const said = list => list.map(({ message, details }) => [message, details])

function keptAt(sample, ids) {
  const kept = record({ sample })
  for (const id of ids) Logger.run(id, () => logger.info('line'))
  return new Set(kept.map(({ meta }) => meta.traceId))
}

test('ids are sampled evenly, random or not, and a lower rate keeps a subset', () => {
  for (const idOf of [n => `req-${n}`, String, n => (n + 1).toString(16).padStart(32, '0')]) {
    const ids = range(10_000).map(idOf)
    const [few, some, half] = [0.01, '10%', '0.5'].map(rate => keptAt(rate, ids))
    assert.ok(Math.abs(few.size - 100) < 35 && Math.abs(some.size - 1000) < 100 && Math.abs(half.size - 5000) < 170)
    assert.ok([...few].every(id => some.has(id)) && [...some].every(id => half.has(id)))
  }
})

test('every process, and every version, makes the same choice', async () => {
  const code = "for (let n = 0; n < 200; n++) Logger.run('req-' + n, () => logger.info(n))"
  const { stdout } = await run(code, { env: { ...JSON_LINES, NLOGS_SAMPLE: '10 %' } })
  assert.equal(
    records(stdout)
      .map(({ message }) => message)
      .join(),
    '54,78,86,93,105,133,136,154,174,175,181,186,189,195',
  )
})

test('an id gets the same choice after a trip through any header format', () => {
  const ids = fc.oneof(
    fc.string({ minLength: 1, maxLength: 200, unit: 'grapheme' }),
    fc.stringMatching(/^[1-9a-f]{16}$/),
  )
  fc.assert(
    fc.property(ids, fc.constantFrom('w3c', 'b3', 'b3multi'), (id, propagate) => {
      const kept = record({ sample: 0.5, propagate })
      const headers = Logger.run(id, () => logger.info('here') ?? Logger.headers())
      Logger.run(Logger.fromHeaders(headers), () => logger.info('there'))
      return kept.length !== 1
    }),
    { seed: 1, numRuns: 300 },
  )
})

test('a trace is kept or hidden whole, with the runs nested in it', () => {
  const kept = record({ sample: 0.5 })
  for (const n of range(200)) {
    Logger.run(n % 2 ? { n } : { n, ...Logger.fromHeaders({}) }, () => {
      logger.info('outer')
      Logger.run(() => payments.debug('inner') ?? Logger.run(() => logger.info('innermost')))
    })
  }
  const counts = range(200).map(n => kept.filter(({ details }) => details.n === n).length)
  assert.deepEqual([...new Set(counts)].sort(), [0, 3])
  assert.ok(kept.every(({ details }) => details._sampleRate === 0.5))
})

test('warn and up, lines outside a run, and an exempt category are kept, and carry no rate', () => {
  const kept = record({ sample: '0%,payments=100%' })
  logger.info('outside')
  Logger.run(() => {
    logger.info('hidden')
    logger.time('hidden')()
    logger.warn('warned')
    logger.warn('hidden', Logger.level('info'))
    logger.info('raised', Logger.level('error'))
    logger.info('moved', Logger.category('payments'))
    payments.child('card').debug('exempt')
  })
  assert.deepEqual(
    said(kept),
    ['outside', 'warned', 'raised', 'moved', 'exempt'].map(message => [message, {}]),
  )
})

test('a hidden call reads none of its arguments', () => {
  const kept = record({ sample: 0 })
  const reads = []
  const spy = new Proxy({}, new Proxy({}, { get: (_, trap) => void reads.push(trap) }))
  Logger.run(() =>
    logger.info(
      'x',
      spy,
      Logger.lazy(() => reads.push('lazy')),
    ),
  )
  assert.deepEqual([kept, reads], [[], []])
})

test('with replay, a failed request is whole at a rate of 0, in every output', async () => {
  const own = memoryOutput({ level: 'info' })
  const general = memoryOutput()
  Logger.configure({ outputs: [own, general], sample: 0, replay: 50, level: 'info' })
  Logger.run(() => logger.info('went well'))
  Logger.run(() => {
    logger.debug('detail')
    logger.info('before')
    logger.error('failed')
    logger.info('after')
  })
  const failure = [
    ['before', { _replayed: true }],
    ['failed', {}],
    ['after', {}],
  ]
  assert.deepEqual(said(own.records), failure)
  assert.deepEqual(said(general.records), [['detail', { _replayed: true }], ...failure])
  await assert.rejects(Logger.run(async () => logger.info('before a throw') ?? Promise.reject(new Error('x'))))
  assert.equal(own.records.at(-1).message, 'before a throw')
})

test('enabled and explain know of sampling', async () => {
  record({ sample: '0,payments=off' })
  assert.deepEqual(
    [logger.enabled('info'), Logger.run(() => [logger, payments].map(one => one.enabled('info')))],
    [true, [false, true]],
  )
  assert.deepEqual(
    Logger.run(() => logger.explain('info')),
    {
      shown: false,
      reason: 'by default every level is shown; configure({ sample }) has "0", which hides this trace',
    },
  )
  const { stdout } = await cli(['explain', 'db'], { env: { NLOGS_SAMPLE: '10%', NLOGS_THROTTLE: 'db=5/min' } })
  assert.match(stdout, /SAMPLE +10% +from NLOGS_SAMPLE/)
  assert.match(stdout, /INFO .*NLOGS_SAMPLE has "10%".*NLOGS_THROTTLE has "db=5\/min"/)
  assert.doesNotMatch(stdout, /WARN .*NLOGS_SAMPLE|FATAL .*NLOGS_THROTTLE/)
})

test('a rate that could mean two things is refused, and hides nothing', async () => {
  for (const [sample, message] of [
    ['10', /did you mean "10%"/],
    ['0,5%', /did you mean "0.5%"/],
    ['db=0,5', /"db=0.5"/],
    ['150%', /not a rate/],
    [-1, /not a rate/],
    ['often', /not a rate/],
  ]) {
    assert.throws(() => Logger.configure({ sample }), message)
  }
  const { stdout, stderr } = await run("Logger.run(() => logger.info('kept'))", { env: { NLOGS_SAMPLE: '10' } })
  assert.match(stdout + stderr, /kept.*NLOGS_SAMPLE: "10" is not a rate/s)
})

test('in the example of three services at 10%, each kept trace is whole, and every failed request is there', async () => {
  const cwd = folder()
  await node([join(ROOT, 'docs/examples/services/run.mjs')], { cwd, env: { NLOGS_SAMPLE: '10%', NLOGS_REPLAY: '50' } })
  const traces = new Map()
  for (const { message, meta, details } of ['gateway', 'orders', 'payments'].flatMap(name =>
    records(read(cwd, `logs/${name}.log`)),
  )) {
    const id = details._traceIds?.[0] ?? meta.traceId
    if (id) traces.set(id, [...(traces.get(id) ?? []), message])
  }
  const failed = [...traces.values()].filter(list => list.includes('charge failed'))
  const others = [...traces.values()].filter(list => !failed.includes(list))
  assert.deepEqual(
    failed.map(list => list.length),
    Array(6).fill(11),
  )
  assert.deepEqual([...new Set(others.map(list => list.length))], [8])
  assert.ok(others.length > 15 && others.length < 90, `${others.length} of 495`)
})
