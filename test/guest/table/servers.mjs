// Real servers, each asked many things at once.
import { once } from 'node:events'
import http from 'node:http'
import http2 from 'node:http2'
import { connect } from 'node:net'
import { Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { createAdaptorServer } from '@hono/node-server'
import express5 from 'express'
import express4 from 'express4'
import Fastify from 'fastify'
import { Hono } from 'hono'
import Koa from 'koa'
import Logger from 'nlogs'
import { foreignHeaders, idOf, listening, outcomeOf } from './observe.mjs'

const logger = new Logger('app')
const KINDS = ['text', 'body', 'stream', 'broken', 'throw', 'repeated', 'empty']
const strictProxy = address => address.nothing.here

async function* chunks(kind) {
  yield Buffer.from('one')
  await sleep(20)
  if (kind === 'broken') throw new Error('midway')
  yield Buffer.from('two')
}

/** What every app does, as a status, headers and a body. */
async function answer(url, body) {
  const [, kind, caller] = url.replace(/^\w+:\/\/[^/]*/, '').split('/')
  await sleep(1)
  logger.info('handler', { caller: Number(caller) })
  if (kind === 'throw') throw new Error('boom')
  if (kind === 'empty') return { status: 204, headers: [] }
  const headers =
    kind === 'repeated'
      ? [
          ['set-cookie', 'a=1'],
          ['set-cookie', 'b=2'],
        ]
      : [['x-app', kind]]
  return {
    status: 200,
    headers,
    body: kind === 'stream' || kind === 'broken' ? chunks(kind) : `${kind} ${await body()}`,
  }
}

async function plain(req, res) {
  try {
    const { status, headers, body } = await answer(req.url, () => text(req))
    res.writeHead(status, headers.flat())
    if (typeof body !== 'object') return res.end(body)
    for await (const chunk of body) res.write(chunk)
    res.end()
  } catch (error) {
    if (res.headersSent) res.destroy(error)
    else res.writeHead(500).end()
  }
}

async function web(request) {
  const { status, headers, body } = await answer(request.url, () => request.text())
  return new Response(body, { status, headers })
}

function expressApp(express) {
  const app = express().set('trust proxy', strictProxy).set('env', 'test')
  // An app's own way to answer lies on a prototype that its responses are given later.
  app.response.writeHead = function (...args) {
    this.setHeader('x-written-by', 'app')
    return http.ServerResponse.prototype.writeHead.apply(this, args)
  }
  return http.createServer(app.all(['/never', '/:kind/:caller'], plain))
}

const SERVERS = {
  'node:http': () => http.createServer(plain),
  'Express 4': () => expressApp(express4),
  'Express 5': () => expressApp(express5),
  async Fastify() {
    const app = Fastify({ trustProxy: strictProxy })
    app.all('/:kind/:caller', async (request, reply) => {
      const { status, headers, body } = await answer(request.url, () => request.body ?? '')
      for (const header of headers) reply.header(...header)
      return reply.code(status).send(typeof body === 'object' ? Readable.from(body) : body)
    })
    return (await app.ready()).server
  },
  Koa() {
    const app = Object.assign(new Koa({ proxy: true }), { silent: true })
    app.use(async ctx => {
      const { status, headers, body } = await answer(ctx.url, () => text(ctx.req))
      for (const header of headers) ctx.append(...header)
      Object.assign(ctx, { body: typeof body === 'object' ? Readable.from(body) : body, status })
    })
    return http.createServer(app.callback())
  },
  Hono() {
    const app = new Hono().all('*', c => web(c.req.raw)).onError((_, c) => c.text('', 500))
    return createAdaptorServer({ fetch: app.fetch, overrideGlobalObjects: false })
  },
}

/** The bytes on the wire. How they are cut into chunks is up to the network. */
async function askRaw(origin, method, path, traceId) {
  const socket = connect(new URL(origin).port, '127.0.0.1').on('error', () => {})
  const body = method === 'POST' ? 'content-type: text/plain\r\ncontent-length: 2\r\n\r\né' : '\r\n'
  socket.write(
    `${method} ${path} HTTP/1.1\r\nhost: a\r\nconnection: close\r\nx-forwarded-for: 10.0.0.1\r\ntraceparent: 00-${traceId}-${'1'.repeat(16)}-01\r\n${body}`,
  )
  let wire = ''
  socket.setEncoding('utf8').on('data', chunk => (wire += chunk))
  await new Promise(resolve => socket.on('close', resolve))
  return { echoed: /^x-request-id: (.*)/m.exec(wire)?.[1], seen: wire.replace(/^(?:x-request-id|date): .*\r\n/gim, '') }
}

async function askHttp2(session, method, path, traceId) {
  const stream = session.request(
    { ':method': method, ':path': path, 'x-request-id': traceId },
    { endStream: method !== 'POST' },
  )
  if (method === 'POST') stream.end('é')
  const [headers] = await once(stream, 'response')
  const seen = [
    foreignHeaders(Object.entries(headers).flat()),
    headers[http2.sensitiveHeaders],
    await outcomeOf(() => text(stream)),
  ]
  return { echoed: headers['x-request-id'], seen }
}

async function askHandler(handler, method, path, traceId) {
  const request = new Request(`http://a${path}`, {
    method,
    headers: { 'x-request-id': traceId },
    body: method === 'POST' ? 'é' : undefined,
  })
  const { result: response, failure } = await outcomeOf(() => handler(request))
  if (!response) return { echoed: traceId, seen: failure }
  const { status, headers, type } = response
  return {
    echoed: headers.get('x-request-id'),
    seen: [status, type, foreignHeaders([...headers].flat()), await outcomeOf(() => response.text())],
  }
}

async function overHttp2(server) {
  const session = http2.connect(await listening(server))
  return (...args) => askHttp2(session, ...args)
}

function onStream(stream, headers) {
  stream.on('error', () => {})
  const head = (status, list) => ({
    ':status': status,
    ...Object.fromEntries(list),
    [http2.sensitiveHeaders]: ['x-app'],
  })
  const res = {
    get headersSent() {
      return stream.headersSent
    },
    writeHead: (status, flat = []) => stream.respond(head(status, flat.length ? [flat.slice(0, 2)] : [])) ?? res,
    write: chunk => stream.write(chunk),
    end: body => stream.writableEnded || stream.end(body),
    destroy: error => stream.destroy(error),
  }
  return plain(Object.assign(stream, { url: headers[':path'] }), res)
}

/** For each request: its caller's number, and the id that was echoed. */
export const echoes = []

export async function runServers(withTracing) {
  const askers = {
    'HTTP/2, compatibility API': await overHttp2(http2.createServer(plain)),
    'HTTP/2, streams': await overHttp2(http2.createServer().on('stream', onStream)),
    'a fetch handler': askHandler.bind(undefined, withTracing(web)),
  }
  for (const [name, create] of Object.entries(SERVERS))
    askers[name] = askRaw.bind(undefined, await listening(await create()))
  const seen = {}
  let count = 0
  for (const [name, ask] of Object.entries(askers)) {
    const cases = [...KINDS.map(kind => [kind === 'body' ? 'POST' : 'GET', kind]), ['HEAD', 'text']]
    seen[name] = await Promise.all(
      [...cases, ...cases].map(async ([method, kind]) => {
        const caller = count++
        const { echoed, seen } = await ask(method, `/${kind}/${caller}`, idOf(caller))
        echoes.push({ caller, echoed })
        return seen
      }),
    )
  }
  return seen
}
