import type { EncoderConfig } from '../encoder/config.js'
import { redactedJson } from '../encoder/encode.js'
import { kindOf } from '../values/kinds.js'
import { unawaited } from '../values/markers.js'
import { describe, inspected } from './describe.js'

/** What a call's argument is to the record. */
type Role = 'text' | 'fields' | 'error' | 'req' | 'res' | 'used'

export interface Argument {
  /** The argument as it was passed, before `toJSON`. */
  readonly given: unknown
  readonly value: unknown
  role: Role
  /** Said in the message for fields that would not tell what they are the fields of. */
  readonly label: string | undefined
}

const NUMERIC = /^\s*[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?\s*$/i

/**
 * Fills the placeholders of `format` from the arguments at `start` and after, and marks what it took as used.
 *
 * A `%s` or `%d` may be a stray one, in a SQL pattern or an encoded URL. So it passes over fields objects, requests
 * and responses, a number's placeholder leaves text alone, and an error that is taken stays an error too.
 */
export function fillPlaceholders(
  format: string,
  list: readonly Argument[],
  start: number,
  encoding: EncoderConfig,
): string {
  if (!list.some(({ role }, i) => i >= start && role !== 'used')) return format
  let message = ''
  let done = 0
  let first = start
  let errorsTaken: Argument[] | undefined
  for (let at = format.indexOf('%'); at !== -1; at = format.indexOf('%', Math.max(at + 1, done))) {
    const verb = format[at + 1] ?? ' '
    let text = verb === '%' ? '%' : undefined
    while (list[first]?.role === 'used') first++
    for (let i = first; text === undefined && i < list.length && isVerb(verb); i++) {
      const argument = list[i] as Argument
      if (argument.role === 'used' || errorsTaken?.includes(argument)) continue
      text = filled(verb, argument, format, at, encoding)
      if (text === undefined && argument.role === 'text') break
      if (text !== undefined && argument.role === 'error') errorsTaken = [...(errorsTaken ?? []), argument]
      else if (text !== undefined) argument.role = 'used'
    }
    if (text === undefined) continue
    message += format.slice(done, at) + text
    done = at + 2
  }
  return message + format.slice(done)
}

function isVerb(verb: string): boolean {
  return verb === 's' || verb === 'd' || verb === 'i' || verb === 'f' || isForData(verb)
}

function isForData(verb: string): boolean {
  return verb === 'j' || verb === 'o' || verb === 'O'
}

/** `undefined` if the placeholder does not take this argument. It stands `at` that place in `format`. */
function filled(
  verb: string,
  argument: Argument,
  format: string,
  at: number,
  encoding: EncoderConfig,
): string | undefined {
  const { value, role } = argument
  if (verb === 's' ? typeof argument.given === 'string' : verb === 'd' && typeof argument.given === 'number')
    return describe(value, encoding)
  if (role === 'error') return isForData(verb) || verb === 's' ? describe(value, encoding) : undefined
  // The `%o` of `50%off` is no placeholder for fields.
  if (isForData(verb) && role !== 'text' && startsWord(format, at)) return undefined
  if (isForData(verb)) return verb === 'j' ? redactedJson(value, encoding) : inspected(value, encoding)
  const text = ownText(argument.given)
  if (text === undefined && role !== 'text') return undefined
  if (typeof value === 'bigint' && verb !== 'f') return `${value}n`
  if (verb === 's') return text ?? (typeof value === 'object' ? inspected(value, encoding) : describe(value, encoding))
  const source = text ?? value
  const number = toNumber(verb, source)
  // A placeholder that is the whole format is no stray one.
  if (typeof source === 'string' && format.length > 2) {
    // `%i` takes the 3 of `3px`, but the `%f` of `%foo` is no placeholder.
    if (!NUMERIC.test(source) && (source.trim() === '' || Number.isNaN(number) || startsWord(format, at)))
      return undefined
    // A Long has more digits than a number.
    if (text !== undefined && verb === 'd') return text
  } else if (typeof source === 'object' && Number.isNaN(number)) return undefined
  return describe(number, encoding)
}

/** Whether a letter follows the placeholder at that place. */
function startsWord(format: string, at: number): boolean {
  return /[A-Za-z]/.test(format[at + 2] ?? '')
}

/** The text of an object that has a `toString` of its own making, as a Long or a Decimal has. */
function ownText(given: unknown): string | undefined {
  if (typeof given !== 'object' || given === null) return undefined
  try {
    const kind = kindOf(given)
    if (kind !== 'instance' && kind !== 'fields' && kind !== 'machinery') return undefined
    const text = typeof given.toString === 'function' ? unawaited(given.toString()) : undefined
    return typeof text === 'string' && !text.startsWith('[object ') ? text : undefined
  } catch {
    return undefined
  }
}

function toNumber(verb: string, value: unknown): number {
  try {
    if (verb === 'd') return Number(value)
    return verb === 'i' ? Number.parseInt(value as string, 10) : Number.parseFloat(value as string)
  } catch {
    return Number.NaN
  }
}
