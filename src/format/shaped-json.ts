import { isObject } from '../record/info.js'
import { quote, toJson } from '../record/quote.js'
import type { LogRecord } from '../record/record.js'
import { type OnInvalid, readEntries, rejection } from '../settings/values.js'
import { type CoreField, moveAside, SHAPES, type ShapeName } from './shapes.js'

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

export function shapedJson(name: ShapeName, renames: Renames): (record: LogRecord) => string {
  if (name === 'nlogs') return nestedJson(renames)
  const { core, reserved = [], adapted = [], adapt } = SHAPES[name]
  const fields = renamed(core, renames)
  const coreJson = membersOf(fields)
  const taken = new Set([...fields.map(({ key }) => key), ...reserved])
  // A match may lie in a nested object; that only costs the slower way.
  const needsWork = new RegExp([...taken, ...adapted].map(key => `${quote(key).replace(/\W/g, '\\$&')}:`).join('|'))

  return record => {
    let { details } = record
    if (needsWork.test(details)) {
      const entries = new Map(Object.entries(record.info.details))
      for (const key of taken) moveAside(entries, key, taken)
      adapt?.(entries)
      details = toJson(Object.fromEntries(entries)).slice(1, -1)
    }
    const members = coreJson(record)
    return `{${members}${members === '' || details === '' ? '' : ','}${details}}\n`
  }
}

/** The `nlogs` shape with some of its keys changed. */
function nestedJson(renames: Renames): (record: LogRecord) => string {
  const metaJson = membersOf(
    renamed(
      SHAPES.nlogs.core.filter(({ name }) => name !== 'message'),
      renames,
    ),
  )
  const parts = renamed(
    ['message', 'meta', 'details'].map(name => ({ name, key: name, value: undefined })),
    renames,
  )
  return record => {
    const json: Record<string, string> = {
      message: `"${record.message}"`,
      meta: `{${metaJson(record)}}`,
      details: `{${record.details}}`,
    }
    return `{${parts.map(({ name, key }) => `${quote(key)}:${json[name]}`).join(',')}}\n`
  }
}

function membersOf(fields: readonly CoreField[]): (record: LogRecord) => string {
  const members = fields.map(({ key, value }) => ({ prefix: `${quote(key)}:`, value }))
  return record => {
    let text = ''
    for (const { prefix, value } of members) {
      const json = value ? jsonOf(value(record)) : `"${record.message}"`
      if (json !== undefined) text += (text === '' ? prefix : `,${prefix}`) + json
    }
    return text
  }
}

function jsonOf(value: unknown): string | undefined {
  if (typeof value === 'string') return quote(value)
  return value === undefined ? undefined : typeof value === 'number' ? `${value}` : toJson(value)
}
