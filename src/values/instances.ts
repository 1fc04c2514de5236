// What a class instance has to say, where its own fields say too little or far too much.
import { inspect } from '../platform/host.js'
import { put } from '../record/info.js'
import type { Names } from '../redaction/names/names.js'
import { Excerpt, read, unawaited } from './markers.js'

export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom')

type Source = Readonly<Record<string | symbol, unknown>>

const MOST_FACTS = 24
/** Values looked at to judge an object, which is data whatever it holds if it has fewer than `SMALL`. */
const MOST_SURVEYED = 200
const SMALL = 32
/** Functions, with three for each emitter, from which an object is taken for machinery. */
const MOVING_PARTS = 5
/** With fewer, a few plain fields say nothing: a client has its host and port. */
const LEAST_COLUMNS = 12
const FACTS_BYTES = 2048
const OUTPUT_BYTES = 16_384

const isPrivate = (key: string): boolean => key[0] === '_' || key[0] === '$'

export function hasToJson(value: object): value is { toJSON(): unknown } {
  return typeof (value as Source).toJSON === 'function'
}

export function isStream(value: object): boolean {
  const { on, pipe } = value as Source
  return typeof on === 'function' && (typeof pipe === 'function' || 'freeSockets' in value)
}

export function className(value: object): string {
  const { constructor: maker } = value
  if (maker === Object && !(Symbol.toStringTag in value)) return 'Object'
  // An iterator has a tag, and no class of its own.
  const name: unknown = (maker !== Object && maker?.name) || Reflect.get(value, Symbol.toStringTag)
  return typeof name === 'string' && name !== '' ? name : 'Object'
}

/** Gives the redacted JSON of a value. */
interface Redactor {
  jsonOf(value: unknown): string | undefined
}

/** A quick test that nearly all objects fail. */
export function hasOwnForm(value: object): boolean {
  return (value as Source).toJSON !== undefined || (value as Source)[INSPECT] !== undefined
}

/** What an object asks to be written as; itself if it does not ask. May throw. */
export function ownForm(value: object, redactor: Redactor): unknown {
  if (hasToJson(value)) return value.toJSON()
  return !Array.isArray(value) && INSPECT in value ? customForm(value, redactor) : value
}

/**
 * What `util.inspect.custom` makes of an object, which is often a mask; the object itself if that adds nothing. What the
 * method inspects in turn is redacted.
 */
function customForm(value: object, redactor: Redactor): unknown {
  const method = (value as Source)[INSPECT]
  // The runtime's own classes say the same through their getters, as data.
  const isBuiltIn = value.constructor !== Object && (globalThis as Source)[className(value)] === value.constructor
  if (typeof method !== 'function' || isBuiltIn) return value
  const options = { depth: 2, colors: false, breakLength: Infinity, stylize: (text: string): string => text }
  return unawaited(
    method.call(value, options.depth, options, (inner: unknown) =>
      inspect(JSON.parse(redactor.jsonOf(inner) ?? 'null')),
    ),
  )
}

/**
 * The facts of an instance that shows no field of its own. A `Secret` or an `ApiKey` is left to keep them private, and so
 * is a class that wraps one text.
 */
export function hiddenFacts(instance: object, names: Names | undefined): Record<string, unknown> | undefined {
  const facts = names?.inText(className(instance)) ? [] : inheritedFacts(instance)
  const contents = facts.filter(([name]) => !/^(?:length|byteLength)$/.test(name))
  const only = contents.length === 1 ? contents[0]?.[1] : undefined
  if (facts.length === 0 || typeof only === 'string' || ArrayBuffer.isView(only)) return undefined
  const fields = Object.fromEntries(facts)
  return isMachinery(fields) ? machinerySummary(fields) : fields
}

/** What stands for such an instance: its class, with those facts if it has any. */
export function silentInstance(instance: object, names: Names | undefined): unknown {
  const name = className(instance)
  const facts = hiddenFacts(instance, names)
  if (name === 'Object' && !facts) return {}
  // Getters can make new instances without end.
  return facts ? new Excerpt({ _class: name === 'Object' ? undefined : name, ...facts }, FACTS_BYTES) : `[${name}]`
}

const factNames = new WeakMap<object, readonly string[]>()

/** The getters and values that a class gives its instances, less constants, handlers and private names. */
function factNamesOf(prototype: object | null): readonly string[] {
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return []
  let names = factNames.get(prototype)
  if (!names) {
    const own = Object.entries(Object.getOwnPropertyDescriptors(prototype))
      .filter(
        ([name, { get, value }]) =>
          (get || typeof value !== 'function') && !/^(?:[_$]|on[a-z]+$|[A-Z\d_]+$)/.test(name),
      )
      .map(([name]) => name)
    names = [...new Set([...own, ...factNamesOf(Object.getPrototypeOf(prototype))])].slice(0, MOST_FACTS)
    factNames.set(prototype, names)
  }
  return names
}

