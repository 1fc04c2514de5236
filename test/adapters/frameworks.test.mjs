import assert from 'node:assert/strict'
import { once } from 'node:events'
import { Agent, createServer, request } from 'node:http'
import { connect, createServer as createHttp2Server } from 'node:http2'
import { text } from 'node:stream/consumers'
import { describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { createAdaptorServer } from '@hono/node-server'
import express5 from 'express'
import express4 from 'express4'
import Fastify from 'fastify'
import { Hono } from 'hono'
import Koa from 'koa'
import multer from 'multer'
import Logger from 'nlogs'
import * as forFastify from 'nlogs/fastify'
import * as forHono from 'nlogs/hono'
import { tracing } from 'nlogs/http'
import * as forKoa from 'nlogs/koa'
import { range, until } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'
import { listen } from '../support/server.mjs'

const logger = new Logger('app')

/** What each app does once it has read the body. */
async function handle(path, res) {
  logger.info('handler')
  res.on('finish', () => logger.info('finish')).on('close', () => logger.info('close'))
  if (path === '/fail') throw new Error('boom')
  if (path === '/hang') await once(res, 'close')
  return 'ok'
}

const expressApp = express => list =>
  createServer(
    express()
      .use(
        list.map(options => tracing(options)),
        express.json(),
        multer().any(),
      )
      .use((req, res, next) => handle(req.path, res).then(body => res.send(body), next))
      .use((_error, _req, res, _next) => logger.info('error handler') ?? res.sendStatus(500)),
  )

// Each takes a list of options, one for each tracer to use.
const APPS = {
  'node:http': list =>
    createServer((req, res) => {
      const respond = () =>
        req.resume().on('end', async () => {
          try {
            res.end(await handle(req.url.split('?')[0], res))
          } catch {
            logger.info('error handler')
            res.writeHead(500).end()
          }
        })
      list.reduceRight((next, options) => () => tracing(options)(req, res, next), respond)()
    }),
  'Express 4': expressApp(express4),
  'Express 5': expressApp(express5),
  Koa(list) {
    const app = new Koa().on('error', error => error.message === 'boom' && logger.info('error handler'))
    for (const options of list) app.use(forKoa.tracing(options))
    app.use(async ctx => {
      await text(ctx.req)
      ctx.body = await handle(ctx.path, ctx.res)
    })
    return createServer(app.callback())
  },
  async Fastify(list) {
    const app = Fastify({ loggerInstance: forFastify.fastifyLogger() })
    for (const options of list) app.register(forFastify.tracing(options))
    app.addContentTypeParser('*', (_, body) => text(body))
    app.all('/*', (req, reply) => handle(req.url.split('?')[0], reply.raw))
    app.setErrorHandler((_error, _req, reply) => logger.info('error handler') ?? reply.code(500).send())
    await app.ready()
    return app.server
  },
  Hono(list) {
    const app = new Hono().onError((_, c) => logger.info('error handler') ?? c.text('', 500))
    for (const options of list) app.use(forHono.tracing(options))
    app.all('*', async c => {
      await c.req.text()
      return c.text(await handle(c.req.path, c.env.outgoing))
    })
    return createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false })
  },
}

/** Posts a body in two chunks, some time apart. */
async function post(url, id, { type = 'application/json', chunks = ['{"a":', '1}'], agent } = {}) {
  const req = request(url, {
    method: 'POST',
    agent,
    headers: { 'content-type': type, ...(id && { 'x-request-id': id }) },
  })
  const answered = once(req, 'response')
  req.write(chunks[0])
  await sleep(10)
  req.end(chunks[1])
  const [res] = await answered
  await text(res)
  return res
}

const closed = (records, count) => until(() => records.filter(({ message }) => message === 'close').length === count)
const messagesOf = (records, id) =>
  records
    .filter(({ meta }) => meta.traceId === id)
    .map(({ message }) => message)
    .sort()

