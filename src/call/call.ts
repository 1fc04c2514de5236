import { active, type EncoderConfig } from '../encoder/config.js'
import { redactedJson } from '../encoder/encode.js'
import { MESSAGE_KEYS } from '../record/info.js'
import { headline } from '../values/errors.js'
import { className, hasOwnForm, hiddenFacts, machinerySummary, ownForm } from '../values/instances.js'
import { isOfKind, kindOf } from '../values/kinds.js'
import { evaluate, type Marker, markerKind, unreadable } from '../values/markers.js'
import { type FieldValues, merged } from '../values/merge.js'
import { describe } from './describe.js'
import { type Argument, fillPlaceholders } from './placeholders.js'

/** What the arguments of a log call say. */
export interface Call {
  readonly message: string
  readonly fields: FieldValues | undefined
}

export interface Overrides {
  level?: string
  category?: string
}

/** How many times a lazy value or `toJSON` may give another one. */
const MOST_UNWRAPPINGS = 8

const REDACTOR = { jsonOf: (value: unknown): string => redactedJson(value, active.encoding) }

/** Finds `Logger.level` and `Logger.category` among the arguments, evaluating nothing. */
export function overridesIn(args: readonly unknown[]): Overrides | undefined {
  let overrides: Overrides | undefined
  for (let i = 0; i < args.length; i++) {
    const arg = args[i]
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

export function readCall(args: readonly unknown[], encoding: EncoderConfig): Call {
  const first = args[0]
  if (args.length === 1 && typeof first === 'string') return { message: first, fields: undefined }
  const usual = args.length === 2 ? usualCall(first, args[1]) : undefined
  if (usual) return usual
  const literals = typeof first === 'object' && first !== null ? templateLiterals(first) : undefined
  const skipped = literals ? 1 : 0
  const list = new Array<Argument>(args.length - skipped)
  for (let i = skipped; i < args.length; i++) list[i - skipped] = sorted(args[i], args[i], MOST_UNWRAPPINGS)
  const message = literals ? taggedMessage(literals, list, encoding) : consoleMessage(list, encoding)
  const fields = fieldsIn(list)
  if (message !== '') return { message, fields }
  const error = list.find(({ role }) => role === 'error')?.value as object | undefined
  return { message: messageIn(fields, encoding, error), fields }
}

/** For a call with no text: its `msg` or `message`, or else what its error says. A field that is masked stays out. */
export function messageIn(fields: FieldValues | undefined, encoding: EncoderConfig, error?: object): string {
  const text = openField(fields, MESSAGE_KEYS, encoding, value => typeof value === 'string' && value !== '')
  if (text !== undefined) return text as string
  const found = error ?? openField(fields, ['err', 'error'], encoding, value => isOfKind(value, 'error'))
  return found ? headline(found) : ''
}

/** Runs no getter: the encoder will, and a value is read once. */
function openField(
  fields: FieldValues | undefined,
  keys: readonly string[],
  encoding: EncoderConfig,
  fits: (value: unknown) => boolean,
): unknown {
  try {
    for (const key of keys) {
      const value: unknown = fields && Object.getOwnPropertyDescriptor(fields, key)?.value
      if (fits(value) && isOpen(key, encoding)) return value
    }
  } catch {
    // The encoder says what could not be read.
  }
  return undefined
}

function isOpen(key: string, { serializers, redaction: { names } }: EncoderConfig): boolean {
  return (
    !serializers.has(key) && !names?.ofKey(key) && !names?.hidingPath([key]) && !names?.hidingPath([key, 'message'])
  )
}

/** A message with a plain object or an error, in either order. */
function usualCall(first: unknown, second: unknown): Call | undefined {
  const message = typeof first === 'string' ? first : second
  const other = typeof first === 'string' ? second : first
  if (typeof message !== 'string' || typeof other !== 'object' || other === null) return undefined
  if (other === second && hasPercent(message)) return undefined
  try {
    const kind = kindOf(other)
    if (kind === 'fields') return hasOwnForm(other) ? undefined : { message, fields: other as FieldValues }
    return kind === 'error' && message !== '' ? { message, fields: { error: other } } : undefined
  } catch {
    return undefined
  }
}

/** A copy of the fields given to a logger or a run, read as an argument would be: `toJSON` may be hiding some. */
export function boundFields(given: unknown): Record<string, unknown> {
  if (typeof given !== 'object' || given === null) return {}
  const { value, role } = sorted(given, given, MOST_UNWRAPPINGS)
  return role === 'fields' ? merged(undefined, value) : { [role === 'text' ? '_fields' : role]: value }
}

/** A template's literals are frozen, which makes them slow to read, and the same object at every call. */
const literalsByTemplate = new WeakMap<object, readonly string[]>()

function templateLiterals(first: object): readonly string[] | undefined {
  try {
    if (!Array.isArray(first)) return undefined
    const known = literalsByTemplate.get(first)
    if (known) return known
    const { raw } = first as Partial<TemplateStringsArray>
    if (!Array.isArray(raw)) return undefined
    // A literal with a bad escape, such as `C:\users`, has no cooked form.
    const literals = Array.from(raw, (text, i) => String(first[i] ?? text))
    if (Object.isFrozen(first) && Object.isFrozen(raw)) literalsByTemplate.set(first, literals)
    return literals
  } catch {
    return undefined
  }
}

function argument(given: unknown, value: unknown, role: Argument['role'], label?: string): Argument {
  return { given, value, role, label }
}

function sorted(given: unknown, value: unknown, unwrappings: number): Argument {
  if (typeof value !== 'object' || value === null || unwrappings === 0) return argument(given, value, 'text')
  try {
    const kind = kindOf(value)
    switch (kind) {
      case 'fields':
      case 'instance':
      case 'machinery':
        return sortedFields(given, value, kind, unwrappings)
      case 'error':
        return argument(given, value, 'error')
      case 'lazy': {
        const result = evaluate(value as Marker)
        return sorted(result, result, unwrappings - 1)
      }
      case 'level':
      case 'category':
        return argument(given, '', 'used')
      case 'request':
        return argument(given, value, 'req')
      case 'response':
        return argument(given, value, 'res')
      default:
        return argument(given, value, 'text')
    }
  } catch (error) {
    return argument(undefined, unreadable(error), 'text')
  }
}

function sortedFields(given: unknown, value: object, kind: string, unwrappings: number): Argument {
  const form = ownForm(value, REDACTOR)
  if (form !== value) return sorted(given, form, unwrappings - 1)
  if (kind === 'fields' || (kind === 'instance' && Object.keys(value).length > 0))
    return argument(given, value, 'fields')
  // Machinery, or an instance with only private fields, which would otherwise leave no trace.
  const name = className(value)
  const facts = kind === 'machinery' ? machinerySummary(value) : hiddenFacts(value, active.encoding.redaction.names)
  if (name === 'Object') return argument(given, facts ?? value, 'fields')
  return facts ? argument(given, facts, 'fields', `[${name}]`) : argument(given, `[${name}]`, 'text')
}

function taggedMessage(literals: readonly string[], list: readonly Argument[], encoding: EncoderConfig): string {
  let message = literals[0] ?? ''
  for (let i = 0; i < list.length; i++) {
    const item = list[i] as Argument
    message += describe(item.label ? item.given : item.value, encoding) + (literals[i + 1] ?? '')
    if (item.role !== 'error') item.role = 'used'
  }
  return message
}

function consoleMessage(list: readonly Argument[], encoding: EncoderConfig): string {
  let message: string | undefined
  let isFirstString = true
  let previous: string | undefined
  for (let i = 0; i < list.length; i++) {
    const { value, role, label } = list[i] as Argument
    let part = role === 'text' ? describe(value, encoding) : role === 'fields' ? label : undefined
    if (part === undefined) continue
    if (typeof value === 'string') {
      if (isFirstString && i + 1 < list.length && hasPercent(value))
        part = fillPlaceholders(value, list, i + 1, encoding)
      // `logger.debug('password:', password)`
      else if (previous !== undefined) part = encoding.redaction.inItem([], 0, previous, value)
      isFirstString = false
    }
    previous = part
    message = message === undefined ? part : message + ' ' + part
  }
  return message ?? ''
}

function hasPercent(text: string): boolean {
  return String.prototype.includes.call(text, '%')
}

/** A call's only object of fields is used as it is; a second thing to go with it makes a copy. */
function fieldsIn(list: readonly Argument[]): FieldValues | undefined {
  let only: FieldValues | undefined
  let values: Record<string, unknown> | undefined
  let errors: object[] | undefined
  for (let i = 0; i < list.length; i++) {
    const { value, role } = list[i] as Argument
    if (role === 'text' || role === 'used') continue
    if (role === 'fields' && !only && !values) {
      only = value as FieldValues
      continue
    }
    if (only) values ??= merged(undefined, only)
    if (role === 'fields') values = merged(values, value)
    else if (role === 'error') errors = errors ? [...errors, value as object] : [value as object]
    else {
      values ??= {}
      let key: string = role
      while (key in values) key = `_${key}`
      values[key] = value
    }
  }
  return errors ? withErrors(values ?? (only ? merged(undefined, only) : {}), errors) : (values ?? only)
}

function withErrors(all: Record<string, unknown>, errors: readonly object[]): FieldValues {
  const others = all.error === undefined ? errors.slice(1) : errors
  if (all.error === undefined) all.error = errors[0]
  if (others.length > 0) all._errors = all._errors === undefined ? others : [all._errors, ...others]
  return all
}
