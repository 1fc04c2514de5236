import assert from 'node:assert/strict'
import { once } from 'node:events'
import { createReadStream } from 'node:fs'
import { createServer, get } from 'node:http'
import { connect, createServer as createHttp2Server } from 'node:http2'
import { createConnection } from 'node:net'
import { pipeline } from 'node:stream'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import serverlessExpress from '@codegenie/serverless-express'
import compression from 'compression'
import express5 from 'express'
import express4 from 'express4'
import Fastify from 'fastify'
import fastify4 from 'fastify4'
import { Hono as OldHono } from 'hono46'
import Koa from 'koa'
import Logger from 'nlogs'
import * as forFastify from 'nlogs/fastify'
import * as forHono from 'nlogs/hono'
import { tracing } from 'nlogs/http'
import * as forKoa from 'nlogs/koa'
import serverless from 'serverless-http'
import { JSON_LINES, messages, run, until } from '../support/app.mjs'
import { record, stderrOf } from '../support/recorder.mjs'
import { listen } from '../support/server.mjs'

const logger = new Logger('app')
const shown = records => records.map(({ meta, message }) => `${meta.level} ${message}`)
const traced = (handler, options) => (req, res) => tracing(options)(req, res, () => handler(req, res))

/** Asks for each path in turn, whatever comes of it, and waits for its line. */
async function ask(t, listener, records, paths, init) {
  const url = await listen(t, createServer(listener))
  for (const path of paths) {
    const count = records.length
    await fetch(url + path, init)
      .then(response => response.text())
      .catch(() => {})
    await until(() => records.slice(count).some(({ meta }) => meta.category === 'http'))
  }
}

test('under a Lambda wrapper a request has its status, address and error', async () => {
  const app = express5().set('env', 'test').use(tracing())
  app.get('/a', (_, res) => res.json({})).get('/b', () => assert.fail('boom'))
  for (const handler of [serverless(app), serverlessExpress({ app })]) {
    const records = record()
    for (const path of ['/a', '/b']) {
      const requestContext = { stage: 'test', identity: { sourceIp: '203.0.113.9' } }
      await handler({ httpMethod: 'GET', path, headers: {}, multiValueHeaders: {}, requestContext }, {})
    }
    assert.deepEqual(shown(records), ['info GET /a 200', 'error GET /b 500'])
    assert.deepEqual([records[0].details.req.remoteAddress, records[1].details.error.message], ['203.0.113.9', 'boom'])
  }
})

test("the server's own failure is not blamed on the client", async t => {
  const records = record()
  const reset = Object.assign(new Error('upstream went away'), { code: 'ECONNRESET' })
  const handlers = {
    '/file': res => pipeline(createReadStream(new URL('no-such-file', import.meta.url)), res, () => {}),
    '/proxy': res => res.destroy(reset),
    '/socket': res => res.socket.destroy(new Error('boom')),
    '/timeout': res => res.socket.setTimeout(1),
  }
  await ask(
    t,
    traced((req, res) => handlers[req.url](res)),
    records,
    Object.keys(handlers),
  )
  assert.deepEqual(shown(records), [
    'error GET /file failed',
    'error GET /proxy failed',
    'error GET /socket failed',
    'warn GET /timeout closed',
  ])
  assert.deepEqual(
    records.map(({ details }) => [details.error?.code, details.aborted, details.res]),
    ['ENOENT', 'ECONNRESET', undefined, undefined].map(code => [code, undefined, undefined]),
  )
})

test('an answer is whole though the server then drops the connection; an upload that stops is aborted', async t => {
  const records = record()
  await ask(
    t,
    traced((req, res) => res.writeHead(413).end('no') && req.socket.destroy()),
    records,
    ['/big'],
  )
  const url = await listen(t, createServer(traced((req, res) => pipeline(req, res, () => {}))))
  const client = createConnection(new URL(url).port, '127.0.0.1').on('error', () => {})
  client.write('POST /echo HTTP/1.1\r\nHost: a\r\nContent-Length: 9\r\n\r\nabc')
  await once(client, 'data')
  client.destroy()
  await until(() => records.length === 2)
  assert.deepEqual(shown(records), ['info GET /big 413', 'warn POST /echo aborted'])
})

