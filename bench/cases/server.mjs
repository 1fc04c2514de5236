// An HTTP server that gives each request an id in an async context, echoes it, and logs one line for it.
// Its connections are in memory: over sockets a faster server pays for more wake-ups, which hides what tracing costs.
import { AsyncLocalStorage } from 'node:async_hooks'
import { randomUUID } from 'node:crypto'
import { createServer } from 'node:http'
import { Duplex } from 'node:stream'
import { given, serve } from './protocol.mjs'

async function pinoHttp(options) {
  const [{ default: pino }, { default: create }] = await Promise.all([import('pino'), import('pino-http')])
  const storage = new AsyncLocalStorage()
  const middleware = create(
    { ...options, genReqId: req => req.headers['x-request-id'] ?? randomUUID() },
    pino.destination({ sync: true }),
  )
  return (req, res, next) =>
    middleware(req, res, () => {
      res.setHeader('x-request-id', req.id)
      storage.run(req.log, next)
    })
}

const SET_UPS = {
  async nlogs() {
    process.env.NLOGS_FORMATTER = 'json'
    return (await import('nlogs/http')).tracing()
  },
  'pino-http': () => pinoHttp({}),
  // By default it logs all headers too. These serializers leave it the same facts as ours.
  'pino-http, no headers': () =>
    pinoHttp({
      wrapSerializers: false,
      serializers: {
        req: ({ id, method, url, socket }) => ({ id, method, url, remoteAddress: socket.remoteAddress }),
        res: ({ statusCode }) => ({ statusCode }),
      },
    }),
  'no logger': () => (_req, _res, next) => next(),
}

const middleware = await SET_UPS[given.contender]()
const server = createServer((req, res) => middleware(req, res, async () => res.end(await 'ok')))
server.keepAliveTimeout = 0
let requests = 0

function connect() {
  let onAnswer
  const socket = new Duplex({
    read() {},
    writev(_chunks, done) {
      done()
      setImmediate(onAnswer)
    },
  })
  server.emit('connection', Object.assign(socket, { remoteAddress: '127.0.0.1' }))
  const ask = () =>
    socket.push(`GET /orders/${requests++}?page=2&sort=date HTTP/1.1\r\nHost: bench\r\nAccept: */*\r\n\r\n`)
  return end =>
    new Promise(resolve => {
      onAnswer = () => (performance.now() < end ? ask() : resolve())
      ask()
    })
}

const connections = Array.from({ length: 16 }, connect)
await serve(
  async ms => {
    const [before, start] = [requests, performance.now()]
    await Promise.all(connections.map(askUntil => askUntil(start + ms)))
    return { ms: performance.now() - start, count: requests - before }
  },
  () => ({ lines: given.contender === 'no logger' ? 0 : requests, mark: '/orders/' }),
)
