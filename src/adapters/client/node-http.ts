// `http.request` and its kin, and so axios and got. Node 20 has no channel that is early enough to add a header to these.

import http, { type ClientRequest, type IncomingMessage, type RequestOptions } from 'node:http'
import https from 'node:https'
import { syncBuiltinESMExports } from 'node:module'
import { isIPv6 } from 'node:net'
import { urlToHttpOptions } from 'node:url'
import { Logger } from '../../entry/api.js'
import { listen } from '../../patch/channels.js'
import { type Method, quietly, wrapOwn, wrapShared } from '../../patch/wrap.js'
import { tracer } from '../hop/library.js'
import { Call } from './call.js'
import { type Header, missingHeaders, pairsOf, targetOf } from './headers.js'

interface Prepared {
  readonly args: unknown[]
  readonly call?: Call | undefined
}

/** The requests that have passed a wrapper. */
const seen = new WeakSet<object>()
/** Set while one is being made: `get` sends it at once, and a mock may make another. */
let isSending = false

export function traceNodeClients(): void {
  for (const [client, protocol] of [
    [http, 'http:'],
    [https, 'https:'],
  ] as const) {
    for (const name of ['request', 'get'])
      wrapShared(client, name, (send, self, args) => traced(send, self, args, protocol))
  }
  syncBuiltinESMExports()
  listen<{ request: ClientRequest }>('http.client.request.start', ({ request }) => {
    if (isSending || seen.has(request)) return
    const url = targetOf(`${request.protocol}//${request.getHeader('host') ?? request.host}`, request.path)
    const how = 'it was made by `new ClientRequest`, or by a function that was taken from node:http before nlogs came'
    if (request.method !== 'CONNECT') reportIfUntraced(url, request.getHeaders(), how)
  })
  listen<{ headers: Record<string, unknown> }>('http2.client.stream.created', ({ headers }) => {
    reportIfUntraced(
      `${headers[':scheme']}://${headers[':authority']}`,
      headers,
      'node:http2, and so gRPC, is not wrapped',
    )
  })
}

function reportIfUntraced(url: string, headers: object, why: string): void {
  if (tracer.currentRun() && missingHeaders(url, pairsOf(headers), undefined).length > 0)
    tracer.warnOnce(`a call has gone without trace headers, as ${why}; pass it Logger.headers()`)
}

function traced(send: Method, self: unknown, given: unknown[], protocol: string): unknown {
  // Node explains bad arguments better.
  const { args = given, call } = (Logger.traceId !== undefined && quietly(() => prepared(given, protocol))) || {}
  const wasSending = isSending
  isSending = true
  try {
    const request = send.apply(self, args) as ClientRequest
    quietly(() => seen.add(request) && call && watch(request, call))
    return request
  } finally {
    isSending = wasSending
  }
}

/** The arguments of `request([url][, options][, callback])` in the same form, with our headers in a copy of the options. */
function prepared(args: unknown[], protocol: string): Prepared {
  const [first] = args
  const url = typeof first === 'string' ? new URL(first) : isUrl(first) ? first : undefined
  const place = url ? 1 : 0
  const hasOptions = typeof args[place] !== 'function'
  const own = hasOptions ? (args[place] as RequestOptions | undefined) : undefined
  const options: RequestOptions = { ...(url && urlToHttpOptions(url)), ...own }
  const method = (options.method || 'GET').toUpperCase()
  // A CONNECT is for the proxy. The request that then goes through its tunnel is seen by itself.
  if (method === 'CONNECT') return { args }
  const target = targetOf(originOf(options, protocol), options.path || '/')
  const call = Call.begin(method, target)
  const given: object = options.headers ?? {}
  const added = missingHeaders(target, pairsOf(given), call?.spanId)
  if (added.length === 0) return { args, call }
  const copy: object = Object.assign(Object.create(own ? Object.getPrototypeOf(own) : Object.prototype), own)
  Reflect.defineProperty(copy, 'headers', {
    value: joined(given, added),
    enumerable: true,
    writable: true,
    configurable: true,
  })
  return { args: [...args.slice(0, place), copy, ...args.slice(place + Number(hasOptions))], call }
}

/** Node's own test, which goes by shape: a URL may be of another class, and what `url.parse` gives counts as options. */
function isUrl(value: unknown): value is URL {
  const { href, protocol, auth, path } = (value ?? {}) as Record<string, unknown>
  return Boolean(href && protocol) && auth === undefined && path === undefined
}

function originOf(options: RequestOptions, usual: string): string {
  const protocol = options.protocol || usual
  const host = options.hostname || options.host || 'localhost'
  const port = String(options.port || options.defaultPort || '')
  const isUsual = port === '' || port === (protocol === 'https:' ? '443' : '80')
  return `${protocol}//${isIPv6(host) ? `[${host}]` : host}${isUsual ? '' : `:${port}`}`
}

function joined(given: object, added: Header[]): object {
  if (!Array.isArray(given)) return { ...given, ...Object.fromEntries(added) }
  return [...given, ...(Array.isArray(given[0]) ? added : added.flat())]
}

/** A listener would change what Node does with a response, an upgrade or an error that the app does not listen for. */
function watch(request: ClientRequest, call: Call): void {
  wrapOwn(request, 'emit', (emit, self, args) => {
    const [event, first] = args
    const isAnswered = event === 'response' || event === 'upgrade'
    if (isAnswered || event === 'error' || event === 'close') {
      const status = isAnswered ? (first as IncomingMessage).statusCode : undefined
      call.end(
        quietly(() => request.getHeader('traceparent')),
        status,
        event === 'error' ? first : undefined,
      )
    }
    return emit.apply(self, args)
  })
}
