// `--hide` and `--only`.
import { isObject, put } from '../../record/info.js'
import type { Flags } from '../flags.js'
import type { Data, ParsedRecord } from '../recognise/entry.js'

/** The text formats have a column for these, which stays, blank. */
const COLUMNS: Readonly<Data> = { timestamp: new Date(Number.NaN), level: '', category: '', service: '' }

/** Changes a record to have only the fields that are wanted. Filters have seen all of it. */
export function fieldPicker({ hide, only, format }: Flags): ((record: ParsedRecord) => ParsedRecord) | undefined {
  if (hide.length + only.length === 0) return undefined
  const [hidden, wanted] = [detailPaths(hide), detailPaths(only)]
  const hiddenMeta = hide.map(path => path.replace(/^meta\./, ''))
  return record => {
    const { info } = record
    if (only.length > 0 && !only.includes('details')) info.details = picked(info.details, wanted, true)
    info.details = hide.includes('details') ? {} : picked(info.details, hidden, false)
    const meta: Data = info.meta
    for (const key of hiddenMeta) if (Object.hasOwn(meta, key)) meta[key] = format === 'json' ? undefined : COLUMNS[key]
    if (hide.includes('envelope') || (only.length > 0 && !only.includes('envelope'))) record.envelope = undefined
    else record.envelope &&= picked(record.envelope, hidden, false)
    return record
  }
}

/** A record's `error` may be its line's `err`. */
function detailPaths(paths: readonly string[]): string[] {
  return paths
    .map(path => path.replace(/^details\./, ''))
    .flatMap(path => [path, path.replace(/^err(?=\.|$)/, 'error')])
}

/** A copy with only the fields at these paths, or without them. A path leads into each item of a list. */
function picked(data: Data, paths: readonly string[], isKept: boolean): Data {
  const result: Data = {}
  for (const [key, value] of Object.entries(data)) {
    const isNamed = paths.some(path => key === path || key.startsWith(`${path}.`))
    const inner = paths.filter(path => path.startsWith(`${key}.`)).map(path => path.slice(key.length + 1))
    const pick = (item: unknown): unknown => (isObject(item) ? picked(item, inner, isKept) : item)
    if (!isNamed && inner.length > 0 && typeof value === 'object' && value !== null)
      put(result, key, Array.isArray(value) ? value.map(pick) : pick(value))
    else if (isNamed === isKept) put(result, key, value)
  }
  return result
}
