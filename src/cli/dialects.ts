// Reads a JSON line back into a record. Every shape that a release has written must stay readable here.
import { type Renames, renamed } from '../format/shaped-json.js'
import { SHAPES, type ShapeName } from '../format/shapes.js'
import { isLoggedError, isObject, type LogInfo, put } from '../record/info.js'
import { BUILT_IN_RANKS, levelNamed } from '../rules/levels.js'

type Data = Record<string, unknown>

export interface Logged {
  readonly info: LogInfo
  /** `NaN` for a record without a time. */
  readonly time: number
  /** `undefined` for a level that is not known here. */
  readonly rank: number | undefined
}

interface Dialect {
  readonly shape: ShapeName
  /** Our names by the keys on a line. */
  readonly names: ReadonlyMap<string, string>
  /** The keys of the level, the time and the message, less those that were dropped. */
  readonly signs: readonly string[]
  /** The keys of the `nlogs` shape's three parts. */
  readonly parts: Readonly<Record<string, string | undefined>>
}

const LEVEL_BY_RANK: ReadonlyMap<number, string> = new Map([...BUILT_IN_RANKS].map(([name, rank]) => [rank, name]))
const LEVEL_BY_SEVERITY: Readonly<Record<string, string>> = {
  warning: 'warn',
  critical: 'fatal',
  alert: 'fatal',
  emergency: 'fatal',
}

/** Returns the reader for lines written with `renames`, or with none. */
export function recordReader(renames: Renames): (data: Data) => Logged | undefined {
  const dialects = (renames.size > 0 ? [renames, new Map()] : [renames]).flatMap(map =>
    (['nlogs', 'bunyan', 'ecs', 'gcp', 'pino', 'flat'] as const).map(shape => dialectOf(shape, map)),
  )
  const fitting = (data: Data, mayMiss: number): Dialect | undefined => {
    if (renames.size === 0) return dialects.find(dialect => speaks(data, dialect, mayMiss))
    // Renaming can give dialects the same signs; the one that knows the most keys is meant.
    const known = ({ shape, names }: Dialect): number =>
      shape === 'nlogs' ? Infinity : Object.keys(data).filter(key => names.has(key)).length
    return dialects.filter(dialect => speaks(data, dialect, mayMiss)).sort((a, b) => known(b) - known(a))[0]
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

function read(data: Data, dialect: Dialect): Logged {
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
  if (dialect.shape !== 'nlogs') restore(info, dialect.shape)
  meta.timestamp ??= new Date(Number.NaN)
  meta.category ??= meta.service || 'default'
  const { level } = info.meta
  const rank =
    BUILT_IN_RANKS.get(level) ??
    BUILT_IN_RANKS.get(levelNamed(level, BUILT_IN_RANKS) ?? '') ??
    Number(level || undefined)
  return { info, time: meta.timestamp.getTime(), rank: Number.isNaN(rank) ? undefined : rank }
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
    // A number this small counts seconds.
    meta.timestamp = new Date(typeof value === 'number' && value < 1e11 ? value * 1000 : value)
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

function levelOf(value: string | number, shape: ShapeName): string {
  if (typeof value === 'number') return LEVEL_BY_RANK.get(value) ?? String(value)
  const level = value.toLowerCase()
  return shape === 'gcp' && Object.hasOwn(LEVEL_BY_SEVERITY, level) ? (LEVEL_BY_SEVERITY[level] as string) : level
}

/** Turns other loggers' conventions for errors, names and trace ids into ours. */
function restore({ meta, details, message }: LogInfo, shape: ShapeName): void {
  const { err, error, stack, name, trace_id: traceId, span_id: spanId } = details
  if (isLoggedError(err) && error === undefined && shape !== 'flat') {
    details.error = withName(err)
    delete details.err
  } else if (isObject(error) && typeof error.stack_trace === 'string') {
    const { stack_trace: stack, ...rest } = error
    details.error = withName({ ...rest, stack })
  } else if (typeof stack === 'string' && error === undefined && meta.category === undefined) {
    const [, name = 'Error', text = message] = /^([\w$]+): (.*)/.exec(stack) ?? []
    details.error = { name, message: text, stack }
    delete details.stack
  }
  if (shape === 'gcp' && isLoggedError(details.error) && details.stack_trace === details.error.stack)
    delete details.stack_trace
  if (shape === 'pino' && meta.category === undefined && typeof name === 'string') {
    meta.category = name
    delete details.name
  }
  if (meta.traceId === undefined && typeof traceId === 'string') meta.traceId = traceId
  if (meta.spanId === undefined && typeof spanId === 'string') meta.spanId = spanId
}

function withName(error: Data): Data {
  if (error.name !== undefined || typeof error.type !== 'string') return error
  const { type, _type, ...rest } = error
  return { name: type, ...rest, ...(_type !== undefined && { type: _type }) }
}
