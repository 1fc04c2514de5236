// Real clients, each called from many runs at once. `npm test` compares what this gives bare and traced.
import { once } from 'node:events'
import http from 'node:http'
import { createRequire } from 'node:module'
import { connect } from 'node:net'
import { text } from 'node:stream/consumers'
import { parse } from 'node:url'
import Logger from 'nlogs'
import { foreignHeaders, idOf, listening, outcomeOf } from './observe.mjs'

const require = createRequire(import.meta.url)
const HEADERS = Object.freeze({ Authorization: 'Bearer demo', 'x-app': 'a' })
const CALLERS = 5

/** For each request that has arrived anywhere: the caller that its path names, and the trace that it carried. */
export const arrivals = []
const attempts = new Map()

function noteArrival(url, traceparent) {
  arrivals.push({ caller: Number(/\/(\d+)(?:\?|$)/.exec(url)[1]), url, traceId: traceparent?.split('-')[1] })
}

/** Paths are `/<kind>/<caller>`. */
const peer = http.createServer(async (req, res) => {
  const path = req.url.replace(/^http:\/\/[^/]*/, '')
  const [, kind, caller] = path.split(/[/?]/)
  noteArrival(path, req.headers.traceparent)
  const body = await text(req)
  const attempt = attempts.set(path, (attempts.get(path) ?? 0) + 1).get(path)
  if (kind === 'reset') req.socket.destroy()
  else if (kind === 'redirect') res.writeHead(302, { location: `/flaky/${caller}` }).end()
  else if (kind === 'flaky' && attempt === 1) res.writeHead(503).end()
  else res.end(JSON.stringify([req.method, path, foreignHeaders(req.rawHeaders), body]))
})

const proxy = http.createServer((req, res) => peer.emit('request', req, res))
proxy.on('connect', (_, socket) => {
  const upstream = connect(peer.address().port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'))
  for (const [from, to] of [
    [socket, upstream],
    [upstream, socket],
  ])
    from.on('error', () => to.destroy()).pipe(to)
})

const answerOf = async request => {
  const [response] = await once(request, 'response')
  return [response.statusCode, await text(response)]
}
const fetched = async response => [response.status, response.redirected, await response.text()]

function nodeClients() {
  const agent = new http.Agent({ keepAlive: true, maxSockets: 2 })
  const viaCallback = (...args) =>
    new Promise((resolve, reject) =>
      http.get(...args, async res => resolve([res.statusCode, await text(res)])).on('error', reject),
    )
  return {
    'get(url, callback)': url => viaCallback(url),
    'get(url, options, callback)': url => viaCallback(url, Object.freeze({ headers: HEADERS })),
    'get(URL, undefined)': url => answerOf(http.get(new URL(url), undefined)),
    'get(what url.parse gives)': url => answerOf(http.get({ ...parse(url), method: 'GET', headers: HEADERS })),
    'request(url, options), with a body': url =>
      answerOf(http.request(url, { method: 'PUT', headers: HEADERS }).end('é')),
    'request through a full agent': url => answerOf(http.request(url, { agent, headers: HEADERS }).end()),
    'a bad header': url => answerOf(http.get(url, { headers: { 'a b': '1' } })),
    async axios(url) {
      const { status, data } = await require('axios').post(
        url,
        { a: 1 },
        { headers: HEADERS, httpAgent: agent, validateStatus: null },
      )
      return [status, data]
    },
    async got(url) {
      const { default: got } = await import('got')
      const retry = { limit: 1, backoffLimit: 1, noise: 0 }
      const { statusCode, body, retryCount } = await got(url, {
        headers: HEADERS,
        agent: { http: agent },
        retry,
        throwHttpErrors: false,
      })
      return [statusCode, body, retryCount]
    },
  }
}

function undiciClients(name, origin, proxyUrl) {
  const undici = require(name)
  const { Agent, Pool, ProxyAgent, RetryAgent, interceptors } = undici
  const few = { connections: 2 }
  const retry = { minTimeout: 1, maxRetries: 1 }
  const dispatchers = {
    'a limited agent': new Agent(few),
    'a retrying agent': new RetryAgent(new Agent(few), retry),
    'a pool that retries inside redirects': new Pool(origin, few).compose(
      interceptors.retry(retry),
      interceptors.redirect({ maxRedirections: 2 }),
    ),
    'a proxy': new ProxyAgent({ uri: proxyUrl, ...few }),
  }
  const requested = async (url, options) => {
    const { statusCode, body } = await undici.request(url, options)
    return [statusCode, await body.text()]
  }
  return Object.fromEntries(
    Object.entries(dispatchers).flatMap(([kind, dispatcher]) => [
      [`${name}: request through ${kind}`, url => requested(url, { dispatcher, headers: HEADERS })],
      [
        `${name}: fetch through ${kind}`,
        async url => fetched(await undici.fetch(url, { dispatcher, headers: HEADERS })),
      ],
    ]),
  )
}

function reply(url, header) {
  noteArrival(url, header('traceparent'))
  return JSON.stringify([url.replace(/^http:\/\/[^/]*/, ''), header('authorization')])
}

export const MOCKS = {
  nock: origin =>
    require('nock')(origin, { allowUnmocked: true })
      .persist()
      .get(/^\/ok/)
      .reply(200, function (url) {
        return reply(url, name => this.req.headers[name])
      }),
  msw(origin) {
    const { http: rest } = require('msw')
    const handler = rest.get(
      `${origin}/ok/*`,
      ({ request }) => new Response(reply(request.url, name => request.headers.get(name) ?? undefined)),
    )
    require('msw/node').setupServer(handler).listen({ onUnhandledRequest: 'bypass' })
  },
}

export const origins = { peer: await listening(peer), proxy: await listening(proxy) }

export async function runClients(isMocked) {
  const clients = {
    ...nodeClients(),
    // A mock takes the place of `fetch`, and of all that lies under it.
    ...(!isMocked && {
      fetch: async url => fetched(await fetch(url, { method: 'POST', headers: HEADERS, body: 'é' })),
      'a list of headers': url => answerOf(http.get(url, { headers: ['Host', 'a', 'x-app', '1', 'X-App', '2'] })),
      ...undiciClients('undici', origins.peer, origins.proxy),
      ...undiciClients('undici6', origins.peer, origins.proxy),
    }),
  }
  const seen = {}
  let count = 0
  for (const [name, call] of Object.entries(clients)) {
    const calls = ['ok', 'flaky', 'redirect', 'reset'].flatMap(kind =>
      Array.from({ length: CALLERS }, () => {
        const caller = count++
        const work = () => outcomeOf(() => call(`${origins.peer}/${kind}/${caller}?q=1`))
        // Every fifth call is made outside any run, and must stay so.
        return caller % CALLERS === 4 ? work() : Logger.run({ traceId: idOf(caller), caller }, work)
      }),
    )
    seen[name] = await Promise.all(calls)
  }
  return seen
}
