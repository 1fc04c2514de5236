// Apps whose frameworks log through pino, unchanged, under concurrent requests.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { app } from './captured.mjs'

const COUNT = 40

/** Each app has `/work?n=`, which logs `n`, and `/fail`. It defines `port`. */
const APPS = {
  Fastify: `import Fastify from 'fastify'
    const app = Fastify({ logger: true })
    app.get('/work', async request => (await pause(), request.log.info({ n: request.query.n }, 'working'), 'ok'))
    app.get('/fail', async () => { throw new RangeError('boom') })
    await app.listen({ host: '127.0.0.1', port: 0 })
    const { port } = app.server.address()`,
  'pino-http': `import express from 'express'
    import pinoHttp from 'pino-http'
    const app = express().use(pinoHttp())
    app.get('/work', async (req, res) => (await pause(), req.log.info({ n: req.query.n }, 'working'), res.end()))
    app.get('/fail', () => { throw new RangeError('boom') })
    app.use((error, req, res, next) => res.status(500).end())
    const port = await listen(app)`,
  'nestjs-pino': `import 'reflect-metadata'
    import { Controller, Get, Logger, Module, Query } from '@nestjs/common'
    import { NestFactory } from '@nestjs/core'
    import { Logger as PinoLogger, LoggerModule } from 'nestjs-pino'
    class Work {
      async work(n) { await pause(); new Logger('Work').log({ n }, 'working') }
      fail() { throw new RangeError('boom') }
    }
    Query('n')(Work.prototype, 'work', 0)
    for (const name of ['work', 'fail']) Get(name)(Work.prototype, name, Object.getOwnPropertyDescriptor(Work.prototype, name))
    Controller()(Work)
    class Root {}
    Module({ imports: [LoggerModule.forRoot()], controllers: [Work] })(Root)
    const app = await NestFactory.create(Root, { bufferLogs: true })
    app.useLogger(app.get(PinoLogger))
    const { port } = (await app.listen(0, '127.0.0.1')).address()`,
  'hapi-pino': `import Hapi from '@hapi/hapi'
    import hapiPino from 'hapi-pino'
    const server = Hapi.server({ host: '127.0.0.1', debug: false })
    await server.register({ plugin: hapiPino, options: { logRequestStart: true } })
    server.route({ method: 'GET', path: '/work', handler: async request => (await pause(), request.logger.info({ n: request.query.n }, 'working'), 'ok') })
    server.route({ method: 'GET', path: '/fail', handler() { throw new RangeError('boom') } })
    await server.start()
    const { port } = server.info`,
}

function served(code, paths, options) {
  return app(
    `import { once } from 'node:events'
    import { setTimeout as sleep } from 'node:timers/promises'
    let turn = 0
    const pause = () => sleep(turn++ % 7)
    const listen = async app => { const server = app.listen(0, '127.0.0.1'); await once(server, 'listening'); return server.address().port }
    ${code}
    await Promise.all(${JSON.stringify(paths)}.map(async (path, n) =>
      (await fetch('http://127.0.0.1:' + port + path, { headers: { 'x-request-id': 'id' + n } })).text()))
    await sleep(50)
    process.exit()`,
    { ...options, env: { NLOGS_PROPAGATE: 'off', NLOGS_CATEGORY: '-http:client', ...options?.env } },
  )
}

const of = (records, n) => records.filter(({ meta }) => meta.traceId === `id${n}`)

for (const [name, code] of Object.entries(APPS))
  test(`${name}: each request has its own line and one request line`, async () => {
    const paths = Array.from({ length: COUNT }, (_, n) => `/work?n=${n}`)
    const { ours, others, warnings } = await served(code, [...paths, '/fail'])
    for (let n = 0; n < COUNT; n++)
      assert.deepEqual(
        of(ours, n).map(({ meta, message, details }) => [meta.category, message, details.n]),
        [
          ['pino', 'working', `${n}`],
          ['http', 'GET /work 200', undefined],
        ],
      )
    const failed = of(ours, COUNT)
    assert.deepEqual(
      failed.filter(({ details }) => details.res).map(({ message }) => message),
      ['GET /fail 500'],
    )
    assert.equal(failed.filter(({ details }) => details.error?.name === 'RangeError').length, 1)
    assert.deepEqual([others, warnings], [[], []])
  })

