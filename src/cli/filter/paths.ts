// Finds a field of a record by the name that it was logged with, or that the file has for it.
import { isEcsObject } from '../../format/conventions/ecs-objects.js'
import { SHAPES } from '../../format/shapes.js'
import { isObject, valueAt } from '../../record/info.js'
import { suggestionFor } from '../../settings/suggestion.js'
import { parseJson } from '../parse/json.js'
import type { ParsedRecord } from '../recognise/entry.js'
import { bytesOf } from './needles.js'
import type { Probe } from './test.js'

/** The keys that a flat shape gives a leading `_`, beside those of ECS's objects. */
const TAKEN = new Set(
  Object.values(SHAPES).flatMap(({ core, reserved = [] }) => [...core.map(({ key }) => key), ...reserved, 'tags']),
)
const SAMPLED = { records: 300, paths: 2000, depth: 4 } as const

/** All that the path may mean. */
export function valuesIn(record: ParsedRecord, path: string): unknown[] {
  const { info, raw, isFlat } = record
  const own = path.replace(/^details\./, '')
  const values = [valueAt(info, path), valueAt(info.details, path), valueAt(info.meta, path)]
  if (isFlat && raw.includes('"_')) values.push(...movedAside(info.details, own))
  // An error that was logged as `err` is read as `error`, and a `msg` that repeats the message is not written.
  if (isFlat && /^err(?:\.|$)/.test(own)) values.push(valueAt(info.details, own.replace('err', 'error')))
  if (own === 'msg' || own === 'message') values.push(info.details[own] ?? info.message)
  const found = values.filter(value => value !== undefined)
  if (found.length > 0) return found
  const fields = record.fields ?? (isFlat && raw.startsWith('{') ? parseJson(raw) : undefined)
  return [valueAt(fields, path) ?? valueAt(record.envelope, path)].filter(value => value !== undefined)
}

function movedAside(data: unknown, path: string): unknown[] {
  if (typeof data !== 'object' || data === null) return []
  return Object.entries(data).flatMap(([key, value]) => {
    const bare = key.replace(/^_+/, '')
    const isMoved = bare !== key && (TAKEN.has(bare) || isEcsObject(bare.replace(/.*\./, '')))
    return [...new Set([key, isMoved ? key.slice(1) : key, isMoved ? bare : key])].flatMap(name =>
      name === path ? [value] : path.startsWith(`${name}.`) ? movedAside(value, path.slice(name.length + 1)) : [],
    )
  })
}

/** Watches for any record that has the path. `word` is one that the line of such a record holds. */
export function probeFor(path: string, word: string): Probe {
  const paths = new Set<string>()
  const pattern = new RegExp(bytesOf(word), 'gi')
  let [records, isSeen] = [0, false]
  const note = (data: object, prefix: string, depth: number): void => {
    for (const [key, value] of paths.size < SAMPLED.paths ? Object.entries(data) : []) {
      if (value !== undefined && key.length < 100) paths.add(structuredClone(prefix + key))
      if (isObject(value) && depth < SAMPLED.depth) note(value, `${prefix}${key}.`, depth + 1)
    }
  }
  return {
    pattern: () => (isSeen ? undefined : records < SAMPLED.records ? /\{/g : pattern),
    see(record): void {
      isSeen ||= valuesIn(record, path).length > 0
      if (isSeen) return
      records++
      note({ ...record.info.meta, ...record.info.details }, '', 1)
    },
    finding(): string | undefined {
      if (isSeen || records === 0) return undefined
      isSeen = true
      const bare = path.replace(/^(?:details|meta)\./, '')
      const all = [...paths]
      const meant =
        all.find(known => known.toLowerCase().endsWith(`.${bare.toLowerCase()}`)) ??
        suggestionFor(
          bare,
          all.filter(known => !bare.startsWith(`${known}.`)),
        )
      return `no record has "${path}"${meant === undefined ? '' : ` (did you mean "${meant}"?)`}`
    },
  }
}