test('HTTP/2: a HEAD is whole, and a lost session aborts its requests', async t => {
  const records = record()
  const server = createHttp2Server(traced((req, res) => (req.method === 'HEAD' ? res.end() : res.write('a'))))
  const session = connect(await listen(t, server))
  await once(session.request({ ':path': '/head', ':method': 'HEAD' }).resume(), 'close')
  await once(
    session.request({ ':path': '/lost' }).on('error', () => {}),
    'data',
  )
  session.destroy()
  await until(() => records.length === 2)
  assert.deepEqual(shown(records), ['info HEAD /head 200', 'warn GET /lost aborted'])
})

for (const [name, express] of Object.entries({ 'Express 4': express4, 'Express 5': express5 })) {
  test(`${name}: the route is the whole pattern, and the error the one that was answered`, async t => {
    const records = record()
    const orders = express
      .Router()
      .get('/', (_, res) => res.end())
      .get('/:order', () => assert.fail('boom'))
    const app = express().set('env', 'test').use(tracing(), compression())
    app.use('/shops/:shop', express().use('/orders', orders))
    app.get('/refused', (_req, _res, next) => next(Object.assign(new Error('no'), { status: 403 })))
    app.get('/late', (_, res) => res.write('a') && assert.fail('late'))
    app.get('/replaced', () => assert.fail('first'))
    app.use('/replaced', (_error, _req, _res, _next) => assert.fail('second'))
    app.use('/shops', (_error, _req, res, _next) => res.sendStatus(503))
    await ask(t, app, records, ['/shops/a%20b/orders', '/shops/7/orders/7', '/refused', '/late', '/replaced', '/none'])
    assert.deepEqual(
      records.map(({ message, details }) => [message.split(' ')[2], details.req.route, details.error?.message]),
      [
        ['200', '/shops/:shop/orders', undefined],
        ['503', '/shops/:shop/orders/:order', 'boom'],
        ['403', '/refused', undefined],
        ['failed', '/late', 'late'],
        ['500', '/replaced', 'second'],
        ['404', undefined, undefined],
      ],
    )
  })
}

test("behind a trusted proxy, ip is the client's and remoteAddress the proxy's", async t => {
  const fastify = Fastify({ trustProxy: true }).register(forFastify.tracing())
  await fastify.ready()
  const koa = new Koa({ proxy: true }).use(forKoa.tracing())
  for (const app of [express5().set('trust proxy', 'loopback').use(tracing()), koa.callback(), fastify.routing]) {
    const records = record()
    await ask(t, app, records, ['/'], { headers: { 'x-forwarded-for': '203.0.113.9' } })
    assert.deepEqual(records[0].details.req, { method: 'GET', url: '/', remoteAddress: '127.0.0.1', ip: '203.0.113.9' })
  }
})

test("Koa: the error is seen though a middleware of the app's answers it, before tracing or after", async t => {
  const handling = tell => (ctx, next) =>
    next().catch(error => {
      ctx.status = 500
      if (tell) ctx.app.emit('error', error, ctx)
    })
  for (const [first, second] of [
    [handling(false), forKoa.tracing()],
    [forKoa.tracing(), handling(true)],
  ]) {
    const records = record()
    const app = Object.assign(new Koa(), { silent: true }).use(first).use(second)
    await ask(t, app.use(() => assert.fail('boom')).callback(), records, ['/'])
    assert.deepEqual([shown(records), records[0].details.error.message], [['error GET / 500'], 'boom'])
  }
})

test('a req serializer gets the request itself', async t => {
  const records = record({ serializers: { req: req => req.headers['user-agent'] } })
  await ask(
    t,
    traced((_, res) => res.end()),
    records,
    ['/'],
    { headers: { 'user-agent': 'probe' } },
  )
  assert.equal(records[0].details.req, 'probe')
})

