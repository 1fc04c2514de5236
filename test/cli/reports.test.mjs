import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CLI, cli, folder, lines, messages, range, shell } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const at = ms => new Date(Date.parse('2026-03-01T09:30:00Z') + ms).toISOString()
const hop = (service, spanId, parentSpanId) => (ms, message, meta, details) =>
  line(message, { timestamp: at(ms), service, traceId: 'abc123', spanId, parentSpanId, ...meta }, details)
const [gateway, orders] = [hop('gateway', 's1'), hop('orders', 's2', 's1')]
const error = {
  name: 'Error',
  message: 'declined',
  stack: 'Error: declined\n    at pay (/srv/pay.js:7:3)',
  cause: { name: 'Error', message: 'no funds', stack: '' },
}
const cwd = folder({
  'gateway.log': [
    gateway(0, 'start', {}, { user: 7 }),
    gateway(5, 'other', { traceId: 'abd999' }),
    gateway(120, 'GET / 502', { category: 'http', level: 'error' }, { durationMs: 120, user: 7 }),
  ].join('\n'),
  'orders.log': [
    orders(60, 'query: 30ms', { category: 'db' }, { durationMs: 30 }),
    orders(80, 'failed', { level: 'error', traceId: 'inner' }, { _traceIds: ['abc123'], error }),
    orders(90, 'POST /pay 200', { category: 'http' }, { durationMs: 70 }),
  ].join('\n'),
})
const files = ['orders.log', 'gateway.log']

test('trace draws hops and nested runs across files', async () => {
  assert.deepEqual(lines((await cli(['trace', 'abc', ...files], { cwd, env: { TZ: 'UTC' } })).stdout), [
    'trace abc123',
    '2026-03-01 09:30:00.000  120ms  2 services  5 lines  ✖ 2 errors',
    '     +0ms ████████████████████████ ✖ gateway  GET / 502  120ms  user=7',
    '     +0ms •                          ├─ app  start',
    '    +20ms     ██████████████         └─ orders  POST /pay 200  70ms',
    '    +30ms       ▬▬▬▬▬▬                  ├─ db  query: 30ms',
    '    +80ms                 █        ✖    └─ run inner',
    '    +80ms                 •        ✖       └─ ERROR app  failed',
    '                                              Error: declined  pay.js:7',
    '                                              caused by Error: no funds',
  ])
})

test('an ambiguous prefix lists its candidates, and an unknown one says so', async () => {
  const ambiguous = await cli(['trace', 'ab', ...files], { cwd })
  assert.deepEqual(
    [ambiguous.code, ambiguous.stdout.match(/ab\w+|\d lines?/g)],
    [1, ['abc123', '5 lines', 'abd999', '1 line']],
  )
  const unknown = await cli(['trace', 'zz', ...files], { cwd })
  assert.deepEqual([unknown.code, unknown.stderr], [1, 'nlogs: no trace id starts with "zz"\n'])
})

test('a whole id wins over longer ones, and spans that name each other as parent are both shown', async () => {
  const input = [
    line('long', { traceId: 'r10' }),
    line('a', { traceId: 'r1', spanId: 'x', parentSpanId: 'y' }),
    line('b', { traceId: 'r1', spanId: 'y', parentSpanId: 'x' }),
  ].join('\n')
  assert.deepEqual((await cli(['trace', 'r1'], { input })).stdout.match(/app {2}\w+/g).sort(), ['app  a', 'app  b'])
})

test('stats', async () => {
  const input = [
    ...range(100).map(n =>
      line(`query: ${n + 1}ms`, { timestamp: at(n * 1000), category: 'db', traceId: `t${n}` }, { durationMs: n + 1 }),
    ),
    ...range(3).map(n => line(`order ${n} failed`, { level: 'error' })),
    ...range(2).map(n => line(`GET /orders/${n} 200`, { category: 'http' }, { durationMs: 5 })),
  ].join('\n')
  const text = (await cli(['stats'], { input, env: { TZ: 'UTC' } })).stdout.replace(/ +/g, ' ')
  for (const row of [
    '105 records',
    ' ERROR 3 2.9%',
    ' INFO 102 97.1%',
    ' db 100\n',
    ' app 3 3\n',
    ' 3 app order 0 failed',
    ' db query 100 50ms 95ms 99ms 100ms',
    ' http GET /orders/:id 2 5ms',
    'Slowest traces\n t99 100ms',
    'Lines every 10s',
  ]) {
    assert.ok(text.includes(row), `${row} in ${text}`)
  }
  assert.match(text, /09:30:00 █+▒+ 15 3\n 2026-03-01 09:30:10 ▒+ 10\n/)
})

