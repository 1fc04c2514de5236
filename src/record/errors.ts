import type { Redaction } from '../redaction/redaction.js'
import { CLIENT_INTERNALS, clientErrorSummary } from './http.js'
import { put } from './info.js'
import { unreadable } from './markers.js'

const FIXED_KEYS: ReadonlySet<string> = new Set(['name', 'message', 'stack', 'cause', 'errors'])

/** An error as plain fields: name, message, stack, its own fields, then cause and errors. */
export function errorFields(error: object, redaction: Redaction): Record<string, unknown> {
  const name = read(error, 'name') ?? 'Error'
  const message = read(error, 'message') ?? ''
  const fields: Record<string, unknown> = { name, message, stack: read(error, 'stack') ?? '' }
  const summary = summarise(error, redaction)
  for (const key of Object.keys(error)) {
    if (!FIXED_KEYS.has(key) && !(summary && CLIENT_INTERNALS.has(key))) put(fields, key, read(error, key))
  }
  Object.assign(fields, summary)
  if (name === 'SuppressedError')
    Object.assign(fields, { error: read(error, 'error'), suppressed: read(error, 'suppressed') })
  // A DOMException has its code on the prototype.
  fields.code ??= read(error, 'code')
  fields.cause = read(error, 'cause')
  fields.errors = read(error, 'errors')
  return fields
}

/** What an error says, and never blank: a failed dual-stack connection has only its inner errors' messages. */
export function headline(error: object): string {
  const message = messageOf(error)
  if (message) return message
  const errors = read(error, 'errors')
  const inner = (Array.isArray(errors) ? errors.slice(0, 3) : [read(error, 'cause')]).map(messageOf).filter(Boolean)
  return inner.join('; ') || nameOf(error)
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

function summarise(error: object, redaction: Redaction): Record<string, unknown> | undefined {
  try {
    return clientErrorSummary(error, redaction)
  } catch {
    return undefined
  }
}

function read(source: object, key: string): unknown {
  try {
    return (source as Record<string, unknown>)[key]
  } catch (error) {
    return unreadable(error)
  }
}
