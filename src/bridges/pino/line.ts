// From the line that pino has finished, with all of its masks, to a record.
import { type Call, messageIn } from '../../call/call.js'
import { warnOnce } from '../../diagnostics/warnings.js'
import { active } from '../../encoder/config.js'
import { emit } from '../../logger/emit.js'
import { type Method, quietly } from '../../patch/wrap.js'
import { isObject } from '../../record/info.js'
import { categoryNamed } from '../foreign/category.js'
import { isErrorLike, rebuiltError } from '../foreign/errors.js'
import { fieldsOfLine } from '../foreign/parse.js'
import { type Keys, LineFacts, METADATA, type PinoLogger, type PinoStream } from './internals.js'
import { factsOf, type LoggerFacts } from './logger-facts.js'
import { isMergedIntoOurs } from './request-lines.js'

/** Marks a stream that leads to nlogs, of whichever copy. */
export const OURS: unique symbol = Symbol.for('nlogs.pino.destination')

const NO_ARGUMENTS: readonly unknown[] = []

export class PinoDestination extends LineFacts implements PinoStream {
  readonly [METADATA] = true
  readonly [OURS] = true

  write(line: string): void {
    const { lastLevel, lastObj, lastMsg, lastTime, lastLogger } = this
    this.lastObj = this.lastLogger = undefined
    recordLine(line, { lastLevel, lastObj, lastMsg, lastTime, lastLogger }, true)
  }
}

/** Never throws. */
export function recordLine(line: string, about: LineFacts, isShownByOwner: boolean): void {
  const { lastLogger: logger, lastLevel = 0 } = about
  const facts = logger && quietly(() => factsOf(logger))
  if (!logger || !facts) {
    emit(categoryNamed('pino').shown, { name: 'info' }, ['%s', String(line).trimEnd()], recordLine)
    warnOnce('nlogs/pino got a line that pino 8 or later did not write to it directly; it is logged as text')
    return
  }
  const name = logger.levels.labels[lastLevel] ?? ''
  const read = (): Call => callOf(line, about, facts)
  if (isMergedIntoOurs(about, facts.errorKey, read)) return
  const state = isShownByOwner ? facts.category.shown : facts.category.hidden
  emit(state, facts.levels.get(name) ?? { name }, NO_ARGUMENTS, (logger[name] ?? recordLine) as Method, read)
}

function callOf(line: string, about: LineFacts, facts: LoggerFacts): Call {
  const { keys, categoryKey, messageKey, errorKey, nestedKey } = facts
  const fields = fieldsOfLine(withoutHead(line, about, facts))
  if (!fields) return { message: String(line).trimEnd(), fields }
  if (categoryKey && fields[categoryKey] === facts.category.name) fields[categoryKey] = undefined
  const nested = nestedKey && fields[nestedKey]
  const given = isObject(nested) ? nested : fields
  if (given.error !== undefined) takeError('error', given, fields, about, keys)
  if (given[errorKey] !== undefined && errorKey !== 'error') takeError(errorKey, given, fields, about, keys)
  const text = fields[messageKey]
  if (text === undefined || typeof text === 'object') return { message: messageIn(fields, active.encoding), fields }
  fields[messageKey] = undefined
  return { message: String(text), fields }
}

/** Cuts off the level, time, pid and host by their places, as a call may have fields of the same names. */
function withoutHead(line: string, { lastLevel = 0, lastTime }: LineFacts, facts: LoggerFacts): string {
  const level = facts.starts[lastLevel] ?? ''
  if (!line.startsWith(level)) return line
  let end = level.length
  const time = lastTime ? line.indexOf(':', end) + 1 : 0
  if (lastTime && line.startsWith(lastTime, time)) end = time + lastTime.length
  if (line.startsWith(facts.base, end)) end += facts.base.length
  return `{${line.slice(line[end] === ',' ? end + 1 : end)}`
}

/** Moves an error to `error`, if that is free. */
function takeError(
  key: string,
  given: Record<string, unknown>,
  fields: Record<string, unknown>,
  { lastObj, lastLogger }: LineFacts,
  keys: Keys,
): void {
  const printed = given[key]
  const original: unknown = lastObj && Object.getOwnPropertyDescriptor(lastObj, key)?.value
  let error: unknown
  if (original instanceof Error && !hasMasks(lastLogger as PinoLogger, key, keys)) error = original
  else if (isErrorLike(printed) && (original instanceof Error || 'stack' in printed))
    error = rebuiltError(printed, original)
  else return
  given[key] = undefined
  if (fields.error === undefined) fields.error = error
  else given[key] = error
}

/** With no serializer, pino prints an error as `{}`. That hides nothing on purpose, unless it has other masks. */
function hasMasks(logger: PinoLogger, key: string, keys: Keys): boolean {
  const serializers = logger[keys.serializers] as Record<string, unknown>
  const serializer = serializers[key] ?? (key === logger[keys.errorKey] ? serializers.err : undefined)
  return Boolean(
    serializer ||
      Reflect.ownKeys(logger[keys.stringifiers] as object).length > 0 ||
      (logger[keys.formatters] as { log?: unknown }).log ||
      (logger[keys.hooks] as { streamWrite?: unknown }).streamWrite,
  )
}