test("our line takes pino-http's other fields, and its masks", async () => {
  const { ours, text } = await served(
    `import express from 'express'
    import pinoHttp from 'pino-http'
    const redact = ['req.url', 'req.query', 'req.remoteAddress', 'req.headers', 'err.iban']
    const app = express().use(pinoHttp({ redact, customProps: req => ({ user: req.user }) }))
    app.get('/reset/:code', (req, res) => {
      req.user = 'ann'
      res.err = Object.assign(new Error('boom'), { iban: 'HIDDEN' })
      res.status(500).end()
    })
    const port = await listen(app)`,
    ['/reset/HIDDEN'],
  )
  const [{ message, details }, ...more] = ours
  assert.deepEqual([message, details.user, details.error.message, more], ['GET [Redacted] 500', 'ann', 'boom', []])
  assert.doesNotMatch(text, /HIDDEN|127\.0\.0\.1/)
})

test("our line has Fastify's masked copy of an error", async () => {
  const { ours, text } = await served(
    `import Fastify from 'fastify'
    const app = Fastify({ logger: { redact: ['err.iban'] } })
    app.get('/', async () => { throw Object.assign(new Error('boom'), { iban: 'HIDDEN' }) })
    await app.listen({ host: '127.0.0.1', port: 0 })
    const { port } = app.server.address()`,
    ['/'],
  )
  const [{ message, details }, ...more] = of(ours, 0)
  assert.deepEqual([message, details.reqId, details.error.message, more], ['GET / 500', 'req-1', 'boom', []])
  assert.doesNotMatch(text, /HIDDEN/)
})

test("with no tracing, the framework's request lines stay", async () => {
  const { ours } = await served(APPS['pino-http'], ['/work?n=1'], { nodeArgs: ['--import', 'nlogs'] })
  assert.deepEqual(
    ours.map(({ message }) => message),
    ['working', 'request completed'],
  )
})

test('winston beside a File transport, under concurrent requests', async () => {
  const paths = Array.from({ length: COUNT }, (_, n) => `/work?n=${n}`)
  const { ours, others } = await served(
    `import express from 'express'
    import winston from 'winston'
    const log = winston.createLogger({ transports: [new winston.transports.Console(), new winston.transports.File({ filename: 'app.log' })] })
    const app = express().get('/work', async (req, res) => {
      await pause()
      for (let i = 0; i < 20; i++) log.info('working', { n: req.query.n, padding: 'x'.repeat(2000) })
      while (log.writableLength > 0) await pause()
      res.end()
    })
    const port = await listen(app)`,
    paths,
  )
  const lines = ours.filter(({ message }) => message === 'working')
  assert.deepEqual(
    [lines.length, lines.filter(({ meta, details }) => meta.traceId !== `id${details.n}`), others],
    [COUNT * 20, [], []],
  )
})

test("the app's mask of the URL holds where its level hides the request's line", async () => {
  const { ours, text } = await served(
    `import Fastify from 'fastify'
    const app = Fastify({ logger: { level: 'warn', serializers: { req: request => ({ url: request.routeOptions.url }) } } })
    app.get('/reset/:code', async () => 'ok')
    await app.listen({ host: '127.0.0.1', port: 0 })
    const { port } = app.server.address()`,
    ['/reset/HIDDEN'],
  )
  assert.deepEqual(
    ours.map(({ message }) => message),
    ['GET /reset/:code 200'],
  )
  assert.doesNotMatch(text, /HIDDEN|127\.0\.0\.1/)
})
