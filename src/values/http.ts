// Requests and responses, known by their shape whichever server or client made them.
import { isObject } from '../record/info.js'
import { bytesAsText, className, isStream } from './instances.js'
import { Excerpt, read } from './markers.js'

type Message = Readonly<Record<string, unknown>>

const BODY_BYTES = 2048
/** Where a framework's request, or a client's wrapper, keeps the one that it stands for. */
const HOLDERS = ['raw', 'req', 'request', 'node', 'incoming', '_currentRequest']
/** Where a client keeps a response's body, once it has read it. */
const BODIES = ['data', 'body', '_data', 'text']
/** The parts of a client's request that may hold a credential. */
const SENT = ['headers', 'auth', 'password', 'params', 'data', 'json', 'form', 'body']

const isText = (value: unknown): value is string => typeof value === 'string' && value !== ''

/** Tells requests and responses from other class instances. */
export function httpKind(instance: object): 'request' | 'response' | undefined {
  const value = instance as Message
  if (typeof value.on === 'function') {
    if ('httpVersion' in value) return typeof value.method === 'string' ? 'request' : 'response'
    if (typeof value.setHeader === 'function') return 'statusCode' in value ? 'response' : 'request'
    if (isStream(value) && isText(value.method) && isText(value.url)) return 'request'
    if (statusOf(value) !== undefined && 'headers' in value) return 'response'
  }
  // Fastify's reply; Koa's request and response.
  if (isObject(value.raw) && isStream(value.raw) && 'log' in value) return 'code' in value ? 'response' : 'request'
  if ('ctx' in value && 'req' in value && 'res' in value) return 'method' in value ? 'request' : 'response'
  // Others answer for a request through getters, or are a context that leads to one and to its response.
  const hasFace = 'method' in value && ('url' in value || 'path' in value)
  if (hasFace && 'headers' in value && !Object.hasOwn(value, 'headers') && isText(value.method)) return 'request'
  const isContext = ('res' in value || 'response' in value) && (Object.hasOwn(value, 'req') ? 'app' in value : true)
  return (hasFace || isContext) && innerRequest(value, 3) ? 'request' : undefined
}

/** The request of Node or of `fetch` that a wrapper holds. */
function innerRequest(wrapper: Message, depth: number): Message | undefined {
  for (const key of depth > 0 ? HOLDERS : []) {
    const inner = wrapper[key]
    if (!isObject(inner)) continue
    const isNative = isText(inner.method) && (isStream(inner) || Reflect.get(inner, Symbol.toStringTag) === 'Request')
    const found = isNative ? inner : innerRequest(inner, depth - 1)
    if (found) return found
  }
  return undefined
}

export function requestSummary(given: object): Record<string, unknown> {
  const outer = given as Message
  const url = urlOf(outer)
  const request = isText(outer.method) && url !== undefined ? outer : (innerRequest(outer, 3) ?? outer)
  const { socket } = request.url === undefined ? { socket: undefined } : request
  return {
    method: methodOf(request),
    url: request === outer ? url : urlOf(request),
    remoteAddress: isObject(socket) ? socket.remoteAddress : undefined,
  }
}

export function responseSummary(given: object): Record<string, unknown> {
  const response = given as Message
  const url = isText(response.url) ? response.url : undefined
  // A server's response has not been received, and has neither.
  if (!('httpVersion' in response || 'ok' in response)) return { status: statusOf(response), url }
  const request = requestOf(response)
  return {
    status: statusOf(response),
    method: request && methodOf(request),
    url: url ?? (request && urlOf(request)),
    body: bodyOf(response),
  }
}

interface ClientFacts {
  readonly facts: Record<string, unknown>
  /** The error's fields that the facts stand for. */
  readonly replaces: readonly string[]
  /** What was sent, to be searched for secrets that the answer may repeat. */
  readonly sent: unknown
}

