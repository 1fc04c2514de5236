import { ownMethod } from '../../patch/wrap.js'
import { ID_HEADER } from '../hop/hop.js'
import type { ServerResponse } from './messages.js'

/**
 * Sets the id's header. Once any header is set, Node's `writeHead` drops the repeats among those it is given, and
 * rejects a list of pairs. Where ours is the only one, they are given in a form that survives this.
 */
export function echoId(res: ServerResponse, id: string): void {
  const own = ownMethod(res, 'writeHead')
  res.setHeader(ID_HEADER, id)
  res.writeHead = function (...args: unknown[]) {
    const last = args.length - 1
    const headers = args[last] ?? args[last - 1]
    if (mayRepeat(headers) && (res.getHeaderNames?.().length ?? 1) === 1) args[args.indexOf(headers)] = byName(headers)
    return Reflect.apply(own ?? Object.getPrototypeOf(res).writeHead, this, args)
  }
}

function mayRepeat(headers: unknown): headers is object {
  if (typeof headers !== 'object' || headers === null) return false
  if (Array.isArray(headers)) return true
  // An object can repeat a name in another case.
  const names = Object.keys(headers)
  return names.some((name, i) =>
    names.some((other, j) => j > i && other.length === name.length && other.toLowerCase() === name.toLowerCase()),
  )
}

function byName(given: object): object {
  const list: unknown[] = Array.isArray(given) ? given : Object.entries(given)
  const flat = Array.isArray(list[0]) ? list.flat() : list
  if (flat.length % 2 === 1) return given
  const headers = new Map<string, [name: unknown, value: unknown]>()
  for (let i = 0; i < flat.length; i += 2) {
    const key = String(flat[i]).toLowerCase()
    const earlier = headers.get(key)
    headers.set(key, earlier ? [earlier[0], [earlier[1], flat[i + 1]].flat()] : [flat[i], flat[i + 1]])
  }
  return Object.fromEntries(headers.values())
}
