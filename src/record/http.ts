import type { Redaction } from '../redaction/redaction.js'

/** The places where Node, fetch, Express, Fastify, Koa, axios and got keep the few facts worth logging. */
interface Message {
  method?: unknown
  url?: unknown
  originalUrl?: unknown
  baseURL?: unknown
  protocol?: unknown
  host?: unknown
  path?: unknown
  status?: unknown
  statusCode?: unknown
  socket?: { remoteAddress?: unknown } | null
}

interface ClientError {
  isAxiosError?: unknown
  config?: Message
  options?: Message
  request?: Message
  response?: Message
  timings?: unknown
}

/** What HTTP clients hang on their errors: whole configurations, agents, sockets and bodies. */
export const CLIENT_INTERNALS: ReadonlySet<string> = new Set(['config', 'options', 'request', 'response', 'timings'])

export function requestSummary(request: Message, redaction: Redaction): Record<string, unknown> {
  const url = request.originalUrl ?? request.url
  if (url === undefined) {
    return { method: request.method, url: redaction.inQuery(`${request.protocol}//${request.host}${request.path}`) }
  }
  return { method: request.method, url: redaction.inQuery(String(url)), remoteAddress: request.socket?.remoteAddress }
}

export function responseSummary(response: Message, redaction: Redaction): Record<string, unknown> {
  const { url } = response
  return { status: statusOf(response), url: url && typeof url === 'string' ? redaction.inQuery(url) : undefined }
}

/** Method, URL and status of an HTTP client's error, or `undefined` for any other error. */
export function clientErrorSummary(error: ClientError, redaction: Redaction): Record<string, unknown> | undefined {
  const isGot = error.options?.url !== undefined && ('timings' in error || 'request' in error || 'response' in error)
  const request = error.isAxiosError === true ? (error.config ?? {}) : isGot ? error.options : undefined
  if (!request) return undefined
  const path = String(request.url ?? '')
  const base = typeof request.baseURL === 'string' && !path.includes('://') ? request.baseURL : undefined
  const url = base === undefined ? path : `${base.replace(/\/$/, '')}/${path.replace(/^\//, '')}`
  return {
    method: typeof request.method === 'string' ? request.method.toUpperCase() : undefined,
    url: redaction.inQuery(url),
    status: error.response && statusOf(error.response),
  }
}

function statusOf({ statusCode, status }: Message): unknown {
  return typeof statusCode === 'number' ? statusCode : status
}
