// Brings a record within what the strictest receivers take. They flatten nested objects, and count each leaf.

import { head } from '../../../json/quote.js'
import { byteLength } from '../../../platform/host.js'
import type { Attribute, Entry } from './mapping.js'

/** Loki's 256 KB, 64 KB and 128, less room for the resource and the record's own fields. */
const MAX_BODY_BYTES = 250_000
const MAX_ATTRIBUTE_BYTES = 60_000
const MAX_LEAVES = 100
/** VictoriaLogs drops a record of over 1,000 fields, and still answers with success. */
const MAX_LEAVES_ANYWHERE = 950
/** Loki refuses a whole request for a name that has no ASCII letter or digit. */
const PORTABLE_NAME = /[a-z\d]/i
/** A longer name is folded too, so that names can never use up the bytes. */
const MAX_NAME_BYTES = 255
const OVERFLOW_KEY = 'nlogs.overflow'
const DIMENSIONS = ['leaves', 'bytes', 'bodyBytes', 'oddNames'] as const

type RecordSize = Record<(typeof DIMENSIONS)[number], number>

const STRICTEST: Readonly<RecordSize> = {
  leaves: MAX_LEAVES,
  bytes: MAX_ATTRIBUTE_BYTES,
  bodyBytes: MAX_BODY_BYTES,
  oddNames: 0,
}

export function isWithin(entry: Entry, limits: Readonly<RecordSize> = STRICTEST): boolean {
  const size = sizeOf(entry)
  return DIMENSIONS.every(name => size[name] <= limits[name])
}

/** What one receiver is known to take: at first the strictest limits, and then also whatever it has taken. */
export class KnownLimits {
  private readonly known: RecordSize = { ...STRICTEST }

  allows(entry: Entry): boolean {
    return isWithin(entry, this.known)
  }

  noteAccepted(entry: Entry): void {
    const size = sizeOf(entry)
    for (const name of DIMENSIONS) this.known[name] = Math.max(this.known[name], size[name])
  }
}

/** Folds the attributes, and cuts the longest texts with a marker. */
export function cutToLimits(entry: Entry): Entry {
  const attributes = folded(entry.attributes, MAX_LEAVES)
  const share = fairShare(
    attributes.map(([, value]) => byteLength(String(value))),
    MAX_ATTRIBUTE_BYTES - attributes.reduce((sum, [key]) => sum + byteLength(key), 0),
  )
  return {
    ...entry,
    body: cutText(entry.body, MAX_BODY_BYTES),
    attributes: attributes.map(([key, value]) => [key, typeof value === 'string' ? cutText(value, share) : value]),
  }
}

/** For the limit that no refusal would reveal. It loses nothing. */
export function foldIfVast(entry: Entry): Entry {
  // A leaf takes at least five characters of JSON.
  const isVast =
    entry.record.details.length > 4 * MAX_LEAVES_ANYWHERE && measure(entry.attributes).leaves > MAX_LEAVES_ANYWHERE
  return isVast ? { ...entry, attributes: folded(entry.attributes, MAX_LEAVES_ANYWHERE) } : entry
}

function sizeOf({ body, attributes }: Entry): RecordSize {
  const { leaves, bytes } = measure(attributes)
  const oddNames = Number(attributes.some(([key]) => !PORTABLE_NAME.test(key)))
  return { leaves, bytes, bodyBytes: byteLength(body), oddNames }
}

function measure(attributes: readonly Attribute[], prefixBytes = 0): { leaves: number; bytes: number } {
  const total = { leaves: 0, bytes: 0 }
  for (const [key, value] of attributes) {
    const nameBytes = prefixBytes + byteLength(key)
    const { leaves, bytes } =
      typeof value === 'object' && value !== null && !Array.isArray(value)
        ? measure(Object.entries(value), nameBytes + 1)
        : { leaves: 1, bytes: nameBytes + byteLength(String(flat(value))) }
    total.leaves += leaves
    total.bytes += bytes
  }
  return total
}

/** At most `count` flat attributes. Those that are left over share the last, as a JSON object. */
function folded(attributes: readonly Attribute[], count: number): Attribute[] {
  const kept: Attribute[] = []
  const overflow: Attribute[] = []
  for (const [key, value] of attributes) {
    const isPortable = PORTABLE_NAME.test(key) && byteLength(key) <= MAX_NAME_BYTES && key !== OVERFLOW_KEY
    if (isPortable && kept.length < count - 1) kept.push([key, flat(value)])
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
