// `http.request` and its kin, and so axios and got. Node 20 has no channel that is early enough to add a header to these.
import http, { type ClientRequest, type IncomingMessage, type RequestOptions } from 'node:http'
import https from 'node:https'
import { syncBuiltinESMExports } from 'node:module'
import { isIPv6 } from 'node:net'
import { urlToHttpOptions } from 'node:url'
import { Logger } from '../../entry/api.js'
import { Call } from './call.js'
import { type Header, missingHeaders, pairsOf, targetOf } from './headers.js'

type Send = (this: unknown, ...args: unknown[]) => ClientRequest

interface Prepared {
  readonly args: unknown[]
  readonly call?: Call | undefined
}

export function traceNodeClients(): void {
  for (const [client, protocol] of [
    [http, 'http:'],
    [https, 'https:'],
  ] as const) {
    for (const name of ['request', 'get'] as const) Reflect.set(client, name, traced(client[name] as Send, protocol))
  }
  syncBuiltinESMExports()
}

function traced(send: Send, protocol: string): Send {
  return function (...given) {
    if (Logger.traceId === undefined) return send.apply(this, given)
    const { args, call } = prepared(given, protocol)
    const request = send.apply(this, args)
    if (call) watch(request, call)
    return request
  }
}

/** From the arguments of `request([url][, options][, callback])`, one copy of the options that has our headers too. */
function prepared(args: unknown[], protocol: string): Prepared {
  try {
    const [first] = args
    const url = typeof first === 'string' ? new URL(first) : isUrl(first) ? first : undefined
    const rest = args.slice(url ? 1 : 0)
    const own = typeof rest[0] === 'function' ? undefined : (rest.shift() as RequestOptions | undefined)
    const options: RequestOptions = { ...(url && urlToHttpOptions(url)), ...own }
    const method = (options.method || 'GET').toUpperCase()
    // A CONNECT is for the proxy. The request that then goes through its tunnel is seen by itself.
    if (method === 'CONNECT') return { args }
    const target = targetOf(originOf(options, protocol), options.path || '/')
    const call = Call.begin(method, target)
    const given: object = options.headers ?? {}
    const added = missingHeaders(target, pairsOf(given), call?.spanId)
    return { args: added.length === 0 ? args : [{ ...options, headers: joined(given, added) }, ...rest], call }
  } catch {
    // Node explains bad arguments better.
    return { args }
  }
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
  const emit = request?.emit as ((...args: unknown[]) => boolean) | undefined
  if (typeof emit !== 'function') return
  request.emit = function (...args: unknown[]) {
    const [event, first] = args
    const isAnswered = event === 'response' || event === 'upgrade'
    if (isAnswered || event === 'error' || event === 'close') {
      const status = isAnswered ? (first as IncomingMessage).statusCode : undefined
      call.end(request.getHeader?.('traceparent'), status, event === 'error' ? first : undefined)
    }
    return emit.apply(this, args)
  }
}
