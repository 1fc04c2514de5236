// Makes a record of any logger's fields. Each part is found by itself, and every other field becomes a detail.
import type { CoreName } from '../../format/shapes.js'
import { isObject, type LogInfo } from '../../record/info.js'
import { RANK } from '../../rules/levels.js'
import { restoreError, sourceOf } from './conventions.js'
import { type Data, emptyInfo, keep, NO_CATEGORY, ParsedRecord, type Wrapper } from './entry.js'
import { type Level, readLevel } from './levels.js'
import { type Name, NESTED, nameOf, PARTS, type Path } from './names.js'
import { readTime } from './times.js'

/** A part as it was read, and the top-level key that it uses up. */
interface Found {
  readonly value: unknown
  readonly key: string | undefined
  readonly priority: number
}

type Parts = Record<CoreName, Found | undefined>

const NO_PARTS = Object.fromEntries(PARTS.map(part => [part, undefined])) as Readonly<Parts>
/** The nested places by their first key. */
const NESTED_IN = new Map<string, [CoreName, Path][]>()
for (const [part, paths] of Object.entries(NESTED) as [CoreName, readonly Path[]][]) {
  for (const path of paths) NESTED_IN.set(path[0] ?? '', [...(NESTED_IN.get(path[0] ?? '') ?? []), [part, path]])
}
/** Any level that has a rank comes before one that has none. */
const UNRANKED = 10
const NESTED_PRIORITY = 5
const TRACE_IN_TEXT = /^(?:[\da-f]{2}-([\da-f]{32})-[\da-f]{16}-[\da-f]{2}|projects\/[^/]+\/traces\/(.+))$/

/**
 * The record, if the fields and their wrapper have two of a time, a level and a message, one of them their own.
 * `given` names the parts of keys that were renamed. `fields` is never changed.
 */
export function recognise(fields: Data, given: ReadonlyMap<string, Name>, wrapper?: Wrapper): ParsedRecord | undefined {
  const data = withMessageOpened(fields)
  const parts: Parts = { ...NO_PARTS }
  let doubt: string | undefined
  const places: [CoreName, Path][] = []
  for (const key in data) {
    const name = (given.size > 0 && given.get(key)) || nameOf(key)
    if (name) doubt = offer(parts, name, key, data[key], data) ?? doubt
    if (isObject(data[key])) places.push(...(NESTED_IN.get(key.toLowerCase()) ?? []))
  }
  const nested = findNested(data, parts, places)
  addImplied(data, parts)
  const [hasTime, hasLevel] = [parts.timestamp !== undefined || doubt !== undefined, parts.level !== undefined]
  const count = (time: boolean, level: boolean): number => +time + +level + +(parts.message !== undefined)
  const isEnough =
    wrapper?.level !== undefined ||
    (count(hasTime, hasLevel) > 0 && count(hasTime || wrapper?.time !== undefined, hasLevel) > 1)
  if (!isEnough) return undefined

  const info = infoOf(data, parts, nested)
  const record = new ParsedRecord(info, info.meta.timestamp.getTime(), (parts.level?.value as Level | undefined)?.rank)
  record.fields = fields
  if (!parts.timestamp) record.doubt = doubt
  return record
}

/** Lambda and winston put an object that was logged under `message`. Its fields are the record's. */
function withMessageOpened(data: Data): Data {
  if (!isObject(data.message) || typeof data.msg === 'string') return data
  const { message: inner, ...outer } = data
  if (typeof (inner as Data).message !== 'string' && typeof (inner as Data).msg !== 'string') return data
  for (const [key, value] of Object.entries(inner as Data)) keep(outer, key, value)
  return outer
}

/** Takes a value for a part, if it can be one and nothing better was found. Returns the doubt about a date. */
function offer(parts: Parts, name: Name, key: string | undefined, raw: unknown, data: Data): string | undefined {
  const { part } = name
  let { priority, isCopied } = name
  if ((parts[part]?.priority ?? Infinity) <= priority) return undefined
  let value: unknown
  if (part === 'timestamp') {
    const time = readTime(raw)
    if (typeof time === 'string') return `${time} (${JSON.stringify(raw)})`
    if (!Number.isNaN(time)) value = time
  } else if (part === 'level') {
    // GELF is told by its message's key.
    const level = readLevel(raw, data.short_message === undefined ? name.scale : 'syslog')
    if (level && level.rank === undefined) priority += UNRANKED
    // A number of another scale than ours is not told by the name that it is shown as.
    if (level && typeof raw === 'number' && raw !== level.rank && String(raw) !== level.name) isCopied = true
    value = level
  } else if (part === 'pid') {
    if (typeof raw === 'number') value = raw
  } else if (part === 'source' && isObject(raw)) value = sourceOf(raw)
  else if (part === 'source' && key !== 'source') return undefined
  else if (typeof raw === 'string' || typeof raw === 'number') {
    const [, ofParent, ofProject] = (part === 'traceId' && TRACE_IN_TEXT.exec(String(raw))) || []
    value = ofParent ?? ofProject ?? String(raw)
    isCopied ||= value !== String(raw)
    if (value === '' && part !== 'message') return undefined
  }
  if (value !== undefined && priority < (parts[part]?.priority ?? Infinity))
    parts[part] = { value, key: isCopied ? undefined : key, priority }
  return undefined
}