const call = (ms, message, spanId, details, level = 'info') =>
  hop('gateway', spanId, 's1')(ms, message, { category: 'http:client', level }, details)
const request =
  (service, ...spans) =>
  (ms, durationMs) =>
    hop(service, ...spans)(ms, 'GET / 200', { category: 'http' }, { durationMs })
const picture = async (input, ...args) =>
  lines((await cli(['trace', 'abc123', ...args], { input: input.join('\n'), env: { TZ: 'UTC' } })).stdout)

test('trace draws outgoing calls, with the hop that answered or the lack of an answer', async () => {
  const res = { status: 200 }
  const input = [
    request('orders', 's2', 'c1')(25, 10),
    call(30, 'GET http://orders/ 200', 'c1', { res, durationMs: 20 }),
    call(90, 'GET https://rates.test/eur 200', 'c2', { res, durationMs: 60 }),
    call(120, 'GET http://stock/ failed', 'c3', { durationMs: 30, error: error.cause }, 'warn'),
    request('gateway', 's1')(120, 120),
  ]
  assert.deepEqual((await picture(input)).slice(2), [
    '     +0ms ████████████████████████   gateway  GET / 200  120ms',
    '    +10ms   ▒▒▒▒                     ├─ → GET http://orders/ 200  20ms',
    '    +15ms    ██                      │  └─ orders  GET / 200  10ms',
    '    +30ms       ▒▒▒▒▒▒▒▒▒▒▒▒         ├─ → GET https://rates.test/eur 200  60ms',
    '    +90ms                   ▒▒▒▒▒▒ ✖ └─ → GET http://stock/ failed  no answer after 30ms',
    '                                        Error: no funds',
  ])
})

test('trace says that a hop is missing, and where a request came from outside', async () => {
  const [first, last] = [request('gateway', 's1')(120, 120), request('payments', 's3', 's2')(60, 30)]
  assert.deepEqual((await picture([first, last])).slice(1), [
    '2026-03-01 09:30:00.000  120ms  2 services  2 lines  1 hop missing',
    '     +0ms ████████████████████████   gateway  GET / 200  120ms',
    '    +30ms       ······               └─ missing hop  span s2 has no line in these logs',
    '    +30ms       ██████                  └─ payments  GET / 200  30ms',
  ])
  assert.match((await picture([last]))[1], /called by span s2/)
})

test("trace takes a pasted traceparent, and other loggers' ids", async () => {
  const id = '4bf92f3577b34da6a3ce929d0e0e4736'
  const input = [
    line('ours', { traceId: id }),
    JSON.stringify({ level: 30, msg: 'both', trace_id: id, reqId: 'req-1' }),
    JSON.stringify({ level: 30, msg: 'request', reqId: 'req-1' }),
    JSON.stringify({ level: 30, msg: 'other', reqId: 'req-10' }),
    JSON.stringify({ severity: 'INFO', textPayload: 'google', trace: `projects/mall/traces/${id}` }),
    `09:30:00.000 INFO  app          ${id.slice(0, 8)} dark`,
  ].join('\n')
  const found = async typed => messages((await cli(['trace', typed, '--format', 'json'], { input })).stdout)
  assert.deepEqual(await found(`00-${id}-00f067aa0ba902b7-01`), ['ours', 'both', 'google', 'dark'])
  assert.deepEqual(await found('req-1'), ['both', 'request'])
})

test('trace stops at its limit, and counts the rest', async () => {
  const { stdout, stderr, code } = await cli(['trace', 'abc123'], { input: `${gateway(0, 'a')}\n`.repeat(10_007) })
  assert.deepEqual([lines(stdout).length, code], [10_003, 0])
  assert.match(stderr, /left out 7 more lines of this trace, past the limit of 10000 lines/)
})

