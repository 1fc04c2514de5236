import assert from 'node:assert/strict'
import { once } from 'node:events'
import http from 'node:http'
import { test } from 'node:test'
import { parse } from 'node:url'
import axios from 'axios'
import got from 'got'
import Logger, { memoryOutput, otlpOutput, slackOutput } from 'nlogs'
import { propagate } from 'nlogs/http'
import { request as undiciRequest } from 'undici'
import { URL as OtherURL } from 'whatwg-url'
import { until } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'
import { deadUrl, listen, mock } from '../support/server.mjs'

propagate()

const HOP = { traceId: '12'.repeat(16), spanId: '34'.repeat(8), user: 'ann' }
const PARENT = `00-${HOP.traceId}-${HOP.spanId}-01`
const answered = async request => (await once(request, 'response'))[0].resume()

const CLIENTS = {
  fetch: url => fetch(url),
  undici: url => undiciRequest(url),
  axios: url => axios.get(url, { validateStatus: null }),
  got: url => got(url, { retry: { limit: 0 }, throwHttpErrors: false }),
  'http.get': url => answered(http.get(url)),
  'http.get of what url.parse gives': url => answered(http.get(parse(url))),
}

for (const [name, call] of Object.entries(CLIENTS)) {
  test(`${name}: each call has one line, and sends that line's span id`, async t => {
    const records = record({ httpCalls: true })
    const { url, requests } = await mock(t, (_, n) => [n === 0 ? 200 : 503, ''])
    const dead = await deadUrl()
    await Logger.run(HOP, async () => {
      await call(`${url}/a%20b?token=s3cret`)
      await Logger.run({ step: 2 }, () => call(`${url}/b`))
      await assert.rejects(call(`${dead}/c`))
    })
    await call(url)
    assert.deepEqual(
      records.map(({ meta, message }) => `${meta.category} ${meta.level} ${message}`),
      [`info GET ${url}/a%20b 200`, `warn GET ${url}/b 503`, `warn GET ${dead}/c failed`].map(
        text => `http:client ${text}`,
      ),
    )
    const { durationMs, ...details } = records[0].details
    const req = { method: 'GET', url: `${url}/a%20b?token=[Redacted]` }
    assert.deepEqual([details, durationMs > 0], [{ req, res: { status: 200 }, user: 'ann' }, true])
    assert.deepEqual([records[1].details.step, records[2].details.error.code], [2, 'ECONNREFUSED'])
    for (const { meta } of records) assert.deepEqual([meta.traceId, meta.parentSpanId], [HOP.traceId, HOP.spanId])
    assert.equal(new Set([HOP, ...records.map(({ meta }) => meta)].map(({ spanId }) => spanId)).size, 4)
    assert.deepEqual(
      requests.map(({ headers }) => headers.traceparent),
      [...records.slice(0, 2).map(({ meta }) => `00-${HOP.traceId}-${meta.spanId}-01`), undefined],
    )
  })
}

test('a call that is never answered has its line when the caller gives up, also to a host that gets no headers', async t => {
  const records = record({ httpCalls: true, propagateHosts: '*.internal' })
  const { url, requests } = await mock(t, () => undefined)
  for (const call of [signal => fetch(url, { signal }), signal => answered(http.get(url, { signal }))]) {
    const [controller, count] = [new AbortController(), requests.length]
    const failed = assert.rejects(Logger.run(HOP, () => call(controller.signal)))
    await until(() => requests.length > count)
    controller.abort()
    await failed
  }
  await until(() => records.length === 2)
  for (const { details } of records) assert.equal(details.error.name, 'AbortError')
  for (const { headers } of requests) assert.equal(headers.traceparent, undefined)
})

test('a response that nobody listens for is still thrown away, and its request closes', async t => {
  const records = record({ httpCalls: true })
  const { url } = await mock(t)
  await once(
    Logger.run(HOP, () => http.get(url)),
    'close',
  )
  assert.equal(records.length, 1)
})

test("nlogs' own requests are never logged, and an output that posts each line does not feed itself", async t => {
  const { url, requests } = await mock(t, () => [200, 'ok'])
  const memory = memoryOutput()
  const remote = [otlpOutput({ url }), slackOutput({ webhook: url })]
  Logger.configure({ httpCalls: true, outputs: [memory, ...remote] })
  await Logger.run(HOP, () => new Logger('app').error('boom') ?? Logger.flush())
  assert.deepEqual(
    [memory.records.length, requests.map(({ headers }) => headers.traceparent)],
    [1, [undefined, undefined]],
  )

  const posts = []
  Logger.configure({ outputs: [memory, { write: () => void posts.push(fetch(url)) }] })
  Logger.run(HOP, () => new Logger('app').info('once'))
  for (const post of posts) await post
  assert.equal(posts.length, 2)
})

test('a URL of another class is read as Node reads it', async t => {
  record()
  const { url, requests } = await mock(t)
  // The agent can reach nothing but the mock, whatever is made of the URL.
  const agent = new http.Agent()
  const asked = []
  const { createConnection } = agent
  agent.createConnection = ({ host, port }) =>
    asked.push(`${host}:${port}`) && createConnection(new URL(url).port, '127.0.0.1')
  const other = new OtherURL(`${url}/a?b`)
  await Logger.run(HOP, async () => {
    await answered(http.get(other, { agent }))
    await new Promise(resolve =>
      http.get(Object.assign(other, { agent, headers: { own: '1' } }), res => resolve(res.resume())),
    )
  })
  assert.deepEqual(asked, [other.host, other.host])
  assert.deepEqual(
    requests.map(({ url, headers }) => [url, headers.traceparent, headers.own]),
    [
      ['/a?b', PARENT, undefined],
      ['/a?b', PARENT, '1'],
    ],
  )
})

test('through a forward proxy, the target is judged and logged, and a CONNECT gets nothing', async t => {
  const seen = []
  const proxy = http.createServer(
    (req, res) => seen.push([req.url, req.headers.traceparent !== undefined]) && res.end(),
  )
  proxy.on(
    'connect',
    (req, socket) =>
      seen.push([req.url, req.headers.traceparent !== undefined]) && socket.end('HTTP/1.1 200 OK\r\n\r\n'),
  )
  const via = { protocol: 'http:', host: '127.0.0.1', port: new URL(await listen(t, proxy)).port }
  const records = record({ httpCalls: true, propagateHosts: '*.internal,127.0.0.1' })
  await Logger.run(HOP, async () => {
    for (const target of ['http://orders.internal/a', 'http://third-party.test/b'])
      await axios.get(target, { proxy: via })
    const [, socket] = await once(
      http.request({ ...via, method: 'CONNECT', path: 'third-party.test:443' }).end(),
      'connect',
    )
    socket.destroy()
  })
  assert.deepEqual(seen, [
    ['http://orders.internal/a', true],
    ['http://third-party.test/b', false],
    ['third-party.test:443', false],
  ])
  assert.deepEqual(
    records.map(({ details }) => details.req.url),
    ['http://orders.internal/a', 'http://third-party.test/b'],
  )
})
