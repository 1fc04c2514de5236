import type { Fragment } from '../json/byte-buffer.js'
import type { Place } from '../record/record-buffer.js'
import { REDACTED } from '../redaction/redaction.js'
import type { FieldValues } from '../values/merge.js'
import type { EncoderConfig } from './config.js'
import type { Encoder } from './encoder.js'

interface Encoded {
  readonly encoding: EncoderConfig
  readonly json: Fragment
  /** Where it stood in the record that `places` are those of. */
  readonly start: number
  readonly places: readonly Place[]
  /** Found out by the first line that has an error. */
  hasSecret: boolean | undefined
}

/**
 * The fields of a logger, a run or the configuration.
 *
 * While all the values are primitives, or frozen lists of them, they are encoded once. An object or a lazy value can
 * change between lines, so a scope that holds one is read again for each.
 */
export class Fields {
  private encoded: Encoded | undefined = undefined
  /** The scope of a single line, such as a child made for one, is not worth keeping. */
  private wasUsed = false

  constructor(readonly values: FieldValues) {}

  /** Appends the fields that none of the nearer scopes has. */
  appendTo(encoder: Encoder, call?: FieldValues, logger?: FieldValues, run?: FieldValues): void {
    const { encoded } = this
    if ((call && this.overlaps(call)) || (logger && this.overlaps(logger)) || (run && this.overlaps(run))) {
      const visible = Object.entries(this.values).filter(
        ([key]) => ![call, logger, run].some(scope => scope && has(scope, key)),
      )
      encoder.fields(Object.fromEntries(visible))
    } else if (encoded?.encoding !== encoder.encoding || !repeat(encoded, encoder)) this.encode(encoder)
  }

  private encode(encoder: Encoder): void {
    const { buffer, out, encoding } = encoder
    const start = out.length
    const firstPlace = buffer.count
    encoder.fields(this.values)
    if (this.wasUsed && !encoder.ranOut && this.isFixed(encoding)) {
      const places = buffer.places.slice(firstPlace, buffer.count).map(place => ({ ...place }))
      this.encoded = { encoding, json: out.fragmentFrom(start), start, places, hasSecret: undefined }
    }
    this.wasUsed = true
  }

  private isFixed(encoding: EncoderConfig): boolean {
    for (const key in this.values) {
      if (!isConstant(this.values[key]) || encoding.serializers.has(key)) return false
    }
    return true
  }

  private overlaps(nearer: FieldValues): boolean {
    for (const key in this.values) if (has(nearer, key)) return true
    return false
  }
}

/** Appends what was encoded earlier, if that will do. */
function repeat(encoded: Encoded, encoder: Encoder): boolean {
  const { buffer, out } = encoder
  const { json, places } = encoded
  const start = out.length
  const bytes = json.length || 1
  if (bytes >= encoder.room) return false
  out.append(json)
  // An error may repeat the secret, which the encoder must then meet again.
  if (encoder.hasError) encoded.hasSecret ??= out.text(start).includes(REDACTED.slice(0, -1))
  if (encoder.hasError && encoded.hasSecret) {
    out.length = start
    return false
  }
  encoder.room -= bytes
  const shift = start - encoded.start
  for (let i = 0; i < places.length; i++) {
    const place = places[i] as Place
    buffer.note(place.name, place.keyStart + shift, place.start + shift, place.end + shift, place.isInner)
  }
  return true
}

function has(scope: FieldValues, key: string): boolean {
  try {
    return Object.hasOwn(scope, key)
  } catch {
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
