// `fetch`, and the undici package, through their diagnostics channels.
import { listen } from '../../patch/channels.js'
import { wrapOwn } from '../../patch/wrap.js'
import { Call } from './call.js'
import { formatOf, type Header, missingHeaders, pairsOf, targetOf } from './headers.js'
import { adoptRequest, watchDispatchers } from './undici-context.js'

interface UndiciRequest {
  readonly origin: string | URL
  readonly method: string
  readonly path: string
  /** Names and values by turns; before undici 6, the header block as text. */
  headers: string | unknown[]
  addHeader(name: string, value: string): unknown
}

interface Message {
  readonly request: UndiciRequest
  readonly response?: { readonly statusCode: number }
  readonly error?: unknown
}

const calls = new WeakMap<UndiciRequest, Call>()

export function traceUndici(): void {
  watchDispatchers()
  listen('undici:request:create', onCreate)
  listen('undici:request:headers', onEnd)
  listen('undici:request:error', onEnd)
}

function onCreate({ request }: Message): void {
  // A CONNECT is for the proxy. The request that then goes through its tunnel is seen by itself.
  if (!adoptRequest(request) || request.method === 'CONNECT') return
  const url = targetOf(String(request.origin).replace(/\/$/, ''), request.path)
  const call = Call.begin(request.method, url)
  if (call) calls.set(request, call)
  const added = missingHeaders(url, headersOf(request), call?.spanId)
  for (const [name, value] of added) request.addHeader(name, value)
  if (added.length > 0) giveWay(request, added)
}

function onEnd({ request, response, error }: Message): void {
  const call = calls.get(request)
  const status = response?.statusCode
  if (!call || (status !== undefined && status < 200 && status !== 101)) return
  call.end(headersOf(request).find(([name]) => name.toLowerCase() === 'traceparent')?.[1], status, error)
}

/** `addHeader` appends. If a tracer that subscribed later adds a format that we have, ours is taken out again. */
function giveWay(request: UndiciRequest, added: readonly Header[]): void {
  let ours = added
  wrapOwn(request, 'addHeader', (addHeader, self, args) => {
    const format = formatOf(args[0])
    for (const header of ours) if (formatOf(header[0]) === format) remove(request, header)
    ours = ours.filter(([own]) => formatOf(own) !== format)
    return addHeader.apply(self, args)
  })
}

function remove(request: UndiciRequest, [name, value]: Header): void {
  const { headers } = request
  if (typeof headers === 'string') {
    request.headers = headers.replace(`${name}: ${value}\r\n`, '')
    return
  }
  const place = headers.findIndex((item, i) => i % 2 === 0 && item === name && headers[i + 1] === value)
  if (place !== -1) headers.splice(place, 2)
}

function headersOf({ headers }: UndiciRequest): Header[] {
  return pairsOf(
    typeof headers === 'string' ? [...headers.matchAll(/^([^:\r\n]+): (.*)/gm)].map(match => match.slice(1)) : headers,
  )
}
