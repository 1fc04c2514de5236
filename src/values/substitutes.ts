import { put } from '../record/info.js'
import { requestSummary, responseSummary } from './http.js'
import { className, isMachinery, machinerySummary } from './instances.js'
import type { Kind } from './kinds.js'
import { evaluate, type Marker, read } from './markers.js'

type Substituted = Exclude<Kind, 'fields' | 'array' | 'instance' | 'excerpt' | 'error' | 'date'>

const BYTES_PREVIEWED = 32

/** What is written in place of an object that JSON has no form for. May throw. */
export function substitute(value: object, kind: Substituted, mostItems: number): unknown {
  switch (kind) {
    case 'machinery':
      return { _class: className(value), ...machinerySummary(value) }
    case 'lazy':
      return evaluate(value as Marker)
    case 'level':
    case 'category':
      return (value as Marker).content
    case 'map':
      return mapEntries(value as Map<unknown, unknown>, mostItems)
    case 'set':
      return withRest(first(value as Set<unknown>, mostItems), (value as Set<unknown>).size)
    case 'numbers':
      return withRest(first(value as Float64Array, mostItems), (value as Float64Array).length)
    case 'parameters':
      return grouped(first(value as Iterable<[string, unknown]>, mostItems + 1))
    case 'url':
      return (value as URL).href
    case 'bytes':
      return bytesPreview(value as ArrayBuffer | ArrayBufferView)
    case 'boxed':
      return value.valueOf()
    case 'text':
      return String(value)
    case 'request':
      return requestSummary(value)
    case 'response':
      return responseSummary(value)
    case 'opaque':
      return `[${className(value)}]`
  }
}

function first<T>(source: Iterable<T>, count: number): T[] {
  const items: T[] = []
  for (const item of source) if (items.push(item) >= count) break
  return items
}

/** Claims the full length without holding the items, so that the cut is marked with the right count. */
function withRest<T>(items: T[], length: number): T[] {
  if (length > items.length) {
    // Writing past the end makes the array sparse; setting a large `length` could allocate all of it.
    items[length - 1] = undefined as T
  }
  return items
}

/** An object when every key is a string, else a list of pairs. */
function mapEntries(map: Map<unknown, unknown>, most: number): unknown {
  const entries = first(map, most + 1)
  return entries.every(([key]) => typeof key === 'string')
    ? grouped(entries as [string, unknown][])
    : withRest(entries, map.size)
}

/** The values of a repeated name become a list. */
function grouped(entries: readonly [string, unknown][]): Record<string, unknown> {
  const lists = new Map<string, unknown[]>()
  for (const [key, value] of entries) {
    if (!lists.get(key)?.push(value)) lists.set(key, [value])
  }
  const fields = {}
  for (const [key, values] of lists) put(fields, key, values.length === 1 ? values[0] : values)
  return fields
}

function bytesPreview(source: ArrayBuffer | ArrayBufferView): string {
  const count = Math.min(source.byteLength, BYTES_PREVIEWED)
  const bytes = ArrayBuffer.isView(source)
    ? new Uint8Array(source.buffer, source.byteOffset, count)
    : new Uint8Array(source, 0, count)
  const hex = Array.from(bytes, byte => ` ${byte.toString(16).padStart(2, '0')}`).join('')
  return `<${className(source)}(${source.byteLength})${hex}${source.byteLength > count ? ' ...' : ''}>`
}

/** A plain object with its symbol keys named as `util.inspect` names them, or itself if it has none. */
export function withSymbolKeys(source: object): object {
  const symbols = Object.getOwnPropertySymbols(source)
  if (symbols.length === 0) return source
  const shown = symbols.filter(symbol => Object.prototype.propertyIsEnumerable.call(source, symbol))
  if (shown.length === 0) return source
  // Frameworks that are made of plain objects keep their insides under symbols.
  if (isMachinery(source)) return machinerySummary(source)
  const fields = {}
  for (const key of [...Object.keys(source), ...shown])
    put(fields, typeof key === 'string' ? key : `[${String(key)}]`, read(source, key))
  return fields
}
