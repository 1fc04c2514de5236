import assert from 'node:assert/strict'
import { createHash, randomUUID } from 'node:crypto'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger from 'nlogs'
import { JSON_LINES, range, records, run, until } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'
import { mock } from '../support/server.mjs'

const logger = new Logger('app')
const counts = list => list.map(({ message, details }) => [message, details._suppressed])
const total = list => list.reduce((sum, { details }) => sum + (details._suppressed ?? 1), 0)
const letters = n => n.toString(20).replace(/./g, digit => String.fromCharCode(103 + Number.parseInt(digit, 20)))

test('past the rate a kind is counted, while rare lines and fatal get through', async () => {
  const kept = record({ throttle: '2/h', details: { version: 1 } })
  for (const n of range(100)) {
    Logger.run({ n }, () => logger.error(`query ${n} failed after ${n / 8}ms`))
    if (n === 50) logger.error('disk is full')
  }
  logger.warn('query 0 failed after 0ms')
  new Logger('db').error('query 0 failed after 0ms')
  for (const _ of range(3)) logger.fatal('down')
  assert.equal(kept.length, 8)
  await Logger.flush()
  await Logger.flush()
  const [{ message, meta, details }, ...more] = kept.slice(8)
  assert.deepEqual(
    [message, meta.level, meta.category, meta.traceId, details, more],
    ['query 1 failed after 0.125ms', 'error', 'app', undefined, { _suppressed: 98, version: 1 }, []],
  )
})

test('numbers and ids do not make a new kind, and words do', () => {
  const hash = n => createHash('sha1').update(String(n))
  const kindsOf = messageOf => {
    const kept = record({ throttle: '1/h' })
    for (const n of range(500)) logger.info(messageOf(n + 1))
    return kept.length
  }
  for (const messageOf of [
    () => `order ${randomUUID()} failed`,
    n => `commit ${hash(n).digest('hex').slice(0, 8)} failed`,
    n => `GET /users/user${n}/orders/${n * 997} from 10.0.${n % 256}.1:${n} took ${n / 3 - 50}ms`,
    n =>
      `at ${new Date(n * 1e9).toISOString().slice(0, 10)} charge ch_3${hash(n).digest('base64').replace(/\W/g, 'x')}`,
    n => `订单${n}失败`,
  ]) {
    assert.equal(kindsOf(messageOf), 1, messageOf(7))
  }
  assert.equal(
    kindsOf(n => `cache ${letters(n)} is full`),
    500,
  )
  assert.equal(
    kindsOf(n => `订单${String.fromCharCode(0x4e00 + n)}`),
    500,
  )
})

test("a request's status, and the error of a call with no message, make a kind", () => {
  const kept = record({ throttle: '1/h' })
  for (const [id, status] of [200, 200, 429, 200].entries()) new Logger('http').info(`GET /orders/${id} ${status}`)
  for (const message of ['db down', 'db down', 'disk full']) logger.error({ err: new Error(message) })
  assert.deepEqual(
    kept.map(({ message, details }) => message || details.err.message),
    ['GET /orders/0 200', 'GET /orders/2 429', 'db down', 'disk full'],
  )
})

test('a count is written when its period ends, and the next period starts afresh', async () => {
  const kept = record({ throttle: '1/50ms' })
  for (const _ of range(50)) logger.info('again')
  await until(() => total(kept) === 50)
  logger.info('again')
  assert.deepEqual(counts(kept).at(-1), ['again', undefined])
})

test('the rate can differ by category, and a count is as redacted as its line', async () => {
  const kept = record({ throttle: '1/min, audit=off, db:pool=3 / min' })
  for (const name of ['audit', 'db', 'db:pool'])
    for (const _ of range(5)) new Logger(name).info('postgres://u:s3cret@db')
  await Logger.flush()
  assert.deepEqual(
    kept.map(({ meta, details }) => meta.category + (details._suppressed ?? '')).join(' '),
    'audit audit audit audit audit db db:pool db:pool db:pool db4 db:pool2',
  )
  assert.doesNotMatch(JSON.stringify(kept), /s3cret/)
})

test('lines and counts add up, whatever is logged, flushed and configured between', async () => {
  const step = fc.oneof(
    { arbitrary: fc.tuple(fc.nat(3), fc.nat(30)), weight: 5 },
    fc.constantFrom('flush', '3/h', '1/1ms', 'off'),
  )
  await fc.assert(
    fc.asyncProperty(fc.array(step), async steps => {
      const kept = record({ throttle: '2/h' })
      let logged = 0
      for (const one of steps) {
        if (one === 'flush') await Logger.flush()
        else if (typeof one === 'string') Logger.configure({ throttle: one })
        else for (const _ of range(one[1])) logger.info(letters(one[0]), logged++)
      }
      Logger.reset()
      return total(kept) === logged
    }),
    { seed: 1 },
  )
})

for (const ending of ['', 'process.exit()', "throw new Error('crash')", "process.on('exit', storm); process.exit()"]) {
  for (const NLOGS_BUFFER of ['false', 'true']) {
    test(`they add up at an ending of ${ending || 'its own'}, with NLOGS_BUFFER=${NLOGS_BUFFER}`, async () => {
      const { stdout } = await run(
        `const storm = () => { for (let n = 0; n < 1000; n++) logger.info('storm', n) }\nstorm()\n${ending}`,
        { env: { ...JSON_LINES, NLOGS_THROTTLE: '10/h', NLOGS_BUFFER } },
      )
      assert.equal(total(records(stdout)), ending.includes('storm') ? 2000 : 1000)
    })
  }
}

test('at a natural end, a remote output gets the count too', async t => {
  const { url, requests } = await mock(t)
  const env = { NLOGS_THROTTLE: '1/h', NLOGS_OUTPUT: 'otlp', OTEL_EXPORTER_OTLP_ENDPOINT: url }
  const { stderr } = await run("for (let n = 0; n < 9; n++) logger.info('storm')", { env })
  assert.match(requests.map(({ text }) => text).join(), /"_suppressed","value":\{"intValue":"8"/)
  assert.equal(stderr, '')
})

test('memory is bounded whatever the number of kinds, and a storm among them stays counted', async () => {
  const { stdout } = await run(
    `let [sum, storm] = [0, 0]
    const write = (_, { message, details }) => { sum += details._suppressed ?? 1; storm += message === 'storm' }
    Logger.configure({ throttle: '1/h', outputs: [{ write }] })
    for (let n = 0; n < 150_000; n++) logger.info((${letters})(n), 'x'.repeat(200)) ?? logger.info('storm')
    await Logger.flush()
    gc()
    console.log(sum, storm, process.memoryUsage().heapUsed < 25e6)`,
    { nodeArgs: ['--expose-gc'] },
  )
  assert.equal(stdout, '300000 2 true\n')
})

test('a rate needs its period', () => {
  assert.throws(() => Logger.configure({ throttle: '10' }), /did you mean "10\/s"/)
  for (const throttle of ['0/s', '0', '10/fortnight', 'true'])
    assert.throws(() => Logger.configure({ throttle }), TypeError)
})
