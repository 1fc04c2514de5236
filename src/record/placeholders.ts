import { describe, inspected, redactedJson } from './describe.js'
import type { EncoderConfig } from './encoder-config.js'

/** What a call's argument is to the record. */
type Role = 'text' | 'fields' | 'error' | 'req' | 'res' | 'used'

export interface Argument {
  readonly value: unknown
  role: Role
}

const PLACEHOLDER = /%[sdifjoO%]/g

/**
 * Fills the placeholders of `format` from `rest`, and marks what it took as used.
 *
 * A `%s` or `%d` may be a stray one, in a SQL pattern or an encoded URL. So it passes over fields objects, requests
 * and responses, and an error that it takes stays an error too.
 */
export function fillPlaceholders(format: string, rest: readonly Argument[], encoding: EncoderConfig): string {
  const waiting = rest.filter(({ role }) => role !== 'used')
  if (waiting.length === 0) return format
  return format.replace(PLACEHOLDER, placeholder => {
    if (placeholder === '%%') return '%'
    const index = waiting.findIndex(({ role }) => takes(placeholder, role))
    const argument = index === -1 ? undefined : waiting.splice(index, 1)[0]
    if (!argument) return placeholder
    if (argument.role === 'error') return describe(argument.value, encoding)
    argument.role = 'used'
    return fill(placeholder, argument.value, encoding)
  })
}

function takes(placeholder: string, role: Role): boolean {
  return role === 'text' || '%j%o%O'.includes(placeholder) || (role === 'error' && placeholder === '%s')
}

function fill(placeholder: string, value: unknown, encoding: EncoderConfig): string {
  if (placeholder === '%j') return redactedJson(value, encoding)
  if (placeholder === '%o' || placeholder === '%O') return inspected(value, encoding)
  if (typeof value === 'bigint' && placeholder !== '%f') return `${value}n`
  if (placeholder === '%s') return typeof value === 'object' ? inspected(value, encoding) : describe(value, encoding)
  return describe(toNumber(placeholder, value), encoding)
}

function toNumber(placeholder: string, value: unknown): number {
  try {
    if (placeholder === '%d') return Number(value)
    return placeholder === '%i' ? Number.parseInt(value as string, 10) : Number.parseFloat(value as string)
  } catch {
    return Number.NaN
  }
}
