import { isString, Members, membersOf, type Value } from './members.js'

export function errorAt(details: Members, key: string): Members | undefined {
  const members = membersOf(details.get(key))
  return isString(members?.get('message')) && isString(members?.get('stack')) ? members : undefined
}

/** For readers that take `type` for the class. Without one of another name, `name` becomes it. See `classOf`. */
export function withType(error: Members): Members {
  const { keys, values } = error
  const name = error.get('name')
  const type = error.get('type')
  const hasClass = isString(type) && keys.indexOf('type') < keys.indexOf('stack')
  const typed = new Members()
  let i = 0
  // As in an object, whole numbers come first.
  for (; keys[i] !== 'name' && /^(?:0|[1-9]\d{0,8})$/.test(keys[i] as string); i++)
    typed.push(keys[i] as string, values[i] as Value)
  typed.add('type', hasClass ? type : name)
  if (hasClass) typed.add('name', name)
  for (; i < keys.length; i++)
    if (keys[i] !== 'name' && keys[i] !== 'type') typed.push(keys[i] as string, values[i] as Value)
  return hasClass ? typed : typed.set('_type', type)
}

/** bunyan's and pino's tools look for an error under `err`. */
export function errorAsErr(details: Members): void {
  const error = details.get('error')
  if (error === undefined || details.has('err') || !errorAt(details, 'error')) return
  details.set('err', error)
  details.set('error', undefined)
}

export function adaptToPino(details: Members): void {
  const key = details.has('err') ? 'err' : 'error'
  const error = errorAt(details, key)
  if (!error) return
  details.set(key, undefined)
  details.set('err', withType(error))
}
