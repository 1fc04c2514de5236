// The line of a request or an outgoing call in `dark` and `light`, as it is written and as the viewer reads it back.
import { isObject, type LogInfo } from '../record/info.js'
import { formatDuration } from './duration.js'
import { hasControl } from './text/escape.js'
import { REQUEST_LINE } from './text/syntax.js'

type Content = Pick<LogInfo, 'message' | 'details'>

const ORIGIN = /^\w+:\/\/[^/?]*/
const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }

/** A stored line's category has any module's or service's name before it. */
export function hasRequestLines(category: string): boolean {
  return /(?:^|:)http(?::client)?$/.test(category)
}

/** `GET /orders/7?x=1 200 12ms`, and the fields that say more than that. The addresses and the route are left out. */
export function shortRequest({ message, details }: Content): Content | undefined {
  const { req, res = {}, durationMs, ...others } = details
  if (!isObject(req) || !isObject(res) || typeof durationMs !== 'number') return undefined
  const { method, url, remoteAddress: _peer, ip: _client, route: _route, ...request } = req
  if (typeof url !== 'string') return undefined
  const outcome = message.slice(message.lastIndexOf(' ') + 1)
  // A fetch handler's URL starts with the server's own origin, which its message leaves out.
  const target = message.startsWith(`${method} /`) ? url.replace(ORIGIN, '') : url
  const line = `${method} ${target} ${outcome} ${formatDuration(durationMs < 1 ? durationMs : Math.round(durationMs))}`
  const said = hasControl(line) || line.includes('  ') ? undefined : wholeRequest({ message: line, details: {} })
  if (said?.message !== message) return undefined
  const response = { ...res }
  if (/^\d+$/.test(outcome)) {
    if (response.status !== Number(outcome)) return undefined
    delete response.status
  }
  if (outcome === 'aborted') {
    if (others.aborted !== true) return undefined
    delete others.aborted
  }
  const rests = Object.entries({ req: request, res: response }).filter(([, rest]) => Object.keys(rest).length > 0)
  return { message: line, details: { ...Object.fromEntries(rests), ...others } }
}

/** Undoes `shortRequest`, as far as the line allows. */
export function wholeRequest({ message, details }: Content): Content | undefined {
  const [, method, url = '', outcome = '', duration = ''] = REQUEST_LINE.exec(message) ?? []
  const { req = {}, res = {}, ...others } = details
  if (method === undefined || !isObject(req) || !isObject(res)) return undefined
  const response = /^\d+$/.test(outcome) ? { status: Number(outcome), ...res } : res
  const parts = [...duration.matchAll(/([\d.]+)(\w+)/g)]
  return {
    message: `${method} ${url.split('?', 1)[0]} ${outcome}`,
    details: {
      req: { method, url, ...req },
      ...(Object.keys(response).length > 0 && { res: response }),
      durationMs: parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0),
      ...(outcome === 'aborted' && { aborted: true }),
      ...others,
    },
  }
}