test('a slow request is a warning, and whole even where sampling keeps nothing; an event stream is not slow', async t => {
  const handler = async (req, res) => {
    logger.debug('why')
    if (req.url === '/events') res.setHeader('content-type', 'text/event-stream')
    await sleep(20)
    res.end()
  }
  for (const [settings, options] of [
    [{ httpSlow: '5ms' }],
    [{ httpSlow: '1h' }, { slow: 5 }],
    [{ sample: '0' }, { slow: '5ms' }],
  ]) {
    const records = record({ level: 'info', replay: 5, ...settings })
    await ask(t, traced(handler, options), records, ['/a'])
    assert.deepEqual([shown(records), records[1].details.slow], [['debug why', 'warn GET /a 200'], true])
  }
  const records = record({ level: 'info', replay: 5, httpSlow: '5ms', sample: undefined })
  await ask(t, traced(handler), records, ['/events'])
  await ask(t, traced(handler, { slow: '1h' }), records, ['/a'])
  assert.deepEqual(shown(records), ['info GET /events 200', 'info GET /a 200'])
  assert.throws(() => tracing({ slow: 'soon' }), /slow: "soon" is not a duration/)
})

test('NLOGS_HTTP_IGNORE reaches nlogs/register, and adds to the option', async () => {
  const { stdout } = await run(
    `const { tracing } = await import('nlogs/http')
    const trace = tracing({ ignore: '/own' })
    const server = (await import('node:http')).createServer((req, res) => trace(req, res, () => res.end()))
    server.listen(0, '127.0.0.1', async () => {
      for (const path of ['/health?a', '/healthy', '/static/a.js', '/own', '/'])
        await fetch('http://127.0.0.1:' + server.address().port + path)
      server.close()
    })`,
    { nodeArgs: ['--import', 'nlogs/register'], env: { ...JSON_LINES, NLOGS_HTTP_IGNORE: '/health, /static/*' } },
  )
  assert.deepEqual(messages(stdout), ['GET /healthy 200', 'GET / 200'])
  process.env.NLOGS_HTTP_IGNORE = 'health'
  assert.match(stderrOf(record), /NLOGS_HTTP_IGNORE: .?"health.?" is not a path/)
})

test('however headers are given to writeHead, the answer is the same with and without tracing', async t => {
  record()
  const list = ['Set-Cookie', 'a=1', 'set-cookie', 'b=2']
  const handlers = [
    res => res.writeHead(200, { 'Set-Cookie': 'a=1', 'set-cookie': 'b=2' }),
    res => res.writeHead(200, undefined, list),
    res => res.writeHead(200, list, undefined),
    res => res.setHeader('x-a', '1').writeHead(200, list),
    res => res.writeHead(201, 'Made', Object.freeze({ 'x-a': ['1', '2'] })),
  ]
  for (const handler of handlers) {
    const plain = (_, res) => handler(res).end()
    const answers = []
    for (const listener of [plain, traced(plain)]) {
      const [res] = await once(get(await listen(t, createServer(listener))), 'response')
      const { date: _, 'x-request-id': __, ...headers } = res.resume().headers
      answers.push([res.statusCode, res.statusMessage, headers])
    }
    assert.deepEqual(answers[1], answers[0])
  }
})

test("Hono 4.6 without Node underneath: a redirect stays one, with the app's headers", async () => {
  const records = record()
  const app = new OldHono().use(forHono.tracing())
  app.get('/old', () => Response.redirect('https://shop.test/new', 301))
  app.get('/cookies', c => c.text('', 200, { 'set-cookie': ['a=1', 'b=2'] }))
  const { status, headers } = await app.request('/old', { headers: { 'x-request-id': 'id' } })
  assert.deepEqual([status, headers.get('location'), headers.get('x-request-id')], [301, 'https://shop.test/new', 'id'])
  assert.deepEqual((await app.request('/cookies')).headers.getSetCookie(), ['a=1', 'b=2'])
  assert.deepEqual(shown(records), ['info GET /old 301', 'info GET /cookies 200'])
})

test('Fastify 4 takes the logger as `logger`, and `msg` is a message; as a hook, tracing still has the error', async () => {
  const records = record()
  const app = fastify4({ logger: forFastify.fastifyLogger() }).addHook('onRequest', forFastify.tracing())
  await app.get('/', async request => request.log.info({ msg: '100% sure', a: 1 }) ?? assert.fail('boom')).inject('/')
  const [own, line] = [records.find(({ details }) => details.a), records.at(-1)]
  assert.deepEqual([own.message, own.details], ['100% sure', { a: 1, reqId: 'req-1' }])
  assert.deepEqual([line.message, line.details.error.message], ['GET / 500', 'boom'])
})
