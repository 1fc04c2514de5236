import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { folder, JSON_LINES, messages, node, ROOT, range, read, records, run } from '../support/app.mjs'

const cwd = folder()

test('the example of three untouched services: under 500 concurrent requests each line has its id, and spans chain', async () => {
  const { stdout, stderr, code } = await node([join(ROOT, 'docs/examples/services/run.mjs')], { cwd })
  assert.deepEqual([code, stderr], [0, ''])
  assert.match(stdout, /gateway {2}GET \/checkout.*─ orders {2}POST.*─ payments {2}POST.*card declined/s)
  const logs = ['gateway', 'orders', 'payments'].map(name => records(read(cwd, `logs/${name}.log`)).slice(1))
  const orderOf = ({ details }) => String(details.orderId ?? details.req.url.split('/').pop())
  const ids = new Set()
  for (const order of range(500).map(String)) {
    let caller
    for (const log of logs) {
      const own = log.filter(record => orderOf(record) === order)
      const hops = new Set(own.map(({ meta }) => [meta.spanId, meta.parentSpanId].join()))
      const traces = new Set(own.map(({ meta, details }) => details._traceIds?.[0] ?? meta.traceId))
      const { meta } = own.at(-1)
      assert.deepEqual(
        [hops.size, [...traces], meta.category, meta.parentSpanId],
        [1, [(caller ?? meta).traceId], 'http', caller?.spanId],
      )
      caller = meta
    }
    ids.add(caller.traceId)
  }
  assert.equal(ids.size, 500)
})

test('a crash in a handler is logged with its request, and dotenv may still load late', async () => {
  const code = `
    process.env.NLOGS_OUTPUT = 'stdout?json=nlogs'
    const server = (await import('node:http')).createServer(() => { throw new Error('boom') })
    server.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port, { headers: { 'x-request-id': 'id-1' } }))`
  const { stdout, code: exitCode } = await run(code, {
    nodeArgs: ['--import', 'nlogs/register', '--require', 'nlogs/register'],
  })
  assert.deepEqual([exitCode, records(stdout).map(({ meta }) => [meta.level, meta.traceId])], [1, [['fatal', 'id-1']]])
})

test('it works for an app that does not use nlogs at all', async () => {
  const code = `const server = require('node:http').createServer((req, res) => res.end())
    server.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port + '/a').then(() => server.close()))`
  assert.deepEqual(
    messages((await node(['--import', 'nlogs/register', '-e', code], { cwd, env: JSON_LINES })).stdout),
    ['GET /a 200'],
  )
})
