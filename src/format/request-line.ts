// The line of a request or an outgoing call in `dark` and `light`, as it is written and as the viewer reads it back.
import { isObject, type LogInfo, put } from '../record/info.js'
import { GRPC_STATUSES, withoutQuery } from '../record/request-words.js'
import { formatDuration } from './duration.js'
import { hasControl } from './text/escape.js'
import { REQUEST_LINE } from './text/syntax.js'

type Details = LogInfo['details']
type Content = Pick<LogInfo, 'message' | 'details'>

/** Its groups are the method, the path and the outcome. */
const MESSAGE = /^(\S+) (.+) (\d+|[A-Za-z_]+)$/
const SAID: readonly string[] = ['req', 'res', 'durationMs']
const SAID_OF_REQUEST: readonly string[] = ['method', 'url', 'remoteAddress', 'ip', 'route']
const ORIGIN = /^\w+:\/\/[^/?]*/
const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }

/** A stored line's category has any module's or service's name before it. */
export function hasRequestLines(category: string): boolean {
  return /(?:^|:)http(?::client)?$/.test(category)
}

/** `GET /orders/7?x=1 200 12ms`, and the fields that say more than that. The addresses and the route are left out. */
export function shortRequest({ message, details }: Content): Content | undefined {
  const { req, res = {}, durationMs } = details
  if (!isObject(req) || !isObject(res) || typeof req.url !== 'string' || typeof durationMs !== 'number')
    return undefined
  const [, method, path = '', outcome = ''] = MESSAGE.exec(message) ?? []
  // A fetch handler's URL starts with the server's own origin, which its message leaves out.
  const url = path.startsWith('/') ? req.url.replace(ORIGIN, '') : req.url
  const isAborted = outcome === 'aborted'
  const implied = responseOf(outcome)
  const saidOfResponse = Object.keys(implied)
  const agrees =
    method === req.method &&
    path === withoutQuery(url) &&
    saidOfResponse.every(key => res[key] === implied[key]) &&
    (!isAborted || details.aborted === true)
  const line = `${method} ${url} ${outcome} ${formatDuration(durationMs < 1 ? durationMs : Math.round(durationMs))}`
  if (!agrees || hasControl(line) || line.includes('  ') || !REQUEST_LINE.test(line)) return undefined

  const fields: Details = {}
  const [request, response] = [without(req, SAID_OF_REQUEST), without(res, saidOfResponse)]
  if (Object.keys(request).length > 0) fields.req = request
  if (Object.keys(response).length > 0) fields.res = response
  return { message: line, details: without(details, isAborted ? [...SAID, 'aborted'] : SAID, fields) }
}

/** Copies the fields, but for those of `keys`. */
function without(fields: Details, keys: readonly string[], copy: Details = {}): Details {
  for (const key in fields) if (!keys.includes(key)) put(copy, key, fields[key])
  return copy
}

/** What the last word of a message says of the response. */
function responseOf(outcome: string): Details {
  const grpcStatus = GRPC_STATUSES.indexOf(outcome)
  return grpcStatus > 0 ? { status: 200, grpcStatus } : /^\d+$/.test(outcome) ? { status: Number(outcome) } : {}
}

/** Undoes `shortRequest`, as far as the line allows. */
export function wholeRequest({ message, details }: Content): Content | undefined {
  const [, method, url = '', outcome = '', duration = ''] = REQUEST_LINE.exec(message) ?? []
  const { req = {}, res = {}, ...others } = details
  if (method === undefined || !isObject(req) || !isObject(res)) return undefined
  const response = { ...responseOf(outcome), ...res }
  const parts = [...duration.matchAll(/([\d.]+)(\w+)/g)]
  return {
    message: `${method} ${withoutQuery(url)} ${outcome}`,
    details: {
      req: { method, url, ...req },
      ...(Object.keys(response).length > 0 && { res: response }),
      durationMs: parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0),
      ...(outcome === 'aborted' && { aborted: true }),
      ...others,
    },
  }
}
