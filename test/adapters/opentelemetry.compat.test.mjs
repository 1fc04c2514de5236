import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { node } from '../support/app.mjs'

const APP = fileURLToPath(new URL('opentelemetry-app.mjs', import.meta.url))
const [SERVER, CLIENT] = [1, 2]
const idsOf = ({ traceId, spanId }) => `${traceId}-${spanId}`
const valuesOf = (head, name) => [...head.matchAll(new RegExp(`^${name}: (.*)`, 'gim'))].map(([, value]) => value)

for (const [order, logsCalls] of [
  [['sdk', 'register'], true],
  [['register', 'sdk'], true],
  [['register', 'sdk'], false],
  [['sdk', 'middleware'], false],
]) {
  test(`${order.join(', then ')}${logsCalls ? ', logging calls' : ''}: one set of headers, and lines with the SDK's ids`, async () => {
    const { stdout, stderr } = await node([APP, ...order], { env: { NLOGS_HTTP_CALLS: String(logsCalls) } })
    assert.equal(stderr, '')
    const { arrived, echoed, spans, records } = JSON.parse(stdout)
    const [servers, clients] = [SERVER, CLIENT].map(wanted => spans.filter(({ kind }) => kind === wanted))
    const linesOf = category => records.map(({ meta }) => meta).filter(meta => meta.category === category)

    assert.deepEqual(
      arrived.map(head => valuesOf(head, 'traceparent')),
      clients.map(span => [`00-${idsOf(span)}-01`]),
    )
    assert.deepEqual(
      arrived.map(head => ['x-request-id', 'tracestate', 'baggage'].flatMap(name => valuesOf(head, name)).join()),
      ['', '', 'abc-123', 'abc-123', 'a=1,b=2', 'a=1,b=2'],
    )
    assert.deepEqual(linesOf('http').map(idsOf), servers.map(idsOf))
    assert.deepEqual(linesOf('app').map(idsOf), servers.slice(0, 3).map(idsOf))
    assert.deepEqual(
      echoed,
      servers.slice(0, 3).map(({ traceId }) => traceId),
    )
    assert.deepEqual(
      linesOf('http:client').map(meta => [idsOf(meta), meta.parentSpanId]),
      logsCalls ? clients.map((span, n) => [idsOf(span), servers[n >> 1].spanId]) : [],
    )
  })
}
