// The same routes in every framework. Each maker takes `{ http2, traced }`, and gives a server.
import http from 'node:http'
import http2 from 'node:http2'
import { pipeline, Readable } from 'node:stream'
import websocket from '@fastify/websocket'
import { createAdaptorServer } from '@hono/node-server'
import Router from '@koa/router'
import express5 from 'express'
import express4 from 'express4'
import fastify5 from 'fastify'
import fastify4 from 'fastify4'
import { Hono } from 'hono'
import Koa from 'koa'
import Logger from 'nlogs'
import * as forFastify from 'nlogs/fastify'
import { withTracing } from 'nlogs/fetch'
import * as forHono from 'nlogs/hono'
import { tracing } from 'nlogs/http'
import * as forKoa from 'nlogs/koa'
import { WebSocketServer } from 'ws'

const logger = new Logger('app')
const BIG = Buffer.alloc(24e6)
const gates = new Map()

/** Lets the client and the handler of one request wait for each other. */
export function gate(name) {
  if (!gates.has(name)) {
    let open
    const opened = new Promise(resolve => (open = resolve))
    gates.set(name, { open, opened })
  }
  return gates.get(name)
}

/** What every app answers to `/:kind/:id`. */
async function answer({ kind, id }) {
  logger.info('handler')
  gate(`arrived ${id}`).open()
  if (kind === 'throw') throw new Error('boom')
  if (kind === 'hang') await new Promise(() => {})
  const type = kind === 'events' ? 'text/event-stream' : 'text/plain'
  if (kind === 'answer' || kind === 'big') return { type, body: kind === 'big' ? BIG : 'ok' }
  const body = new Readable({ read() {} })
  body.push('data: 1\n\n')
  if (kind === 'break') gate(`received ${id}`).opened.then(() => body.destroy(new Error('boom')))
  return { type, body }
}

function paramsOf(url) {
  const [kind, id] = url.split('/').slice(-2)
  return { kind, id }
}

function send(res, body) {
  if (body instanceof Readable) pipeline(body, res, () => {})
  else res.end(body)
}

function toResponse({ type, body }) {
  return new Response(body instanceof Readable ? Readable.toWeb(body) : body, { headers: { 'content-type': type } })
}

function talk(socket) {
  socket.on('message', () => logger.info('handler') ?? socket.send('ok'))
}

/** The ws package takes upgrades from the server itself, where only `nlogs/register` sees them. */
function serve(options, listener) {
  if (options.http2) return http2.createServer(listener)
  const server = http.createServer(listener)
  new WebSocketServer({ server }).on('connection', talk)
  return server
}

const adaptor = (options, fetch) =>
  createAdaptorServer({ fetch, overrideGlobalObjects: false, createServer: (_, listener) => serve(options, listener) })

const expressApp = express => options => {
  const app = express().set('env', 'test')
  if (options.traced) app.use(tracing())
  app.get('/:kind/:id', (req, res, next) => {
    answer(req.params).then(({ type, body }) => send(res.type(type), body), next)
  })
  return serve(options, app)
}

const fastifyApp = fastify => async options => {
  const app = fastify({ http2: options.http2 })
  if (options.traced) await app.register(forFastify.tracing())
  if (fastify === fastify5 && !options.http2) {
    await app.register(websocket)
    app.get('/socket/:id', { websocket: true }, talk)
  }
  app.get('/:kind/:id', async (request, reply) => {
    const { type, body } = await answer(request.params)
    return reply.type(type).send(body)
  })
  await app.ready()
  return app.server
}

export const APPS = {
  'node:http'(options) {
    const respond = (req, res) =>
      answer(paramsOf(req.url)).then(
        ({ type, body }) => send(res.writeHead(200, { 'content-type': type }), body),
        () => res.writeHead(500).end(),
      )
    const trace = tracing()
    return serve(options, options.traced ? (req, res) => trace(req, res, () => respond(req, res)) : respond)
  },
  'a bare HTTP/2 stream': () =>
    http2.createServer({ settings: { enableConnectProtocol: true } }).on('stream', (stream, headers) => {
      stream.on('error', () => {})
      answer(paramsOf(headers[':path'])).then(
        ({ type, body }) => stream.respond({ 'content-type': type }) ?? send(stream, body),
        () => stream.respond({ ':status': 500 }, { endStream: true }),
      )
    }),
  'Express 4': expressApp(express4),
  'Express 5': expressApp(express5),
  Koa(options) {
    const app = Object.assign(new Koa(), { silent: true })
    if (options.traced) app.use(forKoa.tracing())
    const router = new Router().get('/:kind/:id', async ctx => Object.assign(ctx, await answer(ctx.params)))
    return serve(options, app.use(router.routes()).callback())
  },
  'Fastify 4': fastifyApp(fastify4),
  'Fastify 5': fastifyApp(fastify5),
  Hono(options) {
    const app = new Hono().onError((_, c) => c.text('', 500))
    if (options.traced) app.use(forHono.tracing())
    return adaptor(options, app.get('/:kind/:id', async c => toResponse(await answer(c.req.param()))).fetch)
  },
  // It is given the Request alone, as on a server that has no Node underneath.
  'a fetch handler'(options) {
    const plain = async request => toResponse(await answer(paramsOf(request.url)))
    const handler = options.traced ? withTracing(plain) : plain
    return adaptor(options, request => handler(request))
  },
}