/** Method, URL, status and body for an HTTP client's error; `undefined` for any other error. */
export function clientFacts(given: object): ClientFacts | undefined {
  const error = given as Message
  try {
    if (!(error.response || error.config || error.options || error.isAxiosError)) return undefined
    const response = isObject(error.response) && statusOf(error.response) !== undefined ? error.response : undefined
    const request = requestOf(error) ?? (response && requestOf(response))
    // These two hang whole configurations, agents and sockets on every field.
    const isBulky = error.isAxiosError === true || (request !== undefined && 'timings' in error)
    if (!isBulky && !(request && (response || request !== error.request)) && !isText(response?.url)) return undefined
    // Where the response is written too, it has the body.
    const hasBody = response && (isBulky || Object.getPrototypeOf(response) !== Object.prototype)
    return {
      facts: {
        method: request && methodOf(request),
        url: request ? urlOf(request) : response?.url,
        status: response && statusOf(response),
        body: hasBody ? bodyOf(response) : undefined,
        response:
          response && hasBody && !isBulky ? { status: statusOf(response), url: response.url || undefined } : undefined,
      },
      replaces: [
        ...['config', 'options'].filter(
          key => isBulky || request === error[key] || isText((error[key] as Message | undefined)?.method),
        ),
        ...(isBulky ? ['request', 'response', 'timings'] : hasBody ? ['response'] : []),
      ],
      sent: [request, error.options].map(
        part => isObject(part) && Object.fromEntries(SENT.map(key => [key, sentPart(part, key)])),
      ),
    }
  } catch {
    return undefined
  }
}

/** superagent has methods of these names, and its values beside them. */
function sentPart(request: Message, key: string): unknown {
  return (
    [read(request, key), read(request, `_${key}`)].find(part => part != null && typeof part !== 'function') ??
    (key === 'headers' ? request.header : undefined)
  )
}

/** The description of the request that a client's error or response refers to. */
function requestOf({ config, options, request, req }: Message): Message | undefined {
  const candidates = [config, options, isObject(request) ? request.options : undefined, request, req]
  return candidates.find((part): part is Message => isObject(part) && isText(part.method) && urlOf(part) !== undefined)
}

function methodOf({ method }: Message): string | undefined {
  return typeof method === 'string' ? method.toUpperCase() : undefined
}

function statusOf({ statusCode, status }: Message): number | undefined {
  return typeof statusCode === 'number' ? statusCode : typeof status === 'number' ? status : undefined
}

function urlOf(request: Message): string | undefined {
  const { originalUrl, url, baseURL, protocol, path, params } = request
  const given = originalUrl ?? url
  const text = isObject(given) ? given.href : given
  if (typeof text !== 'string')
    return isText(protocol) && isText(path)
      ? `${protocol}//${hostOf(request)}${path}`
      : isText(baseURL)
        ? baseURL
        : undefined
  const whole =
    isText(baseURL) && !text.includes('://') ? `${baseURL.replace(/\/$/, '')}/${text.replace(/^\//, '')}` : text
  // A server's request has `params` too, which are parts of its path.
  const isConfiguration = given === text && className(request) === 'Object'
  const query = isConfiguration && isObject(params) ? queryOf(params) : ''
  return query === '' ? whole : `${whole}${whole.includes('?') ? '&' : '?'}${query}`
}

/** Node's outgoing request has its port only in this header. */
function hostOf(request: Message): unknown {
  return (typeof request.getHeader === 'function' && request.getHeader('host')) || request.host
}

function queryOf(params: object, holder?: string, depth = 0): string {
  if (params instanceof URLSearchParams) return params.toString()
  const parameters = Object.entries(params).map(([key, value]: [string, unknown]) => {
    const step = Array.isArray(params) ? '' : encodeURIComponent(key.toWellFormed())
    const name = holder === undefined ? step : `${holder}[${step}]`
    if (value instanceof Date) return `${name}=${value.toJSON()}`
    if (typeof value === 'object' && value !== null) return depth < 3 ? queryOf(value, name, depth + 1) : ''
    return value == null ? '' : `${name}=${encodeURIComponent(String(value).toWellFormed())}`
  })
  return parameters.filter(Boolean).join('&')
}

/** Only own values count: the getters of these names open streams and print warnings. */
function bodyOf(response: Message): Excerpt | undefined {
  for (const key of BODIES) {
    const body: unknown = Object.getOwnPropertyDescriptor(response, key)?.value
    if (body == null || body === '' || typeof body === 'function') continue
    if (typeof body === 'object' && (isStream(body) || 'getReader' in body)) continue
    return new Excerpt(bytesAsText(body instanceof ArrayBuffer ? new Uint8Array(body) : body, BODY_BYTES), BODY_BYTES)
  }
  return undefined
}