for (const [name, makeApp] of Object.entries(APPS)) {
  describe(name, () => {
    const serve = async (t, ...list) => [record(), await listen(t, await makeApp(list.length > 0 ? list : [{}]))]

    test('the id survives a body in two chunks, an upload and finish, and is echoed', async t => {
      const [records, url] = await serve(t)
      const upload = {
        type: 'multipart/form-data; boundary=b',
        chunks: [
          '--b\r\nContent-Disposition: form-data; name="f"; filename="f"\r\n\r\nab',
          `${'c'.repeat(200_000)}\r\n--b--\r\n`,
        ],
      }
      const [res] = await Promise.all([post(`${url}/a?token=s3cret&q=%o`, 'one'), post(`${url}/up`, 'two', upload)])
      await closed(records, 2)
      assert.equal(res.headers['x-request-id'], 'one')
      assert.deepEqual(
        [messagesOf(records, 'one'), messagesOf(records, 'two'), records.length],
        [['POST /a 200', 'close', 'finish', 'handler'], ['POST /up 200', 'close', 'finish', 'handler'], 8],
      )
      const { meta, details } = records.find(({ message }) => message === 'POST /a 200')
      assert.deepEqual(
        [meta.category, meta.level, details.req.url, details.res],
        ['http', 'info', '/a?token=[Redacted]&q=%o', { status: 200 }],
      )
      assert.ok(details.durationMs > 0)
    })

    test('the id reaches error handlers, and a client abort', async t => {
      const [records, url] = await serve(t)
      assert.equal((await post(`${url}/fail`, 'failed')).headers['x-request-id'], 'failed')
      const req = request(`${url}/hang`, { headers: { 'x-request-id': 'left' } })
        .on('error', () => {})
        .end()
      await until(() => messagesOf(records, 'left').length > 0)
      req.destroy()
      await closed(records, 2)
      assert.deepEqual(messagesOf(records, 'failed'), ['POST /fail 500', 'close', 'error handler', 'finish', 'handler'])
      assert.deepEqual(messagesOf(records, 'left'), ['GET /hang aborted', 'close', 'handler'])
      assert.deepEqual(
        records.filter(({ meta }) => meta.category === 'http').map(({ meta }) => meta.level),
        ['error', 'warn'],
      )
    })

    test('requests on one kept-alive connection never share an id, and two tracers make one run', async t => {
      const [records, url] = await serve(t, {}, { details: () => ({ tenant: 't' }) })
      const agent = new Agent({ keepAlive: true, maxSockets: 1 })
      const responses = await Promise.all(range(5).map(() => post(url, undefined, { agent })))
      await closed(records, 5)
      for (const { headers } of responses)
        assert.deepEqual(messagesOf(records, headers['x-request-id']), ['POST / 200', 'close', 'finish', 'handler'])
      for (const { details } of records) assert.deepEqual([details.tenant, details._traceIds], ['t', undefined])
    })

    test('ignore and log: false keep the trace and drop the line; an option that throws is survived', async t => {
      for (const [options, lineCount] of [
        [{ ignore: '/health' }, 0],
        [{ ignore: [/^\/he/] }, 0],
        [{ ignore: () => true }, 0],
        [{ log: false }, 0],
        [{ ignore: '/heal' }, 1],
        [{ details: assert.fail }, 2],
      ]) {
        const [records, url] = await serve(t, options)
        await post(`${url}/health/live?x=1`, 'id')
        await closed(records, 1)
        assert.equal(messagesOf(records, 'id').length, 3 + lineCount)
      }
    })
  })
}

test('a request does not nest in the run that started its server, and HTTP/2 works', async t => {
  const records = record()
  const url = await Logger.run('start-up', () =>
    listen(
      t,
      createHttp2Server((req, res) => tracing()(req, res, () => res.end())),
    ),
  )
  const client = connect(url)
  await text(client.request({ ':path': '/%o', 'x-request-id': 'two' }))
  client.close()
  await until(() => records.length > 0)
  assert.deepEqual(
    records.map(({ message, meta, details }) => [message, meta.traceId, details._traceIds, details.req.method]),
    [['GET /%o 200', 'two', undefined, 'GET']],
  )
})

test('headers given to writeHead as a list keep their repeats', async t => {
  record()
  const pairs = [
    ['Set-Cookie', 'a=1'],
    ['x-other', 'o'],
    ['set-cookie', 'b=2'],
  ]
  for (const args of [[pairs], [pairs.flat()], ['Fine', pairs.flat()]]) {
    const { headers } = await fetch(
      await listen(
        t,
        createServer((req, res) => tracing()(req, res, () => res.writeHead(200, ...args).end())),
      ),
    )
    assert.deepEqual(
      [headers.getSetCookie(), headers.get('x-other'), headers.has('x-request-id')],
      [['a=1', 'b=2'], 'o', true],
    )
  }
})

test('Hono without Node underneath', async () => {
  const records = record()
  const app = new Hono()
    .use(forHono.tracing(), forHono.tracing())
    .get('/a', c => logger.info('handler') ?? c.text('ok', 201))
  const res = await app.request('/a', { headers: { 'x-trace-id': 'id' } })
  assert.deepEqual([res.headers.get('x-request-id'), messagesOf(records, 'id')], ['id', ['GET /a 201', 'handler']])
})

test("fastifyLogger summarises Fastify's objects, and honours a route's level and serializers", async () => {
  const records = record()
  const app = Fastify({ loggerInstance: forFastify.fastifyLogger() })
  app.get(
    '/a',
    { logSerializers: { user: user => user.id } },
    async req => req.log.info({ user: { id: 1 } }, 'hello %s', 'you') ?? assert.fail('boom'),
  )
  app.get('/quiet', { logLevel: 'silent' }, async req => req.log.error('never') ?? '')
  await app.inject({ url: '/a?token=s3cret', headers: { cookie: 's3cret' } })
  await app.inject('/quiet')
  assert.deepEqual(
    records.map(({ message }) => message),
    ['incoming request', 'hello you', 'boom', 'request completed'],
  )
  assert.deepEqual(
    [records[0].details.req.url, records[1].details, records[2].details.error.message, records[3].details.res],
    ['/a?token=[Redacted]', { user: 1, reqId: 'req-1' }, 'boom', { status: 500 }],
  )
  await app.inject('/missing?token=s3cret')
  assert.doesNotMatch(JSON.stringify(records), /s3cret/)
})

test("Fastify's tracing also works as a hook", async () => {
  const records = record()
  await Fastify()
    .addHook('onRequest', forFastify.tracing())
    .get('/', async () => logger.info('handler') ?? '')
    .inject({ url: '/', headers: { 'x-request-id': 'id' } })
  assert.deepEqual(messagesOf(records, 'id'), ['GET / 200', 'handler'])
})
