import assert from 'node:assert/strict'
import { test } from 'node:test'
import Logger from 'nlogs'
import { withLogger } from 'nlogs/lambda'
import { record } from '../support/recorder.mjs'

const logger = new Logger('fn')
const ROOT = `1-5f5e0fff-${'ab'.repeat(12)}`
const context = { awsRequestId: 'req-1' }

test('an invocation is a run with its request id, X-Ray id and cold start', async t => {
  const records = record()
  const handler = withLogger(async event => logger.info('x') ?? event.n)
  process.env._X_AMZN_TRACE_ID = `Root=${ROOT};Parent=${'cd'.repeat(8)};Sampled=1`
  assert.equal(await handler({ n: 1 }, context), 1)
  globalThis.awslambda = { InvokeStore: { getXRayTraceId: () => `Root=${ROOT.replace('5f', '6f')}` } }
  t.after(() => delete globalThis.awslambda)
  await handler({}, context)
  await handler({ headers: { Traceparent: `00-${'12'.repeat(16)}-${'34'.repeat(8)}-01` } }, context)
  assert.deepEqual(records[0].details, { requestId: 'req-1', xrayTraceId: ROOT, coldStart: true })
  assert.deepEqual(
    records.map(({ meta, details }) => [meta.traceId.slice(0, 10), details.coldStart]),
    [
      ['5f5e0fffab', true],
      ['6f5e0fffab', false],
      ['1212121212', false],
    ],
  )
})

test('it flushes before it returns or throws, but not past the time that is left', async () => {
  let flushes = 0
  Logger.configure({
    outputs: [{ write() {}, flush: () => new Promise(resolve => setTimeout(() => resolve(flushes++), 30)) }],
  })
  await assert.rejects(withLogger(() => assert.fail('boom'))({}, context), /boom/)
  assert.equal(flushes, 1)
  await withLogger(() => {})({}, { ...context, getRemainingTimeInMillis: () => 100 })
  assert.equal(flushes, 1)
})

test('callback and streaming handlers work, and the wrapper declares under three parameters', async () => {
  const records = record()
  const withCallback = withLogger((_event, _context, callback) => void setTimeout(callback, 1, null, 'done'))
  assert.deepEqual([await withCallback({}, context), withCallback.length], ['done', 0])
  const mark = Symbol.for('streaming')
  const streaming = withLogger(
    Object.assign(async (_event, stream, _context) => logger.info(stream.name), { [mark]: true }),
  )
  await streaming({}, { name: 'stream' }, context)
  assert.deepEqual([streaming[mark], records[0].message, records[0].details.requestId], [true, 'stream', 'req-1'])
})

test("an event's Root-only header gives way to the runtime's, and multiValueHeaders are read", async () => {
  const handler = withLogger(() => Logger.headers().traceparent)
  process.env._X_AMZN_TRACE_ID = `Root=${ROOT};Parent=${'cd'.repeat(8)};Sampled=0`
  assert.match(await handler({ headers: { 'X-Amzn-Trace-Id': `Root=${ROOT}` } }, context), /^00-5f5e0fff\w+-\w+-00$/)
  const multiValueHeaders = { Traceparent: [`00-${'12'.repeat(16)}-${'34'.repeat(8)}-01`] }
  assert.match(await handler({ headers: null, multiValueHeaders }, context), /^00-(12){16}-/)
})

test("the runtime's callback is called after a flush, and a value that is returned at once is still the result", async () => {
  const steps = []
  Logger.configure({ outputs: [{ write: () => steps.push('write'), flush: async () => steps.push('flush') }] })
  const handler = withLogger((...args) => void setTimeout(() => logger.info('x') ?? args[2](null, 'done'), 1))
  const answer = await new Promise(resolve =>
    assert.equal(
      handler({}, context, (...all) => resolve(all)),
      undefined,
    ),
  )
  assert.deepEqual([answer, steps.lastIndexOf('flush') > steps.indexOf('write')], [[null, 'done'], true])
  assert.deepEqual(await withLogger(() => ({ statusCode: 200 }))({}, context, assert.fail), { statusCode: 200 })
})
