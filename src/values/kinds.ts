import { httpKind } from './http.js'
import { hasToJson, INSPECT, isMachinery, isStream, partsPerColumn } from './instances.js'
import { Excerpt, markerKind } from './markers.js'

/** Tags rather than `instanceof`, so that values of another realm (vm, Jest, an iframe) are known too. */
const TAGS_BY_KIND = {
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
} as const

/** The kinds that have a tag, those of markers, and those that are told by their class or their contents. */
export type Kind =
  | keyof typeof TAGS_BY_KIND
  | 'lazy'
  | 'level'
  | 'category'
  | 'fields'
  | 'array'
  | 'numbers'
  | 'instance'
  | 'machinery'
  | 'excerpt'

const KIND_BY_TAG: ReadonlyMap<string, Kind> = new Map(
  Object.entries(TAGS_BY_KIND).flatMap(([kind, tags]) =>
    tags.split(' ').map((tag): [string, Kind] => [`[object ${tag}]`, kind as Kind]),
  ),
)

/** The classes whose instances are all of one kind. */
const kindByPrototype = new WeakMap<object, Kind>([[Excerpt.prototype, 'excerpt']])

/** Classes that are no request, response or stream, so that an instance with only plain data needs no other test. */
const entityClasses = new WeakSet<object>()

/** May throw: a Proxy or a getter can run on any read. */
export function kindOf(value: object): Kind {
  if (Array.isArray(value)) return 'array'
  const prototype: object | null = Object.getPrototypeOf(value)
  if (prototype === Object.prototype || prototype === null) return 'fields'
  return kindByPrototype.get(prototype) ?? markerKind(value) ?? kindOfInstance(value, prototype)
}

/** May throw, as `kindOf` may. */
export function isOfKind(value: unknown, kind: Kind): boolean {
  return typeof value === 'object' && value !== null && kindOf(value) === kind
}

function kindOfInstance(value: object, prototype: object): Kind {
  if (entityClasses.has(prototype) && partsPerColumn(value) === 0) return 'instance'
  const tagged = value instanceof Error ? 'error' : KIND_BY_TAG.get(Object.prototype.toString.call(value))
  const kind = tagged ?? (ArrayBuffer.isView(value) ? 'numbers' : kindByShape(value, prototype))
  // The others are judged by what each instance holds, so that no verdict depends on what was logged before.
  if (tagged || kind === 'numbers') kindByPrototype.set(prototype, kind)
  else if (kind === 'instance' && !('on' in value || 'method' in value)) entityClasses.add(prototype)
  return kind
}

function kindByShape(value: object, prototype: object): Kind {
  // A plain object of another realm.
  if (Object.getPrototypeOf(prototype) === null && 'isPrototypeOf' in prototype) return 'fields'
  // Requests, responses and streams lead to sockets, raw headers and buffered bodies, so they are never walked.
  const http = httpKind(value)
  if (http) return http
  if (isStream(value)) return 'opaque'
  // With no key of its own, as an event of `ws`, it is known by its getters.
  const isMachine = !hasToJson(value) && !(INSPECT in value) && isMachinery(value) && Object.keys(value).length > 0
  return isMachine ? 'machinery' : 'instance'
}
