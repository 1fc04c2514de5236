import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { setImmediate as nextTurn } from 'node:timers/promises'
import Logger from 'nlogs'
import { tracing } from 'nlogs/http'
import { range } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'
import { listen } from '../support/server.mjs'

const logger = new Logger('app')

test('a detached job owes nothing to the request around it, which goes on afterwards', async () => {
  const records = record()
  await Logger.run({ traceId: 'request', spanId: 'ab'.repeat(8), user: 'ann' }, async () => {
    const job = async () => (await nextTurn()) ?? logger.info('job') ?? Logger.headers()
    assert.deepEqual(await Logger.detach(job), {})
    const { traceparent } = await Logger.detach(() => Logger.run(job))
    assert.ok(traceparent.includes(records[1].meta.traceId))
    assert.throws(() => Logger.detach(() => assert.fail('passes')), /passes/)
    logger.info('request')
  })
  assert.deepEqual(
    records.map(({ meta, details }) => [meta.traceId?.length, meta.spanId?.length, details]),
    [
      [undefined, undefined, {}],
      [32, undefined, {}],
      [7, 16, { user: 'ann' }],
    ],
  )
  assert.throws(() => Logger.detach(), /Logger\.detach: .* a function/)
})

const JOBS = 2000

/** Each job has a nested step, from which `later` starts the next job. */
function work(later) {
  return new Promise(done => {
    const poll = job =>
      Logger.run({ job }, async () => {
        logger.info('job')
        await null
        await Logger.run({ step: 1 }, async () => {
          logger.info('step')
          await (job + 1 < JOBS ? later(() => poll(job + 1)) : done())
        })
      })
    poll(0)
  })
}

const CHAINS = {
  'by a timer': () => work(next => void setImmediate(next)),
  'by await': () => work(next => nextTurn().then(next)),
  'under one id': () => Logger.run('worker-1', () => work(next => void setImmediate(next))),
  'from a request': t =>
    new Promise(done => {
      const start = res => res.end(() => done(work(next => void setImmediate(next))))
      listen(
        t,
        createServer((req, res) => tracing({ log: false })(req, res, () => start(res))),
      ).then(fetch)
    }),
}

for (const [name, start] of Object.entries(CHAINS)) {
  test(`a chain of jobs, ${name}, is sampled at about its rate, and each job whole`, async t => {
    const records = record({ sample: '25%' })
    await start(t)
    const jobsOf = text => records.filter(({ message }) => message === text).map(({ details }) => details.job)
    assert.deepEqual(jobsOf('step'), jobsOf('job'))
    // Seven standard deviations.
    assert.ok(Math.abs(jobsOf('job').length - JOBS / 4) < 140, `${jobsOf('job').length} jobs`)
  })
}

test('a request is whole, however deep its runs nest', async t => {
  const records = record({ sample: '50%', category: 'app' })
  const nest = depth =>
    Logger.run(async () => logger.info('in') ?? (await nextTurn()) ?? (depth < 59 && nest(depth + 1)))
  const url = await listen(
    t,
    createServer((req, res) => tracing()(req, res, async () => res.end(String(await nest(0))))),
  )
  const counts = new Set()
  for (const n of range(12)) {
    await (await fetch(url, { headers: { 'x-request-id': `request-${n}` } })).text()
    counts.add(records.splice(0).length)
  }
  assert.deepEqual([...counts].sort(), [0, 60])
})
