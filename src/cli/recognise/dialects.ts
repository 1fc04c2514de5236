// Reads a JSON line of our own back into a record. Every shape that a release has written must stay readable here.
import { type Renames, renamed } from '../../format/renames.js'
import { SHAPES, type ShapeName } from '../../format/shapes.js'
import { isObject, type LogInfo } from '../../record/info.js'
import { dateOf, levelOf, logged, sourceOf } from './conventions.js'
import { type Data, emptyInfo, keep, type ParsedRecord } from './entry.js'
import { readTime } from './times.js'

export interface Dialect {
  readonly shape: ShapeName
  /** Our names by the keys on a line. */
  readonly names: ReadonlyMap<string, string>
  /** The keys that tell it from another logger's line, less those that were dropped. */
  readonly signs: readonly string[]
  readonly timeKey: string | undefined
  /** The keys of the `nlogs` shape's three parts. */
  readonly parts: Readonly<Record<string, string | undefined>>
}

const NESTED_SIGNS = ['level', 'timestamp', 'category']
const FLAT_SIGNS = ['category', 'level', 'timestamp', 'message', 'hostname', 'pid', 'service']

/** For lines written with these renames, or with none. */
export function dialectsFor(renames: Renames): Dialect[] {
  return (renames.size > 0 ? [renames, new Map()] : [renames]).flatMap(map =>
    (['nlogs', 'bunyan', 'ecs', 'gcp', 'pino', 'flat'] as const).map(shape => dialectOf(shape, map)),
  )
}

/** The record, if the line has all the signs of one of our shapes. */
export function readOwn(data: Data, dialects: readonly Dialect[]): ParsedRecord | undefined {
  let best: Dialect | undefined
  for (const dialect of dialects) {
    // A line's details, or renaming, can give it the signs of two.
    if (speaks(data, dialect, 0) && (!best || keysKnown(data, dialect) > keysKnown(data, best))) best = dialect
  }
  return best && read(data, best)
}

/** The record of a line in the `nlogs` shape that has lost its time or its category. */
export function readIncomplete(data: Data, dialects: readonly Dialect[]): ParsedRecord | undefined {
  const dialect = dialects.find(dialect => dialect.shape === 'nlogs' && speaks(data, dialect, 1))
  return dialect && read(data, dialect)
}

function dialectOf(shape: ShapeName, renames: Renames): Dialect {
  const fields = renamed(SHAPES[shape].core, renames)
  const parts = renamed(
    ['message', 'meta', 'details'].map(name => ({ name, key: name, value: undefined })),
    renames,
  )
  const keyOf = (wanted: string): string | undefined => fields.find(({ name }) => name === wanted)?.key
  return {
    shape,
    names: new Map(fields.map(({ key, name }) => [key, name])),
    signs: (shape === 'nlogs' ? NESTED_SIGNS : FLAT_SIGNS).flatMap(sign => keyOf(sign) ?? []),
    timeKey: keyOf('timestamp'),
    parts: Object.fromEntries(parts.map(({ name, key }) => [name, key])),
  }
}

function speaks(data: Data, { shape, signs, parts, names, timeKey }: Dialect, mayMiss: number): boolean {
  if (shape !== 'nlogs') {
    for (const sign of signs) if (data[sign] === undefined) return false
    if (signs.length === 0 || (shape === 'bunyan' && names.has('v') && data.v !== 0)) return false
    return timeKey === undefined || isOurTime(data[timeKey], shape)
  }
  if (parts.meta === undefined) return isObject(data[parts.details ?? '']) && (parts.message ?? '') in data
  const meta = data[parts.meta]
  if (!isObject(meta)) return false
  const found = signs.filter(sign => meta[sign] !== undefined).length
  // The level is the one sign that may never be missing.
  return found >= Math.max(signs.length - mayMiss, Math.min(signs.length, 2)) && meta[signs[0] ?? ''] !== undefined
}

/** Another logger may use the same keys, with another unit or spelling. */
function isOurTime(value: unknown, shape: ShapeName): boolean {
  if (shape === 'pino') return typeof value === 'number' && value < 1e14
  return typeof value === 'string' && !Number.isNaN(dateOf(value).getTime())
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
  const info = emptyInfo()
  if (dialect.shape === 'nlogs') readNested(data, dialect, info)
  else readFields(data, dialect, info)
  const record = logged(info, dialect.shape)
  record.fields = data
  return record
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

/** Puts a core field in its place. A value of the wrong type is left to be a detail. */
function take(info: LogInfo, name: string, value: unknown, shape: ShapeName): boolean {
  const { meta } = info
  if (name === 'v' || name === 'ecs.version') return true
  if (name === 'source' && isObject(value)) {
    meta.source = sourceOf(value)
    return meta.source !== undefined
  }
  if (typeof value !== 'string' && typeof value !== 'number') return false
  if (name === 'timestamp') {
    meta.timestamp = dateOf(value)
    if (Number.isNaN(meta.timestamp.getTime())) meta.timestamp = new Date(Number(readTime(value)))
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
