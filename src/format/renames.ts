import { isObject } from '../record/info.js'
import { rejection } from '../settings/rejection.js'
import { type OnInvalid, readEntries } from '../settings/values.js'
import { type CoreField, SHAPES } from './shapes.js'

/** New keys for core fields, by our name or a shape's key for them. `null` drops the field. */
export type Renames = ReadonlyMap<string, string | null>

/** Reads `message=msg,-pid`, or `{ message: 'msg', pid: false }`. */
export function readRenames(value: unknown, onInvalid: OnInvalid): Renames {
  const fields = Object.values(SHAPES).flatMap(({ core }) => core)
  const names = [...new Set([...fields.map(({ name }) => name), 'meta', 'details', ...fields.map(({ key }) => key)])]
  const list = isObject(value) ? Object.entries(value).map(([from, to]) => (to ? `${from}=${to}` : `-${from}`)) : value
  const renames = new Map<string, string | null>()
  readEntries(list, onInvalid, entry => {
    const [, dropped, from, to] = /^(?:[-!](.+)|([^=]+)=([^=]+))$/.exec(entry) ?? []
    const typed = dropped ?? from
    if (typed === undefined) throw rejection(entry, 'a rename such as message=msg, or a drop such as -pid')
    const name = names.find(known => known.toLowerCase() === typed.toLowerCase())
    if (name === undefined) throw rejection(typed, 'a core field', names)
    if (to !== undefined && [...renames.values()].includes(to)) throw new TypeError(`"${to}" is given to two fields`)
    renames.set(name, to ?? null)
  })
  return renames
}

/** The fields under their final keys. A field whose key was given to another moves aside. */
export function renamed(fields: readonly CoreField[], renames: Renames): CoreField[] {
  const given = new Set(renames.values())
  return fields.flatMap(field => {
    let key = renames.has(field.name) ? renames.get(field.name) : renames.get(field.key)
    if (key === undefined) for (key = field.key; given.has(key); ) key = `_${key}`
    return key === null ? [] : [{ ...field, key }]
  })
}
