import { byteLength } from '../platform/host.js'
import { REDACTED } from '../redaction/redaction.js'
import type { Encoder } from './encoder.js'
import type { EncoderConfig } from './encoder-config.js'
import { put } from './info.js'
import { unreadable } from './markers.js'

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
    for (const key of Object.keys(added)) {
      try {
        put(target, key, added[key])
      } catch (error) {
        put(target, key, unreadable(error))
      }
    }
  } catch (error) {
    target._fields = unreadable(error)
  }
  return target
}

/**
 * The fields of one scope: a call, a logger, a run or the configuration.
 *
 * While all the values are primitives, or frozen lists of them, their JSON is made once. An object or a lazy value can
 * change between lines, so a scope that holds one is read again for each.
 */
export class Fields {
  private json = ''
  private bytes = 0
  private hasSecret = false
  private madeUnder: EncoderConfig | undefined = undefined
  /** The scope of a single line, such as a child made for one, is not worth keeping. */
  private wasUsed = false

  constructor(readonly values: FieldValues) {}

  /** Adds to `text` the fields that none of the nearer scopes has. */
  appendTo(text: string, encoder: Encoder, call?: Fields, logger?: Fields, run?: Fields): string {
    if ((call && this.overlaps(call)) || (logger && this.overlaps(logger)) || (run && this.overlaps(run))) {
      const visible = Object.entries(this.values).filter(([key]) => ![call, logger, run].some(scope => scope?.has(key)))
      return encoder.fields(text, Object.fromEntries(visible))
    }
    const json = this.encode(encoder)
    return text === '' || json === '' ? text + json : text + ',' + json
  }

  private encode(encoder: Encoder): string {
    // An error may repeat the secret, which the encoder must then meet again.
    if (this.madeUnder === encoder.encoding && this.bytes < encoder.room && !(this.hasSecret && encoder.hasError)) {
      encoder.room -= this.bytes
      return this.json
    }
    const json = encoder.fields('', this.values)
    if (this.wasUsed && !encoder.ranOut && this.isFixed(encoder.encoding)) {
      this.json = json
      // Measuring also makes it one flat string, which every later line copies faster.
      this.bytes = byteLength(json) + 1
      this.hasSecret = json.includes(REDACTED)
      this.madeUnder = encoder.encoding
    }
    this.wasUsed = true
    return json
  }

  private isFixed(encoding: EncoderConfig): boolean {
    for (const key in this.values) {
      if (!isConstant(this.values[key]) || encoding.serializers.has(key)) return false
    }
    return true
  }

  private has(key: string): boolean {
    try {
      return Object.hasOwn(this.values, key)
    } catch {
      return false
    }
  }

  private overlaps(nearer: Fields): boolean {
    for (const key in this.values) if (nearer.has(key)) return true
    return false
  }
}

const isPrimitive = (value: unknown): boolean => typeof value !== 'object' || value === null

function isConstant(value: unknown): boolean {
  try {
    return isPrimitive(value) || (Array.isArray(value) && Object.isFrozen(value) && value.every(isPrimitive))
  } catch {
    return false
  }
}

/** The inside of `details`. Where a key stands in several scopes, the nearest wins. */
export function encodeDetails(
  encoder: Encoder,
  call: Fields | undefined,
  logger: Fields | undefined,
  run: Fields | undefined,
  everywhere: Fields | undefined,
): string {
  let text = call ? encoder.fields('', call.values) : ''
  if (logger) text = logger.appendTo(text, encoder, call)
  if (run) text = run.appendTo(text, encoder, call, logger)
  if (everywhere) text = everywhere.appendTo(text, encoder, call, logger, run)
  return encoder.finish(text)
}
