import assert from 'node:assert/strict'
import { test } from 'node:test'
import { reportError, withTracing } from 'nlogs/fetch'
import { record } from '../support/recorder.mjs'

const summary = records => records.map(({ message, meta, details }) => [meta.level, message, details.error?.message])
const request = () => new Request('http://shop.test/a')

function reporting(errors, options) {
  const records = record()
  withTracing(() => {
    for (const error of errors) reportError(error)
    return new Response(null)
  }, options)(request())
  return summary(records)
}

test("a reported error is on the request's line, whatever the status, and a second one has its own", () => {
  const first = new Error('first')
  assert.deepEqual(reporting([first, first, new Error('second')]), [
    ['error', 'second', 'second'],
    ['error', 'GET /a 200', 'first'],
  ])
})

test('the error of a request that gets no line is logged by itself', () => {
  assert.deepEqual(reporting([new Error('boom')], { log: false }), [['error', 'boom', 'boom']])
})

test('an error that a line has just had is not logged again, and one outside any request is', () => {
  const records = record()
  const error = new Error('boom')
  const handler = withTracing(() => {
    throw error
  })
  assert.throws(() => handler(request()), error)
  reportError(error)
  reportError(new Error('outside'))
  assert.deepEqual(summary(records), [
    ['error', 'GET /a 500', 'boom'],
    ['error', 'outside', 'outside'],
  ])
})

test('requests that share one object of locals keep their own ids', async () => {
  const records = record()
  const locals = {}
  const handler = withTracing(async () => new Response(null))
  await Promise.all([1, 2].map(() => handler({ request: request(), locals })))
  await handler({ request: request(), locals })
  assert.equal(new Set(records.map(({ meta }) => meta.traceId)).size, 3)
})
