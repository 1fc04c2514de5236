// Reads a JSON line back into a record. Every shape that a release has written must stay readable here.
import { type Renames, renamed } from '../../format/shaped-json.js'
import { SHAPES, type ShapeName } from '../../format/shapes.js'
import { isObject, type LogInfo, put } from '../../record/info.js'
import { dateOf, levelOf, logged, type ParsedRecord } from './conventions.js'

type Data = Record<string, unknown>

interface Dialect {
  readonly shape: ShapeName
  /** Our names by the keys on a line. */
  readonly names: ReadonlyMap<string, string>
  /** The keys of the level, the time and the message, less those that were dropped. */
  readonly signs: readonly string[]
  /** The keys of the `nlogs` shape's three parts. */
  readonly parts: Readonly<Record<string, string | undefined>>
}

/** Returns the reader for lines written with `renames`, or with none. */
export function recordReader(renames: Renames): (data: Data) => ParsedRecord | undefined {
  const dialects = (renames.size > 0 ? [renames, new Map()] : [renames]).flatMap(map =>
    (['nlogs', 'bunyan', 'ecs', 'gcp', 'pino', 'flat'] as const).map(shape => dialectOf(shape, map)),
  )
  const fitting = (data: Data, mayMiss: number): Dialect | undefined => {
    let best: Dialect | undefined
    for (const dialect of dialects) {
      // A line's details, or renaming, can give it the signs of two.
      if (speaks(data, dialect, mayMiss) && (!best || keysKnown(data, dialect) > keysKnown(data, best))) best = dialect
    }
    return best
  }
  return data => {
    // A line with all of a dialect's signs is surely in it; only failing that are two of the three enough.
    const dialect = fitting(data, 0) ?? fitting(data, 1)
    return dialect && read(data, dialect)
  }
}

function dialectOf(shape: ShapeName, renames: Renames): Dialect {
  const fields = renamed(SHAPES[shape].core, renames)
  const parts = renamed(
    ['message', 'meta', 'details'].map(name => ({ name, key: name, value: undefined })),
    renames,
  )
  const signs = ['level', 'timestamp', shape === 'nlogs' ? 'category' : 'message']
  return {
    shape,
    names: new Map(fields.map(({ key, name }) => [key, name])),
    signs: signs.flatMap(sign => fields.find(({ name }) => name === sign)?.key ?? []),
    parts: Object.fromEntries(parts.map(({ name, key }) => [name, key])),
  }
}

function speaks(data: Data, { shape, signs, parts, names }: Dialect, mayMiss: number): boolean {
  const holder = shape === 'nlogs' && parts.meta !== undefined ? data[parts.meta] : data
  if (!isObject(holder)) return false
  if (shape === 'nlogs' && parts.meta === undefined)
    return isObject(data[parts.details ?? '']) && (parts.message ?? '') in data
  if (shape === 'bunyan' && names.has('v') && data.v !== 0) return false
  let found = 0
  for (const sign of signs) if (holder[sign] !== undefined) found++
  // The level is the one sign that may never be missing.
  return (
    found > 0 &&
    found >= Math.max(signs.length - mayMiss, Math.min(signs.length, 2)) &&
    holder[signs[0] as string] !== undefined
  )
}

function keysKnown(data: Data, { shape, names, parts }: Dialect): number {
  const keys = Object.keys(data)
  // Core fields come before details, so the known keys at the start count twice.
  if (shape !== 'nlogs')
    return keys.filter(key => names.has(key)).length + [...keys, ''].findIndex(key => !names.has(key))
  const known = keys.filter(key => Object.values(parts).includes(key)).length
  return known === keys.length ? Infinity : known
}

function read(data: Data, dialect: Dialect): ParsedRecord {
  const meta: Partial<LogInfo['meta']> = {
    timestamp: undefined,
    level: 'info',
    category: undefined,
    project: undefined,
    service: '',
    module: undefined,
    hostname: '',
    pid: 0,
    traceId: undefined,
    spanId: undefined,
    parentSpanId: undefined,
    source: undefined,
  }
  const info = { message: '', meta, details: {} } as LogInfo
  if (dialect.shape === 'nlogs') readNested(data, dialect, info)
  else readFields(data, dialect, info)
  return logged(info, dialect.shape)
}

function readNested(data: Data, dialect: Dialect, info: LogInfo): void {
  const { message, meta, details } = dialect.parts
  const own = details === undefined ? undefined : data[details]
  if (isObject(own)) info.details = own
  for (const key in data) {
    const value = data[key]
    if (key === meta) readFields(value as Data, dialect, info)
    else if (key === message && typeof value === 'string') info.message = value
    else if (value !== info.details) keep(info.details, key, value)
  }
}

function readFields(data: Data, { names, shape }: Dialect, info: LogInfo): void {
  for (const key in data) {
    const name = names.get(key)
    if (name === undefined || !take(info, name, data[key], shape)) keep(info.details, key, data[key])
  }
}

function keep(details: Data, key: string, value: unknown): void {
  if (details[key] === undefined) details[key] = value
  else put(details, Object.hasOwn(details, key) ? `_${key}` : key, value)
}

/** Puts a core field in its place. A value of the wrong type is left to be a detail. */
function take(info: LogInfo, name: string, value: unknown, shape: ShapeName): boolean {
  const { meta } = info
  if (name === 'v' || name === 'ecs.version') return true
  if (name === 'source' && isObject(value)) {
    const place = isObject(value.file) ? value.file : value
    meta.source = `${place.name ?? place.file}:${place.line}`
    return true
  }
  if (typeof value !== 'string' && typeof value !== 'number') return false
  if (name === 'timestamp') {
    meta.timestamp = dateOf(value)
    return !Number.isNaN(meta.timestamp.getTime())
  }
  if (name === 'pid') {
    if (typeof value === 'number') meta.pid = value
    return typeof value === 'number'
  }
  if (name === 'message') info.message = String(value)
  else if (name === 'level') meta.level = levelOf(value, shape)
  else meta[name as 'category'] = String(value)
  return true
}
