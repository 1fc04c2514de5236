// The line of a fetch handler waits for the real end of every kind of body.
import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { Readable } from 'node:stream'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import Logger from 'nlogs'
import { withTracing } from 'nlogs/fetch'
import { createElement, Suspense } from 'react'
import { renderToReadableStream } from 'react-dom/server.edge'
import { until } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'
import { listen } from '../support/server.mjs'

const logger = new Logger('app')
const request = () => new Request('http://shop.test/page', { headers: { 'x-request-id': 'id' } })
const shown = records => records.map(({ meta, message }) => `${meta.traceId} ${meta.level} ${message}`)

async function* chunks(fails) {
  yield Buffer.from('one')
  await sleep(5)
  logger.info('midway')
  if (fails) throw new Error('database is down')
  yield Buffer.from('two')
}

function streamOf(source, type) {
  const pull = async controller => {
    const { done, value } = await source.next()
    if (!done) return controller.enqueue(new Uint8Array(value))
    controller.close()
    controller.byobRequest?.respond(0)
  }
  return new ReadableStream({ type, pull }, { highWaterMark: 0 })
}

const BODIES = {
  'a stream': source => new Response(streamOf(source)),
  'a byte stream': source => new Response(streamOf(source, 'bytes')),
  'a stream with a length': source => new Response(streamOf(source), { headers: { 'content-length': '6' } }),
  'an async generator': source => new Response(source),
  "one of Node's streams": source => new Response(Readable.toWeb(Readable.from(source))),
  'a transformed stream': source => new Response(streamOf(source).pipeThrough(new TransformStream())),
}

for (const [name, responseOf] of Object.entries(BODIES)) {
  test(`${name} is read in the run, and its line tells how it ended`, async () => {
    for (const fails of [false, true]) {
      const records = record()
      let made
      const response = withTracing(() => (made = responseOf(chunks(fails))))(request())
      assert.equal(response, made)
      assert.equal(await response.text().catch(({ message }) => message), fails ? 'database is down' : 'onetwo')
      assert.deepEqual(shown(records), [
        'id info midway',
        fails ? 'id error GET /page failed' : 'id info GET /page 200',
      ])
    }
  })

  test(`${name} that the client leaves is aborted`, async () => {
    const records = record({ category: 'http' })
    const reader = withTracing(() => responseOf(chunks(false)))(request()).body.getReader()
    await reader.read()
    await reader.cancel()
    assert.deepEqual(shown(records), ['id warn GET /page aborted'])
    await sleep(10)
  })
}

test("React's page has its line after its last part", async () => {
  const records = record()
  const Late = async () => (await sleep(20)) ?? logger.info('rendered') ?? 'late'
  const page = createElement('p', null, createElement(Suspense, { fallback: '…' }, createElement(Late)))
  const response = await withTracing(async () => new Response(await renderToReadableStream(page)))(request())
  assert.match(await response.text(), /late/)
  assert.deepEqual(shown(records).slice(-2), ['id info rendered', 'id info GET /page 200'])
})

test("another server's answer that breaks off has failed, and one that cannot be copied passes as it is", async t => {
  const records = record()
  const url = await listen(
    t,
    createServer((req, res) => {
      if (req.url === '/odd') res.writeHead(999).end('odd')
      else
        res
          .writeHead(200, { 'content-type': 'application/json', 'content-length': 9 })
          .write('[1', () => setTimeout(() => res.destroy(), 20))
    }),
  )
  await assert.rejects((await withTracing(() => fetch(url))(request())).text())
  const odd = await withTracing(() => fetch(`${url}/odd`))(request())
  assert.deepEqual([odd.status, await odd.text()], [999, 'odd'])
  await until(() => records.length === 2)
  assert.deepEqual(shown(records), ['id error GET /page failed', 'id error GET /page 999'])
})

test('a fixed body that nobody reads has its line all the same', async () => {
  const records = record()
  withTracing(() => new Response('<p>', { headers: { 'content-type': 'text/html' } }))(request())
  await until(() => records.length > 0)
  assert.deepEqual(shown(records), ['id info GET /page 200'])
})
