import { tracer } from '../hop/library.js'

export type Header = [name: string, value: string]

/** The main header of a name's format. Beside another's main header, its companions would describe another trace. */
export function formatOf(name: unknown): string {
  const lower = String(name).toLowerCase()
  return lower === 'tracestate' ? 'traceparent' : lower.startsWith('x-b3-') ? 'x-b3-traceid' : lower
}

/** Our headers for a call to `url`, but for those that the caller has set. */
export function missingHeaders(url: string, given: readonly Header[], spanId: string | undefined): Header[] {
  const names = given.map(([name]) => name.toLowerCase())
  return Object.entries(tracer.outgoingHeaders(url, spanId)).filter(
    ([name]) => !names.includes(name) && !names.includes(formatOf(name)),
  )
}

/** From an object, a list of pairs, or a list of names and values by turns. */
export function pairsOf(headers: object): Header[] {
  const list: unknown[] = Array.isArray(headers) ? headers : Object.entries(headers)
  const flat = Array.isArray(list[0]) ? list.flatMap(pair => (pair as unknown[]).slice(0, 2)) : list
  return flat.flatMap((name, i): Header[] => (i % 2 === 0 ? [[String(name), String(flat[i + 1])]] : []))
}

/** Where a request is bound. One sent through a forward proxy has that in place of its path. */
export function targetOf(origin: string, path: string): string {
  return /^https?:\/\//i.test(path) ? path : origin + (path.startsWith('/') ? path : '/')
}