/** The facts on a prototype and behind its getters. One that throws or is a promise is none. */
export function inheritedFacts(instance: object, except?: ReadonlySet<string>): [string, unknown][] {
  const facts: [string, unknown][] = []
  for (const name of factNamesOf(Object.getPrototypeOf(instance))) {
    if (except?.has(name) || Object.hasOwn(instance, name)) continue
    try {
      const value = unawaited((instance as Source)[name])
      if (value !== undefined && typeof value !== 'function' && !(value instanceof Promise)) facts.push([name, value])
    } catch {
      // A getter may hold only in some states.
    }
  }
  return facts
}

/** Counts what an object holds, nearest first. It runs no getter, and takes a list's first item for all. */
function survey(root: object): { size: number; movingParts: number } {
  const queue = new Set<object>([root])
  let size = 0
  let movingParts = 0
  for (const holder of queue) {
    if ('_events' in holder || 'addEventListener' in holder) movingParts += 3
    if (ArrayBuffer.isView(holder) || holder instanceof Error || (holder !== root && 'toJSON' in holder)) continue
    for (const key of Array.isArray(holder) ? [0] : Reflect.ownKeys(holder)) {
      const value: unknown = Object.getOwnPropertyDescriptor(holder, key)?.value
      if (++size >= MOST_SURVEYED) return { size, movingParts }
      if (typeof value === 'function') movingParts++
      else if (typeof value === 'object' && value !== null) queue.add(value)
    }
  }
  return { size, movingParts }
}

/** For each of its own fields that is plain data, how many are not. It runs no getter. */
export function partsPerColumn(instance: object): number {
  let columns = 0
  let parts = 0
  for (const key of Object.keys(instance)) {
    const value: unknown = Object.getOwnPropertyDescriptor(instance, key)?.value
    if (typeof value === 'function' || isPrivate(key)) parts++
    else if (typeof value !== 'object' || value === null || value instanceof Date) columns++
    else if (!Array.isArray(value)) parts++
  }
  return parts > 0 && columns < LEAST_COLUMNS ? Infinity : parts / columns
}

/** Whether it is a client, a pool, a query builder or the like: large, and full of functions and emitters. */
export function isMachinery(value: object): boolean {
  try {
    if (!('_events' in value) && partsPerColumn(value) <= 0.5) return false
    const { size, movingParts } = survey(value)
    return size >= SMALL && (movingParts >= MOVING_PARTS || typeof (value as Source).then === 'function')
  } catch {
    return false
  }
}

/** The public fields that are plain data, and a count of the rest. */
export function machinerySummary(machinery: object): Record<string, unknown> {
  const summary: Record<string, unknown> = {}
  const keys = Object.keys(machinery)
  let count = 0
  for (const key of keys) {
    const value = isPrivate(key) ? undefined : read(machinery, key)
    if (!isData(value)) continue
    put(summary, key, value)
    count++
  }
  if (count < keys.length) summary._omitted = keys.length - count
  return summary
}

function isData(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return value != null && typeof value !== 'function'
  if (value instanceof Error || value instanceof Date || value instanceof URL) return true
  const { size, movingParts } = survey(value)
  return (
    size > 0 &&
    size < MOST_SURVEYED &&
    movingParts === 0 &&
    (Array.isArray(value) || !Object.keys(value).every(isPrivate))
  )
}

/** Bytes that are text as that text, alone or in a child process's short list of outputs. Anything else as it is. */
export function bytesAsText(value: unknown, limit: number = OUTPUT_BYTES): unknown {
  if (typeof value !== 'object' || value === null) return value
  try {
    if (Array.isArray(value))
      return value.length <= 8 && value.some(ArrayBuffer.isView)
        ? value.map(item => (ArrayBuffer.isView(item) ? bytesAsText(item) : item))
        : value
    if (!ArrayBuffer.isView(value) || (value as Uint8Array).BYTES_PER_ELEMENT !== 1) return value
    // Twice as much is read as is shown, so that a secret across the cut is still known.
    const bytes = new Uint8Array(value.buffer, value.byteOffset, Math.min(value.byteLength, limit * 2))
    const text = new TextDecoder('utf-8', { fatal: true }).decode(bytes, { stream: bytes.length < value.byteLength })
    return /[\0-\x06\x0e-\x1a]/.test(text) ? value : new Excerpt(text, limit)
  } catch {
    return value
  }
}
