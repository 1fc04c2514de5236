import { isLoggedError, type LoggedError } from '../../record/info.js'
import { toJson } from '../../record/text/quote.js'
import { type Members, objectAt } from './members.js'

export function errorAt(details: Members, key: string): LoggedError | undefined {
  const value = objectAt(details, key)
  return isLoggedError(value) ? value : undefined
}

/**
 * The class of an error, where that differs from its name. The encoder writes it as `type`, ahead of the stack; a
 * `type` after the stack is a field of the error's own, such as body-parser gives.
 */
export function classOf(error: LoggedError): string | undefined {
  const keys = Object.keys(error)
  return typeof error.type === 'string' && keys.indexOf('type') < keys.indexOf('stack') ? error.type : undefined
}

/** For readers that take `type` for the class. Without one of another name, `name` becomes it. */
export function withType(error: LoggedError): Record<string, unknown> {
  const { name, type, ...rest } = error
  return classOf(error) === undefined ? { type: name, ...rest, _type: type } : { type, name, ...rest }
}

/** bunyan's and pino's tools look for an error under `err`. */
export function errorAsErr(details: Members): void {
  const json = details.get('error')
  if (json === undefined || details.has('err') || !errorAt(details, 'error')) return
  details.set('err', json)
  details.delete('error')
}

export function adaptToPino(details: Members): void {
  const key = details.has('err') ? 'err' : 'error'
  const error = errorAt(details, key)
  if (!error) return
  details.delete(key)
  details.set('err', toJson(withType(error)))
}