test('stats splits by service and route, and leads from an error to its request', async () => {
  const served = (service, ms, url, route, level = 'info') =>
    line(
      `GET ${url.split('?')[0]}`,
      { service, level, category: 'http', timestamp: at(ms), traceId: `t${ms}` },
      { req: { method: 'GET', url, route }, durationMs: 5 },
    )
  const input = [
    served('shop', 1000, '/users/ann', '/users/:name'),
    served('shop', 2000, '/users/bob', '/users/:name'),
    served('stock', 3000, '/items/1?a', undefined, 'error'),
    served('stock', 4000, '/items/2?a', undefined, 'error'),
  ].join('\n')
  const { services, routes, errors } = JSON.parse((await cli(['stats', '--format', 'json'], { input })).stdout)
  assert.deepEqual(services, [
    { service: 'shop', lines: 2, errors: 0 },
    { service: 'stock', lines: 2, errors: 2 },
  ])
  assert.deepEqual(
    routes.map(({ service, route, count, errors, p95 }) => [service, route, count, errors, p95]),
    [
      ['shop', 'GET /users/:name', 2, 0, 5],
      ['stock', 'GET /items/:id', 2, 2, 5],
    ],
  )
  assert.deepEqual(
    errors.map(({ count, first, last, traceId }) => [count, first, last, traceId]),
    [[2, at(3000), at(4000), 't4000']],
  )
  const text = (await cli(['stats'], { input, env: { TZ: 'UTC' } })).stdout.replace(/ +/g, ' ')
  for (const row of [
    ' stock 2 2\n',
    ' shop GET /users/:name 2 5ms',
    'first 2026-03-01 09:30:03 last 2026-03-01 09:30:04 trace t4000',
  ])
    assert.ok(text.includes(row), `${row} in ${text}`)
})

test('stats scales by sampling, counts what throttling did not write, and says both', async () => {
  const input = [
    ...range(3).map(() => line('query', {}, { _sampleRate: 0.1, durationMs: 1 })),
    line('query', { level: 'warn' }, { durationMs: 900 }),
    line('down', { level: 'error' }),
    line('down', { level: 'error' }, { _suppressed: 499 }),
  ].join('\n')
  const { records, lines, errors, timers } = JSON.parse((await cli(['stats', '--format', 'json'], { input })).stdout)
  assert.deepEqual([records, lines, errors[0].count, timers[0].count, timers[0].p95], [6, 531, 500, 31, 1])
  assert.match(
    (await cli(['stats'], { input })).stdout,
    /3 kept by sampling, scaled to about 30 lines\n.*499 lines suppressed.*\n.*about 531 lines/,
  )
})

test('a slow input shows progress on a terminal, and clears it', { skip: process.platform !== 'linux' }, async () => {
  const slowly = `cat gateway.log; echo; sleep 2; cat orders.log; echo`
  const { stdout } = await shell(`script -qec '{ ${slowly}; } | $NODE ${CLI} stats' /dev/null`, {
    cwd,
    env: { NO_COLOR: '1' },
  })
  assert.match(stdout, /reading: \d lines\r\x1b\[K6 records/)
})

test('explain names each variable and deciding entry, and hides credentials', async () => {
  const env = {
    LOG_LEVEL: 'warn,db=debug',
    NLOGS_JSON: 'esc',
    NLOGS_SLACK_TOKEN: 's3cret',
    NLOGS_OUTPUT: 'console,slack?webhook=https://a.test/s3cret',
  }
  const { stdout, stderr } = await cli(['explain', 'db:pool'], { cwd, env })
  assert.match(
    stdout,
    /LEVEL +warn,db=debug +from LOG_LEVEL\n.*SERVICE +shop +default\n.*TRACE +hidden +LOG_LEVEL has "db=debug"\n +DEBUG +shown +LOG_LEVEL has "db=debug" +to console\n/s,
  )
  assert.doesNotMatch(stdout, /s3cret/)
  assert.match(stderr, /NLOGS_JSON: "esc"/)
  assert.match(
    (await cli(['explain', 'pino:pool'], { cwd })).stdout,
    /pool, in the dependency pino\n +TRACE +hidden +by default a dependency/,
  )
})
