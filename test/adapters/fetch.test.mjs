import assert from 'node:assert/strict'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { Hono } from 'hono'
import Logger from 'nlogs'
import { withTracing } from 'nlogs/fetch'
import { tracing } from 'nlogs/hono'
import { range } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'
import { mock } from '../support/server.mjs'

const logger = new Logger('app')
const get = (path, init) => new Request(`https://shop.test${path}`, init)
const shown = records => records.map(({ meta, message }) => `${meta.level} ${message}`)

test('each of 20 concurrent requests has one id, which is echoed, and one line', async () => {
  const records = record()
  const handler = withTracing(
    async request => {
      await sleep(5)
      logger.info('handler')
      return new Response(new URL(request.url).pathname, { status: 201 })
    },
    { details: request => ({ tenant: request.headers.get('x-tenant') }), ignore: '/health' },
  )
  const responses = await Promise.all(
    range(20).map(n => handler(get(`/${n}?token=s3cret`, { headers: { 'x-tenant': `t${n}` } }))),
  )
  for (const [n, response] of responses.entries()) {
    const own = records.filter(({ meta }) => meta.traceId === response.headers.get('x-request-id'))
    assert.deepEqual(shown(own), ['info handler', `info GET /${n} 201`])
    assert.deepEqual(own[1].details.req, { method: 'GET', url: `https://shop.test/${n}?token=[Redacted]` })
    assert.deepEqual([own[0].details.tenant, await response.text()], [`t${n}`, `/${n}`])
  }
  await handler(get('/health'))
  assert.equal(records.length, 41)
})

test('the handler keeps its this, its arguments and its way of returning', () => {
  record()
  const [request, env, response] = [get('/'), {}, new Response('ok')]
  const worker = {
    fetch: withTracing(function (...args) {
      assert.ok(this === worker && args[0] === request && args[1] === env)
      return response
    }),
  }
  assert.equal(worker.fetch(request, env), response)
  assert.equal(withTracing(() => 'built')(), 'built')
  assert.throws(() => withTracing({}), /takes a handler/)
})

test('a response that cannot be changed, or that is used again, still gets its own id', async t => {
  record()
  const { url } = await mock(t, () => [200, 'upstream'])
  const empty = new Response(null, { status: 204 })
  const answers = [() => Response.redirect('https://shop.test/new', 308), () => fetch(url), () => empty, () => empty]
  const seen = []
  for (const [n, answer] of answers.entries()) {
    const response = await withTracing(answer)(get('/', { headers: { 'x-request-id': `id-${n}` } }))
    const { status, headers } = response
    seen.push([status, headers.get('location'), headers.get('x-request-id'), await response.text()])
  }
  assert.deepEqual(seen, [
    [308, 'https://shop.test/new', 'id-0', ''],
    [200, null, 'id-1', 'upstream'],
    [204, null, 'id-2', ''],
    [204, null, 'id-3', ''],
  ])
})

test('a throw passes on, and is a 500 unless it is an answer', async () => {
  const records = record()
  for (const thrown of [Object.assign(new Error('boom'), { status: 404 }), new Response(null, { status: 401 })]) {
    await assert.rejects(withTracing(() => Promise.reject(thrown))(get('/')), error => error === thrown)
  }
  assert.throws(() => withTracing(() => assert.fail('at once'))(get('/')), /at once/)
  assert.deepEqual(shown(records), ['error GET / 500', 'info GET / 401', 'error GET / 500'])
  assert.deepEqual(
    records.map(({ details }) => details.error?.message),
    ['boom', undefined, 'at once'],
  )
})

test('a streamed body is pulled in the run, and its line and the flush wait for its end', async () => {
  const records = record()
  const work = []
  const pull = controller => logger.info('pull') ?? controller.enqueue(new Uint8Array(1)) ?? controller.close()
  const handler = withTracing(() => new Response(new ReadableStream({ pull }, { highWaterMark: 0 })))
  const response = handler(get('/', { headers: { 'x-request-id': 'id' } }), {}, { waitUntil: job => work.push(job) })
  assert.deepEqual([records.length, work.length], [0, 1])
  await Promise.all([response.text(), ...work])
  assert.deepEqual(shown(records.filter(({ meta }) => meta.traceId === 'id')), ['info pull', 'info GET / 200'])
})

test('around Hono and its middleware it makes one line; a request that the app makes of itself has its own', async () => {
  const records = record()
  const app = new Hono().use(tracing()).onError((_, c) => c.text('', 500))
  app.get('/users/:id', () => assert.fail('boom')).get('/api/users/:id', () => app.request('/users/1'))
  await withTracing(app.fetch)(get('/api/users/1'))
  await app.request('/missing')
  assert.deepEqual(
    records.map(({ message, details }) => [message, details.req.route, details.error?.message]),
    [
      ['GET /users/1 500', '/users/:id', 'boom'],
      ['GET /api/users/1 500', '/api/users/:id', undefined],
      ['GET /missing 404', undefined, undefined],
    ],
  )
})
