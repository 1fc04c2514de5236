// Brings a record within what the strictest receivers take. They flatten nested objects, and count each leaf.

import { head } from '../../../json/quote.js'
import { byteLength } from '../../../platform/host.js'
import { isObject } from '../../../record/info.js'
import { type Attribute, contentOf, type Entry, withContent } from './mapping.js'

export interface RecordSize {
  leaves: number
  /** Of the leaves' names and values. */
  bytes: number
  bodyBytes: number
  /** 1 if an attribute's name is not portable. */
  oddNames: number
  /** Of the longest name, with those above it. A reserved name counts as endless. */
  nameBytes: number
}

/** Loki refuses a whole request for a name that has no ASCII letter or digit. */
export const PORTABLE_NAME: RegExp = /[a-z\d]/i
/** In VictoriaLogs the first of these would replace the message, and the others be dropped. */
export const RESERVED_NAME: RegExp = /^_(?:msg|time|stream|stream_id)$/
const OVERFLOW_KEY = 'nlogs.overflow'

/** Loki's 128, 64 KB and 256 KB, less room for the resource and the record's own fields. */
const STRICTEST = { leaves: 100, bytes: 60_000, bodyBytes: 250_000, oddNames: 0 }
/** VictoriaLogs drops a record past 1,000 fields, 2 MiB or a name of 128 bytes, and still answers with success. */
const MAX_LEAVES = 950
const MAX_BYTES = 2_000_000
const MAX_NAME_BYTES = 128

type Limits = typeof STRICTEST

export function isWithin(size: Readonly<RecordSize>, limits: Readonly<Limits> = STRICTEST): boolean {
  return (
    size.leaves <= limits.leaves &&
    size.bytes <= limits.bytes &&
    size.bodyBytes <= limits.bodyBytes &&
    size.oddNames <= limits.oddNames
  )
}

/** What one receiver is known to take: at first the strictest limits, and then also whatever it has taken. */
export class KnownLimits {
  private readonly known: Limits = { ...STRICTEST }

  allows(size: Readonly<RecordSize>): boolean {
    return isWithin(size, this.known)
  }

  noteAccepted(size: Readonly<RecordSize>): void {
    for (const name of Object.keys(STRICTEST) as (keyof Limits)[])
      this.known[name] = Math.max(this.known[name], size[name])
  }
}

/** Folds the attributes, and cuts the longest texts with a marker. */
export function cutToLimits(entry: Entry, limits: Omit<Limits, 'oddNames'> = STRICTEST): Entry {
  const [body, all] = contentOf(entry)
  const attributes = folded(all, limits.leaves)
  const share = fairShare(
    attributes.map(([, value]) => byteLength(String(value))),
    limits.bytes - attributes.reduce((sum, [key]) => sum + byteLength(key), 0),
  )
  return withContent(
    entry,
    cutText(body, limits.bodyBytes),
    attributes.map(([key, value]) => [key, typeof value === 'string' ? cutText(value, share) : value]),
  )
}

/** The record within the limits that no refusal would reveal, if it passes one. Only a cut for size loses anything. */
export function withinSilentLimits(entry: Entry, size: Readonly<RecordSize>): Entry | undefined {
  if (size.bytes + size.bodyBytes > MAX_BYTES) {
    const bodyBytes = Math.min(size.bodyBytes, Math.max(MAX_BYTES - size.bytes, MAX_BYTES / 2))
    return cutToLimits(entry, { leaves: MAX_LEAVES, bytes: MAX_BYTES - bodyBytes, bodyBytes })
  }
  if (size.leaves <= MAX_LEAVES && size.nameBytes <= MAX_NAME_BYTES) return undefined
  const [body, all] = contentOf(entry)
  const attributes = size.leaves > MAX_LEAVES ? folded(all, MAX_LEAVES) : folded(all, Infinity, withShortNames)
  return withContent(entry, body, attributes)
}

/** An object becomes JSON text if the name of one of its members would be too long. */
function withShortNames(value: unknown, name: string): unknown {
  if (!isObject(value)) return value
  const members = Object.entries(value)
  if (members.some(([key]) => byteLength(`${name}.${key}`) > MAX_NAME_BYTES)) return flat(value)
  return Object.fromEntries(members.map(([key, inner]) => [key, withShortNames(inner, `${name}.${key}`)]))
}

/** At most `count` attributes, with portable names. Those that are left over share the last, as a JSON object. */
function folded(
  attributes: readonly Attribute[],
  count: number,
  fold: (value: unknown, key: string) => unknown = flat,
): Attribute[] {
  const kept: Attribute[] = []
  const overflow: Attribute[] = []
  for (const [key, value] of attributes) {
    const isPortable =
      PORTABLE_NAME.test(key) && !RESERVED_NAME.test(key) && byteLength(key) <= MAX_NAME_BYTES && key !== OVERFLOW_KEY
    if (isPortable && kept.length < count - 1) kept.push([key, fold(value, key)])
    else overflow.push([key, value])
  }
  return overflow.length === 0 ? kept : [...kept, [OVERFLOW_KEY, flat(Object.fromEntries(overflow))]]
}

/** An object or an array becomes JSON text. */
function flat(value: unknown): unknown {
  return typeof value === 'object' && value !== null ? JSON.stringify(value) : value
}

/** The greatest size to which the larger of `sizes` can be cut so that they add up to `room`. */
function fairShare(sizes: number[], room: number): number {
  let left = room
  for (const [index, size] of sizes.sort((a, b) => a - b).entries()) {
    const share = Math.floor(left / (sizes.length - index))
    if (size > share) return share
    left -= size
  }
  return Infinity
}

function cutText(text: string, bytes: number): string {
  if (byteLength(text) <= bytes) return text
  const marker = `[Truncated: ${text.length} characters in all]`
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(bytes - marker.length))
  return head(text, read) + marker
}
