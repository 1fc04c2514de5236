import { withSourcePositions } from '../platform/source-maps.js'
import { isObject, put } from '../record/info.js'
import { clientFacts } from './http.js'
import { bytesAsText, className, hasToJson, inheritedFacts } from './instances.js'
import { read, unawaited, unreadable } from './markers.js'

type Source = Readonly<Record<string, unknown>>

const FIXED_KEYS: ReadonlySet<string> = new Set(['name', 'message', 'stack', 'cause', 'errors', 'toJSON'])
/** What libraries older than `cause` call it. */
const CAUSE_NAMES = /cause|orig|parent|inner|driver|nested|previous|wrapped|underlying|reason|^err(?:or)?$/i

interface ErrorParts {
  /** What is written: name, class, message, stack, its other fields, then cause and errors. */
  readonly fields: Record<string, unknown>
  /** What is left out, though it may tell of a secret that the rest repeats. */
  readonly unwritten: unknown[]
}

export function errorParts(error: object): ErrorParts {
  const json = hasToJson(error) ? fieldsFromJson(error) : undefined
  const source = json ?? (error as Source)
  const fields = heading(error, source)
  const client = clientFacts(error)
  const isSuppression = fields.name === 'SuppressedError'
  let cause = linked(error, 'cause') ?? json?.cause
  // Where `errors` is enumerable it is a field like any other, and `toJSON` decides.
  const errors = linked(json && ('errors' in json || Object.keys(error).includes('errors')) ? json : error, 'errors')
  for (const key of Object.keys(source)) {
    if (FIXED_KEYS.has(key) || client?.replaces.includes(key)) continue
    const value = read(source, key)
    if (!isSuppression && isOtherError(value, error) && CAUSE_NAMES.test(key)) cause ??= value
    if (value !== undefined && !repeats(value, cause, errors)) put(fields, key, bytesAsText(value))
  }
  // A DOMException has its code on the prototype, and an error of http-errors its status.
  const inherited = json ? [] : inheritedFacts(error, FIXED_KEYS)
  for (const [key, value] of client ? [...Object.entries(client.facts), ...inherited] : inherited)
    if (!repeats(value, cause, errors)) fields[key] ??= bytesAsText(value)
  if (isSuppression) Object.assign(fields, { error: read(error, 'error'), suppressed: read(error, 'suppressed') })
  if (!json) fields.code ??= read(error, 'code')
  fields.cause = cause
  fields.errors = errors

  const unwritten: unknown[] = client ? [client.sent] : []
  for (const key of Object.getOwnPropertyNames(error)) {
    if (key in fields || client?.replaces.includes(key)) continue
    const value: unknown = Object.getOwnPropertyDescriptor(error, key)?.value
    // `toJSON` may omit the cause, as GraphQL's does `originalError`.
    if (isOtherError(value, error) && CAUSE_NAMES.test(key)) fields.cause ??= value
    if (value !== undefined && !repeats(value, fields.cause, errors)) unwritten.push({ [key]: value })
  }
  return { fields, unwritten }
}

function heading(error: object, source: Source): Record<string, unknown> {
  const name = read(error, 'name') ?? 'Error'
  const message = read(error, 'message') ?? ''
  const given = read(error, 'stack') ?? ''
  const stack = typeof given === 'string' ? withSourcePositions(given) : given
  const type = read(source, 'type') === undefined ? unnamedClass(error, name) : undefined
  // Formats tell the class from an error's own `type` by its place before `stack`.
  return type === undefined ? { name, message, stack } : { name, type, message, stack }
}

/** Whether a field holds the cause or the inner errors once more. */
function repeats(value: unknown, cause: unknown, errors: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false
  if (value === cause || value === errors) return true
  return (
    Array.isArray(errors) &&
    Array.isArray(value) &&
    value.length === errors.length &&
    isOtherError(value[0], errors) &&
    value[0] === errors[0]
  )
}

function fieldsFromJson(error: { toJSON(): unknown }): Source | undefined {
  try {
    const result = error.toJSON()
    return result === error ? undefined : isObject(result) ? result : { _fields: result }
  } catch (thrown) {
    return { _fields: unreadable(thrown) }
  }
}

/** The class, if the name does not already say it. */
function unnamedClass(error: object, name: unknown): string | undefined {
  const type = className(error)
  return type === 'Error' || type === 'Object' || (typeof name === 'string' && name.includes(type)) ? undefined : type
}

/** `cause` or `errors`, which VError gives through methods. */
function linked(error: object, key: 'cause' | 'errors'): unknown {
  const link = read(error, key)
  try {
    return typeof link === 'function' && link.length === 0 ? unawaited(link.call(error)) : link
  } catch (thrown) {
    return unreadable(thrown)
  }
}

function isOtherError(value: unknown, error: object): boolean {
  if (typeof value !== 'object' || value === null || value === error) return false
  try {
    return value instanceof Error || Object.prototype.toString.call(value) === '[object Error]'
  } catch {
    return false
  }
}

/** What an error says, and never blank: a failed dual-stack connection has only its inner errors' messages. */
export function headline(error: object): string {
  const message = messageOf(error)
  if (message) return message
  const errors = read(error, 'errors')
  const inner = (Array.isArray(errors) ? errors.slice(0, 3) : [linked(error, 'cause')]).map(messageOf).filter(Boolean)
  return inner.join('; ') || nameOf(error)
}

/** What a stack says before its frames. */
export function headingOf(stack: string): { name: string | undefined; message: string } {
  const frames = stack.search(/\n[ \t]+at /)
  const heading = frames === -1 ? stack : stack.slice(0, frames)
  const [, name, message = heading] = /^([\w$.]+(?: \[\w+\])?)(?:: |$)(.*)/s.exec(heading) ?? []
  return { name, message }
}

/** `TypeError: boom` */
export function titleOf(error: object): string {
  const name = nameOf(error)
  const text = headline(error)
  return text === name ? name : `${name}: ${text}`
}

function nameOf(error: object): string {
  const name = read(error, 'name')
  return typeof name === 'string' && name !== '' ? name : 'Error'
}

function messageOf(error: unknown): string {
  const message = typeof error === 'object' && error !== null ? read(error, 'message') : error
  return typeof message === 'string' ? message : ''
}
