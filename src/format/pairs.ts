import { isLoggedError, type LoggedError } from '../record/info.js'
import { inline } from './escape.js'
import type { Theme } from './themes.js'

/** An error met among the fields, to be shown below the line. */
export interface FoundError {
  readonly path: string
  readonly error: LoggedError
}

/** Safe to show without quotes: it cannot be taken for the start of another field. */
const BARE = /^[!#-<>-Z\\^-z|~]+$/
const BARE_KEY = /^[\w$.@/-]+$/
const LOOKS_TYPED = /^(?:-?\d+(?:\.\d+)?|true|false|null)$/

/** ` key=value` for each field. Errors go to `found`, at whatever depth they lie. */
export function pairs(fields: Record<string, unknown>, theme: Theme, found: FoundError[]): string {
  let text = ''
  for (const key of Object.keys(fields)) {
    const value = fields[key]
    if (isLoggedError(value)) found.push({ path: key, error: value })
    else text += ` ${theme.quiet(`${keyText(key)}=`)}${valueText(value, key, found)}`
  }
  return text
}

export function valueText(value: unknown, path: string, found: FoundError[]): string {
  if (typeof value === 'string') {
    const isBare = (BARE.test(value) && !LOOKS_TYPED.test(value)) || value === '[Redacted]'
    return isBare ? value : inline(JSON.stringify(value))
  }
  if (typeof value !== 'object' || value === null) return String(value)
  if (isLoggedError(value)) {
    found.push({ path, error: value })
    return `[${inline(String(value.name ?? 'Error'))}]`
  }
  let text = ''
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) text += (i === 0 ? '' : ' ') + valueText(value[i], `${path}[${i}]`, found)
    return `[${text}]`
  }
  for (const key of Object.keys(value)) {
    const item = (value as Record<string, unknown>)[key]
    text += `${text === '' ? '' : ' '}${keyText(key)}=${valueText(item, `${path}.${key}`, found)}`
  }
  return `{${text}}`
}

function keyText(key: string): string {
  return BARE_KEY.test(key) ? key : inline(JSON.stringify(key))
}
