import { markerKind } from './markers.js'

export type Kind =
  | 'fields'
  | 'array'
  | 'lazy'
  | 'level'
  | 'category'
  | 'error'
  | 'date'
  | 'map'
  | 'set'
  | 'url'
  | 'parameters'
  | 'bytes'
  | 'numbers'
  | 'boxed'
  | 'text'
  | 'request'
  | 'response'
  | 'opaque'

/** Tags rather than `instanceof`, so that values of another realm (vm, Jest, an iframe) are known too. */
const KIND_BY_TAG: ReadonlyMap<string, Kind> = new Map(
  Object.entries({
    error: 'Error DOMException',
    date: 'Date',
    map: 'Map',
    set: 'Set',
    url: 'URL',
    parameters: 'URLSearchParams Headers FormData',
    bytes: 'Uint8Array ArrayBuffer SharedArrayBuffer DataView',
    boxed: 'String Number Boolean BigInt Symbol',
    text: 'RegExp',
    request: 'Request',
    response: 'Response',
    opaque: 'Promise WeakMap WeakSet WeakRef Generator AsyncGenerator',
  } satisfies Partial<Record<Kind, string>>).flatMap(([kind, tags]) =>
    tags.split(' ').map((tag): [string, Kind] => [`[object ${tag}]`, kind as Kind]),
  ),
)

/** May throw: a Proxy or a getter can run on any read. */
export function kindOf(value: object): Kind {
  if (Array.isArray(value)) return 'array'
  if (Object.getPrototypeOf(value) === Object.prototype) return 'fields'
  if (value instanceof Error) return 'error'
  if (typeof (value as { on?: unknown }).on === 'function' && 'httpVersion' in value) {
    return typeof (value as { method?: unknown }).method === 'string' ? 'request' : 'response'
  }
  return (
    markerKind(value) ??
    KIND_BY_TAG.get(Object.prototype.toString.call(value)) ??
    (ArrayBuffer.isView(value) ? 'numbers' : streamKind(value as Record<string, unknown>))
  )
}

/** Requests, responses and streams lead to sockets, raw headers and buffered bodies, so they are never walked. */
function streamKind(value: Record<string, unknown>): Kind {
  // Fastify keeps Node's message in `raw`; Koa's request and response know their `ctx`.
  if (typeof (value.raw as { on?: unknown } | null | undefined)?.on === 'function' && 'log' in value)
    return 'code' in value ? 'response' : 'request'
  if ('ctx' in value && 'req' in value && 'res' in value) return 'method' in value ? 'request' : 'response'
  if (typeof value.on !== 'function') return 'fields'
  if (typeof value.setHeader === 'function') return typeof value.path === 'string' ? 'request' : 'response'
  return typeof value.pipe === 'function' || 'freeSockets' in value ? 'opaque' : 'fields'
}

export function className(value: object): string {
  const { constructor: maker } = value
  if (maker === Object && !(Symbol.toStringTag in value)) return 'Object'
  // An iterator has a tag, and no class of its own.
  const name: unknown = maker === Object ? Reflect.get(value, Symbol.toStringTag) : maker?.name
  return typeof name === 'string' && name !== '' ? name : 'Object'
}
