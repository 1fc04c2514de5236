import type { EncoderConfig } from '../encoder/config.js'
import { redactedJson } from '../encoder/encode.js'
import { inspect } from '../platform/host.js'
import { titleOf } from '../values/errors.js'
import { kindOf } from '../values/kinds.js'
import { unreadable } from '../values/markers.js'

/** A value as it reads inside a sentence: a string bare, an error by its title, and data as redacted JSON. */
export function describe(value: unknown, encoding: EncoderConfig): string {
  if (typeof value === 'string') return value
  if (typeof value === 'number') return Object.is(value, -0) ? '-0' : '' + value
  if (typeof value !== 'object' && typeof value !== 'function') return String(value)
  try {
    if (value !== null && kindOf(value) === 'error') return titleOf(value)
  } catch (error) {
    return unreadable(error)
  }
  const json = redactedJson(value, encoding)
  return json.startsWith('"') ? (JSON.parse(json) as string) : json
}

/** A value as `console.log` would show it, but redacted. */
export function inspected(value: unknown, encoding: EncoderConfig): string {
  if ((typeof value !== 'object' && typeof value !== 'function') || value === null) return inspect(value)
  const json = redactedJson(value, encoding)
  if (json === 'undefined') return json
  const data: unknown = JSON.parse(json)
  return typeof data === 'string' ? data : inspect(data)
}
