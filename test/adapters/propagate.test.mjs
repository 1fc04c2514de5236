import assert from 'node:assert/strict'
import { once } from 'node:events'
import http, { get } from 'node:http'
import https from 'node:https'
import { test } from 'node:test'
import axios from 'axios'
import Logger from 'nlogs'
import { propagate } from 'nlogs/http'
import { certificate } from '../support/certificate.mjs'
import '../support/recorder.mjs'
import { mock } from '../support/server.mjs'

propagate()
propagate()

const HOP = { traceId: '12'.repeat(16), spanId: '34'.repeat(8), traceState: 'a=1' }
const PARENT = `00-${HOP.traceId}-${HOP.spanId}-01`
const sent = async request => (await once(request.end(), 'response'))[0].resume()

const CLIENTS = {
  fetch: (url, headers) => fetch(url, { headers }),
  axios: (url, headers) => axios.get(url, { headers }),
  'request(url, options)': (url, headers) =>
    sent(http.request(new URL(url), Object.freeze({ headers: Object.freeze(headers) }))),
  'request(options)': (url, headers) => sent(http.request({ host: '127.0.0.1', port: new URL(url).port, headers })),
  'a list of headers': (url, headers) =>
    sent(http.request(url, { headers: Object.entries({ host: 'a', ...headers }).flat() })),
  'get, imported by name': (url, headers) =>
    new Promise(resolve => (headers ? get(url, { headers }, resolve) : get(url, resolve))),
}

for (const [name, call] of Object.entries(CLIENTS)) {
  test(`${name} carries the trace, to allowed hosts, and never over the caller's header`, async t => {
    const { url, requests } = await mock(t)
    await call(url)
    await Logger.run(HOP, async () => {
      await call(url)
      await call(url, { TraceParent: 'mine' })
      for (const propagateHosts of ['*.internal', `-127.0.0.1:${new URL(url).port}`, '127.0.0.1']) {
        Logger.configure({ propagateHosts })
        await call(url)
      }
    })
    const [none, ours] = [
      [undefined, undefined],
      [PARENT, 'a=1'],
    ]
    assert.deepEqual(
      requests.map(({ headers }) => [headers.traceparent, headers.tracestate]),
      [none, ours, ['mine', undefined], none, none, ours],
    )
  })
}

test('https.request carries it too', async t => {
  const { cert, create } = certificate()
  const { url, requests } = await mock(t, undefined, create)
  await Logger.run(HOP, () => sent(https.request(url, { ca: cert })))
  assert.equal(requests[0].headers.traceparent, PARENT)
})

test('a redirect to a host that is not allowed gets no header', async t => {
  const outside = await mock(t)
  const inside = await mock(t, () => [302, '', { location: outside.url }])
  Logger.configure({ propagateHosts: new URL(inside.url).host })
  await Logger.run(HOP, () => Promise.all([fetch(inside.url), axios.get(inside.url)]))
  assert.deepEqual(
    [inside, outside].map(({ requests }) => requests.map(({ headers }) => headers.traceparent)),
    [
      [PARENT, PARENT],
      [undefined, undefined],
    ],
  )
})
