// From what winston's formats have made of a call to a record. Nothing is taken that they would not have printed.
import { type Call, messageIn } from '../../call/call.js'
import { active } from '../../encoder/config.js'
import { isObject } from '../../record/info.js'
import { className } from '../../values/instances.js'
import type { Naming } from '../foreign/category.js'
import { isErrorLike, MOST_CAUSES, rebuiltError } from '../foreign/errors.js'
import { fieldsOfLine } from '../foreign/parse.js'
import { type Format, type Info, LEVEL, MESSAGE } from './internals.js'
import { fieldsShownIn } from './text-line.js'

type Fields = Record<string, unknown>
type Formats = readonly (Format | undefined)[]

/** As a transport applies its format. */
export function formatted(info: Info, format: Format | undefined): Info | undefined {
  return (format ? format.transform({ ...info }, format.options) : info) || undefined
}

/** The error that a call is about: an argument, or the `message` of one. */
export function errorIn(args: readonly Fields[]): Error | undefined {
  return args.flatMap(arg => [arg, Object.getOwnPropertyDescriptor(arg, 'message')?.value]).find(isError)
}

export function callOf(
  line: Info,
  error: Error | undefined,
  formats: Formats,
  { category, categoryKey }: Naming,
): Call {
  const { level: _level, timestamp: _timestamp, '@message': logstash, message = logstash, ...fields } = printed(line)
  const masked = (original: Error, shown: Fields): Error =>
    rebuiltError(maskedError(original, shown, formats, line, 0) ?? shown)
  if (categoryKey && fields[categoryKey] === category.name) fields[categoryKey] = undefined
  for (const key of ['error', 'err']) {
    const [original, shown] = [line[key], fields[key]]
    if (!isObject(shown) || !(isError(original) || (isErrorLike(shown) && 'stack' in shown))) continue
    fields[key] = undefined
    fields[fields.error === undefined ? 'error' : key] = isError(original)
      ? masked(original, shown)
      : rebuiltError(shown)
  }
  const { stack, cause } = fields
  if (fields.error === undefined && (error || (typeof stack === 'string' && /\n\s+at /.test(stack)))) {
    fields.stack = fields.cause = undefined
    fields.error = error ? masked(error, { stack, cause }) : rebuiltError({ stack, cause })
  }
  if (typeof message === 'string' && message !== '') return { message, fields }
  // winston makes a lone object the message.
  if (isObject(message)) Object.assign(fields, isError(line.message) ? {} : message, { ...fields })
  else if (typeof message === 'object') fields.message = message
  else if (message !== undefined && message !== '') return { message: String(message), fields }
  return { message: messageIn(fields, active.encoding), fields }
}

function printed(line: Info): Fields {
  const text = line[MESSAGE]
  if (typeof text !== 'string') return { ...line, ...symbolsOf(line) }
  return (text[0] === '{' && fieldsOfLine(text)) || fieldsShownIn(text, line)
}

function symbolsOf(line: Info): Info {
  return Object.fromEntries(Object.getOwnPropertySymbols(line).map(symbol => [symbol, undefined]))
}

/**
 * `shown` is what was printed of the error, which is often nothing: its stack and its cause are not enumerable. What is
 * missing goes through the app's formats as a line of its own, so that their masks hold for it too.
 */
function maskedError(error: Error, shown: Fields, formats: Formats, call: Info, depth: number): Fields | undefined {
  let { message, stack } = shown
  if (typeof stack !== 'string') {
    // A format may decide by the call's other fields.
    const flags = Object.entries(call).filter(([, value]) => typeof value !== 'object')
    const own = { [LEVEL]: call[LEVEL], level: call[LEVEL], message: error.message, stack: error.stack, cause: '' }
    const line = formats.reduce<Info | undefined>((info, format) => info && formatted(info, format), {
      ...Object.fromEntries(flags),
      ...own,
    })
    const seen = line && printed(line)
    // One that drops `cause`, or prints no stack, has hidden every cause.
    if (!seen || (depth > 0 && !('cause' in line && seen.stack))) return undefined
    message = seen.message ?? seen['@message'] ?? ''
    // The stack repeats the message, which may be all that is masked.
    const frames = typeof seen.stack === 'string' ? (/\n[ \t]+at .*/s.exec(seen.stack)?.[0] ?? '') : undefined
    stack = frames === undefined ? undefined : `${error.name}: ${message}${frames}`
  }
  const cause =
    isError(error.cause) && depth < MOST_CAUSES
      ? maskedError(error.cause, isObject(shown.cause) ? shown.cause : {}, formats, call, depth + 1)
      : shown.cause
  return { ...shown, type: className(error), name: error.name, message, stack, cause }
}

function isError(value: unknown): value is Error {
  return value instanceof Error
}
