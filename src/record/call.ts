import { describe } from './describe.js'
import { hasToJson } from './encoder.js'
import type { EncoderConfig } from './encoder-config.js'
import { headline } from './errors.js'
import { Fields, type FieldValues, merged } from './fields.js'
import { className, kindOf } from './kinds.js'
import { evaluate, type Marker, markerKind, unreadable } from './markers.js'
import { type Argument, fillPlaceholders } from './placeholders.js'

/** What the arguments of a log call say. */
export interface Call {
  readonly message: string
  readonly fields: Fields | undefined
}

export interface Overrides {
  level?: string
  category?: string
}

/** How many times a lazy value or `toJSON` may give another one. */
const MOST_UNWRAPPINGS = 8

/** Finds `Logger.level` and `Logger.category` among the arguments, evaluating nothing. */
export function overridesIn(args: readonly unknown[]): Overrides | undefined {
  let overrides: Overrides | undefined
  for (const arg of args) {
    if (typeof arg !== 'object' || arg === null) continue
    try {
      const kind = markerKind(arg)
      if (kind === 'level' || kind === 'category') overrides = { ...overrides, [kind]: String((arg as Marker).content) }
    } catch {
      // readCall gives this argument its marker.
    }
  }
  return overrides
}

/** The commonest calls, a message alone or with one plain object or error, which leave nothing else to look for. */
export function readSimpleCall(args: readonly unknown[]): Call | undefined {
  const message = args[0]
  if (typeof message !== 'string' || args.length > 2) return undefined
  if (args.length === 1) return { message, fields: undefined }
  const second = args[1]
  if (typeof second !== 'object' || second === null || message === '' || message.includes('%')) return undefined
  try {
    if (Object.getPrototypeOf(second) !== Object.prototype) {
      return second instanceof Error ? { message, fields: new Fields({ error: second }) } : undefined
    }
    return hasToJson(second) ? undefined : { message, fields: new Fields(second as FieldValues) }
  } catch {
    return undefined
  }
}

export function readCall(args: readonly unknown[], encoding: EncoderConfig): Call {
  const literals = templateLiterals(args[0])
  const list = (literals ? args.slice(1) : args).map(value => sorted(value, MOST_UNWRAPPINGS))
  const message = literals ? taggedMessage(literals, list, encoding) : consoleMessage(list, encoding)
  const errors = list.filter(({ role }) => role === 'error').map(({ value }) => value as object)
  const values = withErrors(fieldsIn(list), errors)
  return {
    message: message === '' && errors[0] ? headline(errors[0]) : message,
    fields: values && new Fields(values),
  }
}

/** A copy of the fields given to a logger or a run, read as an argument would be: `toJSON` may be hiding some. */
export function boundFields(given: unknown): Record<string, unknown> {
  if (typeof given !== 'object' || given === null) return {}
  const { value, role } = sorted(given, MOST_UNWRAPPINGS)
  return role === 'fields' ? merged(undefined, value) : { [role === 'text' ? '_fields' : role]: value }
}

function templateLiterals(first: unknown): readonly string[] | undefined {
  try {
    if (!Array.isArray(first) || !Array.isArray((first as Partial<TemplateStringsArray>).raw)) return undefined
    // A literal with a bad escape, such as `C:\users`, has no cooked form.
    return (first as unknown as TemplateStringsArray).raw.map((raw, i) => String(first[i] ?? raw))
  } catch {
    return undefined
  }
}

function sorted(value: unknown, unwrappings: number): Argument {
  if (typeof value !== 'object' || value === null || unwrappings === 0) return { value, role: 'text' }
  try {
    switch (kindOf(value)) {
      case 'lazy':
        return sorted(evaluate(value as Marker), unwrappings - 1)
      case 'level':
      case 'category':
        return { value: '', role: 'used' }
      case 'error':
        return { value, role: 'error' }
      case 'request':
        return { value, role: 'req' }
      case 'response':
        return { value, role: 'res' }
      case 'fields':
        return sortedFields(value, unwrappings)
      default:
        return { value, role: 'text' }
    }
  } catch (error) {
    return { value: unreadable(error), role: 'text' }
  }
}

function sortedFields(value: object, unwrappings: number): Argument {
  const result = hasToJson(value) ? value.toJSON() : value
  if (result !== value) return sorted(result, unwrappings - 1)
  // An instance with only private fields would otherwise leave no trace.
  if (className(value) !== 'Object' && Object.keys(value).length === 0)
    return { value: `[${className(value)}]`, role: 'text' }
  return { value, role: 'fields' }
}

function taggedMessage(literals: readonly string[], list: readonly Argument[], encoding: EncoderConfig): string {
  let message = literals[0] ?? ''
  list.forEach((argument, i) => {
    message += describe(argument.value, encoding) + (literals[i + 1] ?? '')
    if (argument.role !== 'error') argument.role = 'used'
  })
  return message
}

function consoleMessage(list: readonly Argument[], encoding: EncoderConfig): string {
  const parts: string[] = []
  let isFirstString = true
  list.forEach(({ value, role }, i) => {
    if (role !== 'text') return
    const isFormat = isFirstString && typeof value === 'string' && value.includes('%')
    if (typeof value === 'string') isFirstString = false
    parts.push(isFormat ? fillPlaceholders(value, list.slice(i + 1), encoding) : describe(value, encoding))
  })
  return parts.join(' ')
}

function fieldsIn(list: readonly Argument[]): Record<string, unknown> | undefined {
  let values: Record<string, unknown> | undefined
  for (const { value, role } of list) {
    if (role === 'fields') values = merged(values, value)
    else if (role === 'req' || role === 'res') {
      values ??= {}
      let key: string = role
      while (key in values) key = `_${key}`
      values[key] = value
    }
  }
  return values
}

function withErrors(values: Record<string, unknown> | undefined, errors: readonly object[]): FieldValues | undefined {
  if (errors.length === 0) return values
  const all = values ?? {}
  const others = all.error === undefined ? errors.slice(1) : errors
  if (all.error === undefined) all.error = errors[0]
  if (others.length > 0) all._errors = all._errors === undefined ? others : [all._errors, ...others]
  return all
}
