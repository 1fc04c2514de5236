import { DEFAULT_LIMITS, EncoderConfig, type Limits } from '../encoder/config.js'
import type { Serializer } from '../encoder/keys.js'
import { isObject } from '../record/info.js'
import { Redaction } from '../redaction/redaction.js'
import { rejection } from '../settings/rejection.js'
import { readBoolean, readCount, readSize } from '../settings/values.js'
import type { Settings } from './settings.js'

export function readEncoding(settings: Settings): EncoderConfig {
  const givesReasons = settings.read('redactReasons', readBoolean)
  const redaction = settings.named('redact', value => new Redaction(value, givesReasons))
  // From code too these only warn: such entries have always been accepted.
  for (const problem of redaction?.value.names?.problems ?? []) settings.warnings.push(`${redaction?.name}: ${problem}`)
  return new EncoderConfig(
    redaction?.value ?? new Redaction(true, givesReasons),
    settings.read('limits', readLimits) ?? DEFAULT_LIMITS,
    settings.read('serializers', readSerializers) ?? new Map(),
  )
}

function readLimits(value: unknown): Limits {
  const limits = { ...DEFAULT_LIMITS }
  for (const [key, limit] of entriesOf(value)) {
    if (key === 'size') limits.size = readSize(limit)
    else if (key === 'depth' || key === 'items') limits[key] = readCount(limit, 1)
    else throw rejection(key, 'a limit', Object.keys(DEFAULT_LIMITS))
  }
  // The encoder halves sizes by shifting, and V8 has no longer string than this anyway.
  return { ...limits, size: Math.min(limits.size, 2 ** 28) }
}

function readSerializers(value: unknown): Map<string, Serializer> {
  const entries = entriesOf(value)
  for (const [key, serializer] of entries) {
    if (typeof serializer !== 'function') throw rejection(serializer, `a function for "${key}"`)
  }
  return new Map(entries as [string, Serializer][])
}

function entriesOf(value: unknown): [string, unknown][] {
  if (!isObject(value)) throw rejection(value, 'an object')
  return Object.entries(value).filter(([, item]) => item !== undefined)
}
