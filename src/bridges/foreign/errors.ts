import { memo } from '../../json/memo.js'
import { isObject, put } from '../../record/info.js'
import { headingOf } from '../../values/errors.js'
import { className } from '../../values/instances.js'

/** How pino's serializer joins an error's stack to its cause's. Their messages are joined by a colon. */
const CAUSED_BY = '\ncaused by: '
export const MOST_CAUSES = 16

const prototypeOf = memo((type): object => ({ [type]: class extends Error {} })[type]?.prototype ?? Error.prototype)

export function isErrorLike(value: unknown): value is Record<string, unknown> {
  return isObject(value) && (typeof value.message === 'string' || typeof value.stack === 'string')
}

/** An error with what another logger printed of one, so that what it masked stays masked. `original` gives only classes. */
export function rebuiltError(printed: Record<string, unknown>, original?: unknown, depth = 0): Error {
  const { type, name, message, stack, cause, aggregateErrors, ...own } = printed
  const whole = typeof stack === 'string' ? stack : ''
  const joint = cause === undefined && depth < MOST_CAUSES ? whole.indexOf(CAUSED_BY) : -1
  const heading = headingOf(joint === -1 ? whole : whole.slice(0, joint))
  const real = original instanceof Error ? original : undefined
  const inner = (value: unknown, itsOriginal?: unknown): unknown =>
    isErrorLike(value) && depth < MOST_CAUSES ? rebuiltError(value, itsOriginal, depth + 1) : value
  const error = Object.create(prototypeOf(typeof type === 'string' ? type : real ? className(real) : 'Error'))
  for (const key of Object.keys(own)) put(error, key, own[key])
  error.name = name ?? heading.name ?? type ?? 'Error'
  error.message = message ?? heading.message
  error.stack = joint === -1 ? whole : whole.slice(0, joint)
  error.cause = inner(joint === -1 ? cause : { stack: whole.slice(joint + CAUSED_BY.length) }, real?.cause)
  if (joint !== -1) error.message = withoutEnding(String(error.message), messagesFrom(error.cause))
  if (aggregateErrors !== undefined)
    error.errors = Array.isArray(aggregateErrors) ? aggregateErrors.map(each => inner(each)) : aggregateErrors
  return error
}

function messagesFrom(cause: unknown): string {
  return cause instanceof Error ? `: ${cause.message}${messagesFrom(cause.cause)}` : ''
}

function withoutEnding(text: string, ending: string): string {
  return text.endsWith(ending) ? text.slice(0, text.length - ending.length) : text
}
