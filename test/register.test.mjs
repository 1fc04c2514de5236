import assert from 'node:assert/strict'
import { test } from 'node:test'
import { folder, JSON_LINES, launch, lines, messages, node, range, records, run, until } from './support/app.mjs'

// None of these apps mentions tracing. Each says its port, logs the request's number, and calls the next.
const LISTEN = `const server = app.listen(0, '127.0.0.1', () => logger.info(server.address().port))`
const cwd = folder({
  'gateway.mjs': `import express from 'express'
    import Logger from 'nlogs'
    const logger = new Logger(import.meta)
    const app = express().get('/:n', async (req, res) => {
      logger.info('gateway', { n: req.params.n })
      res.send(await (await fetch(process.env.NEXT + req.url, { method: 'POST', body: 'text' })).text())
    })
    ${LISTEN}`,
  'orders.cjs': `const logger = new (require('nlogs').Logger)(module)
    const app = require('fastify')().post('/:n', async req => {
      const { data } = await require('axios').get(process.env.NEXT + req.url)
      logger.info('orders', { n: req.params.n })
      return data
    })
    app.listen({ port: 0, host: '127.0.0.1' }, () => logger.info(app.server.address().port))`,
  'payments.mjs': `import Koa from 'koa'
    import Logger from 'nlogs'
    import { tracing } from 'nlogs/koa'
    const logger = new Logger(import.meta)
    const app = new Koa().use(tracing()).use(async ctx => {
      await new Promise(resolve => setTimeout(resolve, Math.random() * 20))
      logger.info('payments', { n: ctx.path.slice(1) })
      ctx.body = 'paid'
    })
    ${LISTEN}`,
})

test('three untouched services under 500 concurrent requests: one id each, and spans chain', async t => {
  const services = []
  let NEXT
  for (const [flag, file] of [
    ['--import', 'payments.mjs'],
    ['--require', 'orders.cjs'],
    ['--import', 'gateway.mjs'],
  ]) {
    const service = launch(process.execPath, [flag, 'nlogs/register', file], { cwd, env: { ...JSON_LINES, NEXT } })
    t.after(() => service.kill())
    NEXT = `http://127.0.0.1:${await until(() => messages(service.output.stdout)[0])}`
    services.unshift(service)
  }
  const ids = await Promise.all(range(500).map(async n => (await fetch(`${NEXT}/${n}`)).headers.get('x-request-id')))
  await until(() =>
    services.every(({ output }) => output.stdout.endsWith('\n') && lines(output.stdout).length === 1001),
  )
  assert.equal(new Set(ids).size, 500)
  const logs = services.map(({ output }) => records(output.stdout))
  for (const [n, id] of ids.entries()) {
    let parentSpanId
    for (const log of logs) {
      const [own, request, ...more] = log.filter(({ meta }) => meta.traceId === id)
      assert.deepEqual(
        [own.details.n, request.details.req.url, more, own.meta.parentSpanId, request.meta.spanId],
        [String(n), `/${n}`, [], parentSpanId, own.meta.spanId],
      )
      parentSpanId = own.meta.spanId
    }
  }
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
