import { describe } from '../call/describe.js'
import { active } from '../encoder/config.js'
import { errorTitle, isLoggedError, type LogInfo, valueAt } from '../record/info.js'
import { suggestionFor } from '../settings/suggestion.js'
import type { OnInvalid } from '../settings/values.js'
import { unawaited, unreadable } from '../values/markers.js'
import { SHAPES } from './shapes.js'
import { indented } from './text/escape.js'

/** What can stand in a template's `${}`: a function of the record, or a plain value. */
export type TemplateValue =
  ((info: LogInfo) => unknown) | object | string | number | bigint | boolean | symbol | null | undefined

const FILL: unique symbol = Symbol.for('nlogs.template')

/** A formatter that can also be filled with each value passed through `guard`. */
interface Template {
  (info: LogInfo): string
  [FILL](info: LogInfo, guard: (text: string) => string): string
}

/**
 * Makes a formatter from a template literal.
 *
 * @example
 * Logger.configure({ formatter: template`${info => info.meta.level} ${info => info.message}` })
 */
export function template(literals: TemplateStringsArray, ...values: TemplateValue[]): (info: LogInfo) => string {
  return templateOf(
    literals.raw.map((raw, i) => literals[i] ?? raw),
    values,
  )
}

function templateOf(literals: readonly string[], values: readonly TemplateValue[]): Template {
  const fill: Template[typeof FILL] = (info, guard) =>
    values.reduce<string>((text, value, i) => text + guard(textOf(value, info)) + literals[i + 1], literals[0] ?? '')
  return Object.assign((info: LogInfo) => fill(info, indented), { [FILL]: fill })
}

/** The template filled for use as a message. The formatter that later shows it does the escaping. */
export function templateMessage(formatter: (info: LogInfo) => string, info: LogInfo): string {
  return (formatter as Template)[FILL](info, text => text)
}

function textOf(value: TemplateValue, info: LogInfo): string {
  try {
    const result: unknown = typeof value === 'function' ? unawaited(value(info)) : value
    if (result === undefined) return ''
    return isLoggedError(result) && !(result instanceof Error) ? errorText(result) : describe(result, active.encoding)
  } catch (error) {
    return unreadable(error)
  }
}

function errorText(error: unknown, depth = 0): string {
  if (!isLoggedError(error) || depth > 32) return describe(error, active.encoding)
  const text = error.stack || errorTitle(error)
  return error.cause === undefined ? text : `${text}\nCaused by: ${errorText(error.cause, depth + 1)}`
}

export function defaultTemplate(): (info: LogInfo) => string {
  return readTemplate('{timestamp} [{level}] {category}: {message} {details}', () => undefined)
}

/** Reads `{timestamp} [{level}] {details.userId}`. A name that is not known stays as it was typed. */
export function readTemplate(text: string, onInvalid: OnInvalid): (info: LogInfo) => string {
  const names = [...SHAPES.flat.core.map(({ name }) => name), 'meta', 'details']
  const parts = text.split(/\{\s*([\w$][\w$.-]*)\s*\}/)
  const values = parts
    .filter((_, i) => i % 2 === 1)
    .map((typed): TemplateValue => {
      const [first = '', ...rest] = typed.split('.')
      const name = names.find(known => known.toLowerCase() === first.toLowerCase())
      if (name === undefined) {
        const meant = [suggestionFor(first, names) ?? [], `details.${typed}`].flat()
        onInvalid(`{${typed}} is not a field (did you mean {${meant.join('} or {')}}?)`)
        return `{${typed}}`
      }
      const path = [...(['message', 'meta', 'details'].includes(name) ? [] : ['meta']), name, ...rest].join('.')
      return (info: LogInfo) =>
        path === 'details' && Object.keys(info.details).length === 0 ? '' : valueAt(info, path)
    })
  return templateOf(
    parts.filter((_, i) => i % 2 === 0),
    values,
  )
}
