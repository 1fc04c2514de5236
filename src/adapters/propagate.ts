import { subscribe } from 'node:diagnostics_channel'
import http, { type RequestOptions } from 'node:http'
import https from 'node:https'
import { syncBuiltinESMExports } from 'node:module'
import { isIPv6 } from 'node:net'
import { Logger } from '../entry/api.js'
import { BUILD } from '../platform/shared.js'

interface UndiciRequest {
  origin: string | URL
  /** Names and values by turns; before undici 6, the header block as text. */
  headers: string | readonly unknown[]
  addHeader(name: string, value: string): unknown
}

const PROPAGATING: unique symbol = Symbol.for(`${BUILD}.propagating`)

/**
 * From now on `fetch`, `http.request` and `https.request` send the trace headers of the run that calls them, to the
 * hosts that `propagateHosts` allows. A header that the caller has set is left alone. Calling it again does nothing.
 */
export function propagate(): void {
  const flags = globalThis as { [PROPAGATING]?: boolean }
  if (flags[PROPAGATING]) return
  flags[PROPAGATING] = true
  subscribe('undici:request:create', message => addToFetch((message as { request: UndiciRequest }).request))
  // Node 20 has no channel that is early enough to add a header to these.
  for (const [client, protocol] of [
    [http, 'http:'],
    [https, 'https:'],
  ] as const) {
    for (const name of ['request', 'get'] as const) {
      const original = client[name] as (...args: unknown[]) => unknown
      Reflect.set(client, name, function (this: unknown, ...args: unknown[]): unknown {
        return original.apply(this, Logger.traceId === undefined ? args : withHeaders(args, protocol))
      })
    }
  }
  syncBuiltinESMExports()
}

function addToFetch(request: UndiciRequest): void {
  try {
    const { origin, headers } = request
    const names = typeof headers === 'string' ? (headers.match(/^[^:\r\n]+/gm) ?? []) : namesIn(headers)
    for (const [name, value] of missingHeaders(String(origin), names)) request.addHeader(name, value)
  } catch {
    // An error here would be thrown at the process, not at the caller; the request goes untraced.
  }
}

/** The arguments of `request([url][, options][, callback])`, with a copy of the options that has our headers too. */
function withHeaders(args: unknown[], protocol: string): unknown[] {
  try {
    const [first] = args
    const url = typeof first === 'string' || first instanceof URL ? new URL(first) : undefined
    const rest = args.slice(url ? 1 : 0)
    const options = (typeof rest[0] === 'function' ? undefined : rest.shift()) as RequestOptions | undefined
    const host = options?.hostname ?? url?.hostname ?? options?.host ?? 'localhost'
    const port = options?.port ?? url?.port
    const origin = `${protocol}//${isIPv6(host) ? `[${host}]` : host}${port ? `:${port}` : ''}`
    const given: object = options?.headers ?? {}
    const added = missingHeaders(origin, Array.isArray(given) ? namesIn(given) : Object.keys(given))
    if (added.length === 0) return args
    const headers = Array.isArray(given)
      ? [...given, ...(Array.isArray(given[0]) ? added : added.flat())]
      : { ...given, ...Object.fromEntries(added) }
    return [...(url ? [first] : []), { ...options, headers }, ...rest]
  } catch {
    // Node explains bad arguments better.
    return args
  }
}

function namesIn(list: readonly unknown[]): unknown[] {
  return Array.isArray(list[0]) ? list.map(pair => (pair as unknown[])[0]) : list.filter((_, index) => index % 2 === 0)
}

/** Where the caller has set a format's main header, its companions would describe another trace. */
function missingHeaders(origin: string, given: readonly unknown[]): [string, string][] {
  const names = given.map(name => String(name).toLowerCase())
  const mainOf = (name: string): string =>
    name === 'tracestate' ? 'traceparent' : name.replace(/^x-b3-.*/, 'x-b3-traceid')
  return Object.entries(Logger.headers(origin)).filter(
    ([name]) => !names.includes(name) && !names.includes(mainOf(name)),
  )
}
