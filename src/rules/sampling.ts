import { codeAt } from '../platform/char-code.js'
import { rejection } from '../settings/rejection.js'
import { asBoolean, type OnInvalid, readEntries } from '../settings/values.js'
import { type ScopedRule, scopedRule } from './thresholds.js'

/** One entry of a `sample` setting: `10%`, `0.1` or `payments=100%`. */
export interface SampleRule extends ScopedRule {
  /** The share of traces to keep, from 0 to 1. */
  readonly rate: number
}

const RATE = /^(\d+\.?\d*|\.\d+)(%?)$/
const DECIMAL_COMMA = /(?:^|[=\s])\d+,\d+%?(?:$|[\s,;])/

export function readSampleRules(value: unknown, onInvalid: OnInvalid): SampleRule[] {
  const text = [value]
    .flat()
    .map(item => (typeof item === 'number' ? item.toFixed(12) : String(item)))
    .join(' ')
    .replace(/\s%/g, '%')
  if (DECIMAL_COMMA.test(text)) throw rejection(value, 'a rate, as a comma ends an entry', [text.replace(',', '.')])
  return readEntries(text, onInvalid, entry =>
    scopedRule(entry, typed => {
      const [, digits, percent] = RATE.exec(typed) ?? []
      // Dividing by 100 would make 0.7% into 0.006999999999999999.
      const rate = digits ? Number(percent ? `${digits}e-2` : digits) : asBoolean(typed) === false ? 1 : Number.NaN
      if (rate <= 1) return { rate }
      throw rejection(typed, 'a rate such as 10% or 0.1', digits && !percent && rate <= 100 ? [`${digits}%`] : [])
    }),
  )
}

let last = { traceId: '', position: 0 }

/**
 * Whether a trace is among those that `rate` keeps. Every service and every version must agree on this, so the hash may
 * never change: FNV-1a, then MurmurHash3's finaliser, which spreads ids that differ in one digit.
 */
export function isSampled(traceId: string, rate: number): boolean {
  if (traceId !== last.traceId) {
    const id = asSent(traceId)
    let hash = 0x811c9dc5
    for (let i = 0, { length } = id; i < length; i++) hash = Math.imul(hash ^ codeAt(id, i), 0x01000193)
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35)
    last = { traceId, position: ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32 }
  }
  return last.position < rate
}

/** A header percent-encodes some characters, and B3's short ids arrive padded with zeros. */
function asSent(id: string): string {
  return id
    .replace(/^0{16}(?=[0-9a-f]{16}$)|[^!-+\--~]+/g, text => (text[0] === '0' ? '' : encodeURIComponent(text)))
    .slice(0, 128)
}
