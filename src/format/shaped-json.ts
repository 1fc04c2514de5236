import { isObject } from '../record/info.js'
import type { LogRecord, Metadata } from '../record/record.js'
import { quote, toJson } from '../record/text/quote.js'
import { type OnInvalid, readEntries, rejection } from '../settings/values.js'
import { joined, membersIn, moveAside } from './conventions/members.js'
import { type CoreField, SHAPES, type ShapeName } from './shapes.js'

/** New keys for core fields, by our name or a shape's key for them. `null` drops the field. */
export type Renames = ReadonlyMap<string, string | null>

/** Members that are rendered already, or what renders one for each line. */
type Part = string | ((record: LogRecord) => string)

/** The core fields that do not come from a record's `metadata`. */
const VARYING: readonly string[] = ['timestamp', 'message', 'traceId', 'spanId', 'parentSpanId', 'source']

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
  const { core, reserved = [], adapted, adapt } = SHAPES[name]
  const fields = renamed(core, renames)
  const coreJson = membersOf(fields)
  const coreKeys = new Set(fields.map(({ key }) => quote(key).slice(1, -1)))
  const taken = new Set([...coreKeys, ...reserved])
  const patterns = [...taken].map(key => `${key.replace(/\W/g, '\\$&')}":`)
  if (adapted) patterns.push(`(?:${adapted.replaceAll(' ', '|')})(?:":|\\.)`)
  // A match may lie in a nested object or a text; that only costs the slower way.
  const needsWork = new RegExp(`"(?:${patterns.join('|')})`)

  const rewritten = (record: LogRecord): string => {
    const details = membersIn(record.details)
    for (const key of details.keys()) if (taken.has(key)) moveAside(details, key, taken)
    adapt?.(details, record)
    // A core field may have been renamed to a key that was just added.
    if (renames.size > 0) for (const key of coreKeys) moveAside(details, key, taken)
    return joined(details)
  }

  return record => {
    const details = needsWork.test(record.details) ? rewritten(record) : record.details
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

/** What is the same for every line of a category and level is rendered once, and joined ahead of time. */
function membersOf(fields: readonly CoreField[]): (record: LogRecord) => string {
  const members = fields.map(field => ({ render: memberOf(field), varies: VARYING.includes(field.name) }))
  const partsByMetadata = new WeakMap<Metadata, readonly Part[]>()
  const partsFor = (record: LogRecord): Part[] => {
    const parts: Part[] = []
    for (const { render, varies } of members) {
      if (varies) parts.push(render)
      else parts.push((typeof parts.at(-1) === 'string' ? parts.pop() : '') + render(record))
    }
    partsByMetadata.set(record.metadata, parts)
    return parts
  }
  return record => {
    let text = ''
    for (const part of partsByMetadata.get(record.metadata) ?? partsFor(record)) {
      const member = typeof part === 'string' ? part : part(record)
      text = text === '' ? member.slice(1) : text + member
    }
    return text
  }
}

/** The member with a comma before it, or nothing. A time or an id is often that of the line before. */
function memberOf({ key, value }: CoreField): (record: LogRecord) => string {
  const prefix = `,${quote(key)}:`
  if (!value) return record => prefix + '"' + record.message + '"'
  let last: unknown
  let member = ''
  return record => {
    const next = value(record)
    if (next !== last) member = next === undefined ? '' : prefix + jsonOf(next)
    last = next
    return member
  }
}

function jsonOf(value: unknown): string {
  return typeof value === 'string' ? quote(value) : typeof value === 'number' ? `${value}` : toJson(value)
}