/** Returns the paths that it has used up. */
function findNested(data: Data, parts: Parts, places: readonly [CoreName, Path][]): Path[] {
  const used: Path[] = []
  for (const [part, path] of places) {
    let value: unknown = parts[part] ? undefined : data
    const keys = path.map(name => {
      const key = isObject(value) ? Object.keys(value).find(typed => typed.toLowerCase() === name) : undefined
      value = key === undefined ? undefined : (value as Data)[key]
      return key ?? name
    })
    if (value === undefined) continue
    offer(parts, { part, priority: NESTED_PRIORITY, scale: 'usual', isCopied: true }, undefined, value, data)
    if (parts[part] && typeof value === 'string' && !part.endsWith('Id')) used.push(keys)
  }
  // Loggers keep a request's context in an object, each under a name of its own.
  for (const inner of parts.traceId ? [] : Object.values(data).filter(isObject)) {
    for (const key in inner) {
      const name = nameOf(key)
      if (name?.part === 'traceId') offer(parts, name, undefined, inner[key], data)
    }
  }
  return used
}

/** What a key means only beside others. */
function addImplied(data: Data, parts: Parts): void {
  const { name, status, type, args, context } = data
  if (parts.timestamp?.key === 'timestamp' && Object.keys(data).join().startsWith('level,pid,timestamp,message')) {
    // NestJS, whose `log` is its level of information.
    if (data.level === 'log') parts.level = { value: { name: 'info', rank: RANK.info }, key: 'level', priority: 0 }
    if (typeof context === 'string') parts.category = { value: context, key: 'context', priority: 0 }
  }
  // Small numbers count up for some loggers and down for others. consola has the name beside the number.
  const typed = typeof data.level === 'number' && (parts.level?.priority ?? 0) >= UNRANKED ? readLevel(type) : undefined
  if (typeof type === 'string' && typed?.rank !== undefined) {
    parts.level = { value: typed, key: 'type', priority: 0 }
    if (Array.isArray(args) && typeof args[0] === 'string')
      parts.message ??= { value: args[0], key: args.length === 1 ? 'args' : undefined, priority: 0 }
  }
  // Serilog leaves out the level of information.
  if (parts.timestamp?.key === '@t')
    parts.level ??= { value: { name: 'info', rank: RANK.info }, key: undefined, priority: 0 }
  if (!parts.level && parts.timestamp && typeof status === 'string' && /^[a-z]{4,}$/i.test(status)) {
    // Datadog's level. Any other word is a status.
    const level = readLevel(status)
    if (level?.rank !== undefined && level.name !== 'success')
      parts.level = { value: level, key: 'status', priority: 0 }
  }
  if (isBunyan(data) && typeof name === 'string') parts.service = { value: name, key: 'name', priority: 0 }
  else if (parts.category === undefined || parts.category.key === 'component') {
    const key = categoryKeyOf(data, parts)
    if (key !== undefined && typeof data[key] === 'string') parts.category = { value: data[key], key, priority: 0 }
  }
}

/** These keys name the logger for pino and Python, for Monolog and for Rust. Elsewhere they are anything's. */
function categoryKeyOf(data: Data, { message, timestamp }: Parts): string | undefined {
  if ('name' in data && (message?.key === 'msg' || timestamp?.key === 'time' || 'levelname' in data)) return 'name'
  if (timestamp?.key === 'datetime') return 'channel'
  return typeof data.level === 'string' && /^[A-Z]+$/.test(data.level) ? 'target' : undefined
}

function isBunyan(data: Data): boolean {
  return data.v === 0 && typeof data.level === 'number'
}

function infoOf(data: Data, parts: Parts, nested: readonly Path[]): LogInfo {
  const info = emptyInfo()
  const { meta, details } = info
  info.message = textOf(parts.message) ?? ''
  meta.timestamp = new Date((parts.timestamp?.value as number | undefined) ?? Number.NaN)
  meta.level = (parts.level?.value as Level | undefined)?.name ?? ''
  meta.pid = (parts.pid?.value as number | undefined) ?? 0
  meta.source = textOf(parts.source)
  // Each by its name, as a loop over the names is several times as slow.
  meta.category = textOf(parts.category) ?? (textOf(parts.service) || NO_CATEGORY)
  meta.project = textOf(parts.project)
  meta.service = textOf(parts.service) ?? ''
  meta.module = textOf(parts.module)
  meta.hostname = textOf(parts.hostname) ?? ''
  meta.traceId = textOf(parts.traceId)
  meta.spanId = textOf(parts.spanId)
  meta.parentSpanId = textOf(parts.parentSpanId)

  const used: (string | undefined)[] = isBunyan(data) ? ['v'] : []
  for (const part in parts) {
    const found = parts[part as CoreName]
    if (found) used.push(found.key)
  }
  for (const key in data) if (!used.includes(key)) keep(details, key, data[key])
  for (const path of nested) remove(details, path)
  if (nested.some(([holder]) => holder === 'fields')) openFields(details)
  restoreError(details, true)
  if (typeof details.stack === 'string' && details.error === undefined) stackAsError(info, details.stack)
  return info
}

function textOf(found: Found | undefined): string | undefined {
  return found?.value as string | undefined
}

/** Takes a field out, and each object that this leaves empty. The objects on the way are copied, not changed. */
function remove(data: Data, [key = '', ...rest]: Path): void {
  const holder = data[key]
  const inner = isObject(holder) && rest.length > 0 ? { ...holder } : {}
  if (rest.length > 0) remove(inner, rest)
  if (Object.keys(inner).length > 0) data[key] = inner
  else delete data[key]
}

/** Rust's `tracing` has the message among the event's other `fields`. */
function openFields(details: Data): void {
  const { fields = {} } = details
  delete details.fields
  for (const [key, value] of Object.entries(fields as Data)) keep(details, key, value)
}

/** winston spreads an error over the line. */
function stackAsError({ details, message }: LogInfo, stack: string): void {
  const [, name = 'Error', text = message] = /^([\w$]+): (.*)/.exec(stack) ?? []
  details.error = { name, message: text, stack }
  delete details.stack
}
