import assert from 'node:assert/strict'
import { test } from 'node:test'
import { CLI, cli, folder, lines, range, shell } from '../support/app.mjs'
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
