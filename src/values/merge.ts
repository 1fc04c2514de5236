import { put } from '../record/info.js'
import { read, unreadable } from './markers.js'

export type FieldValues = Readonly<Record<string, unknown>>

/** A new object with the fields of both. `added` wins, and a field of it that throws when read becomes a marker. */
export function merged(base: FieldValues | undefined, added: unknown): Record<string, unknown> {
  try {
    return base ? { ...base, ...(added as object) } : { ...(added as object) }
  } catch {
    return mergedKeyByKey({ ...base }, added as FieldValues)
  }
}

function mergedKeyByKey(target: Record<string, unknown>, added: FieldValues): Record<string, unknown> {
  try {
    for (const key of Object.keys(added)) put(target, key, read(added, key))
  } catch (error) {
    target._fields = unreadable(error)
  }
  return target
}
