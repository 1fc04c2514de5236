// An HTTP server that gives each request an id in an async context, echoes it, and logs one line for it.
import { AsyncLocalStorage } from 'node:async_hooks'
import { randomUUID } from 'node:crypto'
import { createServer } from 'node:http'
import { given } from './protocol.mjs'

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
// Its connections lie idle while the other contenders have their turns.
server.keepAliveTimeout = 600_000
server.listen(0, '127.0.0.1', () => process.send({ port: server.address().port }))
