import { memo } from '../../json/memo.js'
import { errorName, isLoggedError, type LoggedError } from '../../record/info.js'
import { REDACTED } from '../../redaction/redaction.js'
import { quoted } from './syntax.js'
import { PLAIN, type Theme } from './themes.js'

/** An error met among the fields, to be shown below the line. */
export interface FoundError {
  path: string
  readonly error: LoggedError
}

/** Safe to show without quotes: it cannot be taken for the start of another field, nor for a value of another type. */
const BARE = /^(?!(?:-?\d+(?:\.\d+)?|true|false|null)$)[!#-<>-Z\\^-z|~]+$/
const BARE_KEY = /^[\w$.@/-]+$/

/** `key=`, as the first of an object and as a later one. */
const labelOf = memo(key => {
  const name = BARE_KEY.test(key) ? key : quoted(key)
  return { first: [name, '='].join(''), next: [' ', name, '='].join('') }
})

/** ` key=value` for each field. Errors go to `found`, at whatever depth they lie. */
export function pairs(fields: Record<string, unknown>, theme: Theme, found: FoundError[]): string {
  let text = ''
  for (const key in fields) {
    const value = fields[key]
    if (isLoggedError(value)) found.push({ path: key, error: value })
    else if (theme === PLAIN) text = text + labelOf(key).next + valueText(value, key, found)
    else text = text + ' ' + theme.quiet(labelOf(key).first) + valueText(value, key, found)
  }
  return text
}

/** `step` leads from the value's holder to it, and is put before the path of each error in it. */
export function valueText(value: unknown, step: string | number, found: FoundError[]): string {
  if (typeof value === 'string') return BARE.test(value) || value === REDACTED ? value : quoted(value)
  if (typeof value !== 'object' || value === null) return '' + value
  const known = found.length
  const text = objectText(value, found)
  for (let i = known; i < found.length; i++) {
    const inner = found[i] as FoundError
    inner.path =
      (typeof step === 'number' ? `[${step}]` : step) + (/^(?:\[|$)/.test(inner.path) ? '' : '.') + inner.path
  }
  return text
}

function objectText(value: object, found: FoundError[]): string {
  let text = ''
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length; i++) text = (i === 0 ? '' : text + ' ') + valueText(value[i], i, found)
    return '[' + text + ']'
  }
  if (isLoggedError(value)) {
    found.push({ path: '', error: value })
    return `[${valueText(errorName(value), '', found)}]`
  }
  for (const key in value) {
    const { first, next } = labelOf(key)
    text = text + (text === '' ? first : next) + valueText((value as Record<string, unknown>)[key], key, found)
  }
  return '{' + text + '}'
}
