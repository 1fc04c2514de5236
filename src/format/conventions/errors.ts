import { isString, type Members, membersOf, type Value } from './members.js'

export function errorAt(details: Members, key: string): Members | undefined {
  const members = membersOf(details.get(key))
  return isString(members?.get('message')) && isString(members?.get('stack')) ? members : undefined
}

/** For readers that take `type` for the class. Without one of another name, `name` becomes it. See `classOf`. */
export function withType(error: Members): Members {
  const keys = [...error.keys()]
  const [name, type] = [error.get('name'), error.get('type')]
  const hasClass = isString(type) && keys.indexOf('type') < keys.indexOf('stack')
  const typed: Members = new Map()
  const set = (key: string, value: Value | undefined): unknown =>
    value === undefined ? typed.delete(key) : typed.set(key, value)
  // As in an object, whole numbers come first.
  for (const key of keys) {
    if (!/^(?:0|[1-9]\d{0,8})$/.test(key)) break
    set(key, error.get(key))
  }
  set('type', hasClass ? type : name)
  if (hasClass) set('name', name)
  for (const key of keys) if (key !== 'name' && key !== 'type') set(key, error.get(key))
  if (!hasClass) set('_type', type)
  return typed
}

/** bunyan's and pino's tools look for an error under `err`. */
export function errorAsErr(details: Members): void {
  const error = details.get('error')
  if (error === undefined || details.has('err') || !errorAt(details, 'error')) return
  details.set('err', error)
  details.delete('error')
}

export function adaptToPino(details: Members): void {
  const key = details.has('err') ? 'err' : 'error'
  const error = errorAt(details, key)
  if (!error) return
  details.delete(key)
  details.set('err', withType(error))
}
