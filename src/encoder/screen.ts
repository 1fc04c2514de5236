import { fragmentOf } from '../json/byte-buffer.js'
import { toJson } from '../json/quote.js'
import { put } from '../record/info.js'
import { FoundSecrets } from '../redaction/found.js'
import { byName } from '../redaction/markers.js'
import { hasOtherMeaning, hidesInside, hidesNumbers } from '../redaction/names/built-in.js'
import type { Secrecy } from '../redaction/names/tables.js'
import { Siblings } from '../redaction/positions.js'
import { REDACTED } from '../redaction/redaction.js'
import { bytesAsText, hasOwnForm } from '../values/instances.js'
import { isOfKind } from '../values/kinds.js'
import { evaluate, type Marker, read, unawaited } from '../values/markers.js'
import type { FieldValues } from '../values/merge.js'
import type { Encoder } from './encoder.js'
import type { Key } from './keys.js'

/** Asked only if markers give reasons. */
type Reason = () => string

interface Verdict {
  readonly secrecy: Secrecy
  readonly reason: Reason
}

const HIDDEN = fragmentOf(`"${REDACTED}"`)
/** How much of what one record leaves out is read for secrets. */
const SEARCHED_BYTES = 65_536

/**
 * The encoder's slow path: values that a name, a position or a serializer may change, and the memory of what was hidden.
 * Its methods append JSON, as the encoder's do, and may throw.
 */
export class Screen {
  readonly found: FoundSecrets = new FoundSecrets()
  private searchRoom = SEARCHED_BYTES
  private isSearching = false
  /** Set in a secret object that is walked because a path exempts a part of it. */
  private around: Verdict | undefined = undefined
  private siblingsOf: FieldValues | undefined = undefined
  private siblings: Siblings | undefined = undefined

  constructor(private readonly encoder: Encoder) {}

  /** The value of one key of `source`. `path` leads to it, if the setting has paths. */
  member(source: FieldValues, key: Key, given: unknown, path: readonly string[] | undefined, isTop: boolean): void {
    if (given === undefined) return
    const { encoder, around } = this
    const { names } = encoder.encoding.redaction
    const exemption = path && names?.exemptionAt(path)
    const verdict = exemption === 'here' ? undefined : this.verdictOn(key, path && names?.hidingPath(path))
    const isSerialized = isTop && key.serializer && verdict?.secrecy !== 'all'
    const value = isSerialized ? unawaited(key.serializer(resolved(given) as never)) : given
    this.around = exemption === 'inside' && isPlainObject(value) ? verdict : undefined
    try {
      if (this.around) encoder.value(value)
      else if (verdict && !(verdict.secrecy !== 'all' && typeof value === 'string' && hasOtherMeaning(key.name, value)))
        this.named(value, verdict.secrecy, verdict.reason)
      else if (!key.isExempt && exemption !== 'here') this.unnamed(source, key, value)
      else if (typeof value === 'string') encoder.carefulString(value, false)
      else encoder.value(value)
    } finally {
      this.around = around
    }
  }

  private verdictOn(key: Key, path: string | undefined): Verdict | undefined {
    const { around } = this
    const own = key.secrecy && { secrecy: key.secrecy, reason: () => byName(key.name) }
    if (path !== undefined) return { secrecy: 'all', reason: () => `path "${path}"` }
    if (!around || key.isExempt || key.secrecy === 'all') return own
    return around.secrecy === 'all' || hidesInside(around.secrecy, key.name) ? around : own
  }

  /** A value that only its siblings can make a secret. */
  private unnamed(source: FieldValues, key: Key, value: unknown): void {
    const siblings = key.role === 'value' ? this.siblingsIn(source) : undefined
    if (siblings) this.named(value, siblings.ofValue(key.name, value), () => siblings.reason)
    else if (key.role === 'arguments' && typeof value === 'object' && value !== null)
      this.encoder.value(this.screenedArguments(source, value))
    else this.encoder.value(key.isOutput ? bytesAsText(value) : value)
  }

  /** A value whose name has this secrecy. */
  named(value: unknown, secrecy: Secrecy | undefined, reason: Reason): void {
    const { encoder } = this
    if (!secrecy || value == null || value === '' || typeof value === 'boolean') encoder.value(value)
    else if (
      typeof value === 'string' ||
      ((typeof value === 'number' || typeof value === 'bigint') && hidesNumbers(secrecy))
    ) {
      encoder.hid(String(value))
      this.appendMarker(reason)
    } else if (secrecy === 'all') {
      const json = encoder.isInError ? this.search(value) : undefined
      if (json !== undefined) encoder.encoding.redaction.inJson(json, 'contents', reason, encoder)
      this.appendMarker(reason)
    } else if (typeof value !== 'object' || value instanceof Date) encoder.value(value)
    else this.withoutContents(value, secrecy, reason)
  }

  /** Reads a value that is not written, for the secrets in it. */
  search(value: unknown): string | undefined {
    const { encoder } = this
    if (this.isSearching) return encoder.jsonOf(value)
    if (this.searchRoom <= 0 || !encoder.encoding.redaction.names) return undefined
    const { room } = encoder
    this.isSearching = true
    const json = encoder.taken(() => encoder.excerpt(value, this.searchRoom, true))
    this.isSearching = false
    this.searchRoom -= room - encoder.room
    encoder.room = room
    return json
  }

  /** Finished JSON, with each value that was hidden somewhere hidden everywhere. */
  concealed(json: string): string {
    if (!this.found.mayBeIn(json)) return json
    const { encoder } = this
    const data: unknown = JSON.parse(json)
    const marker = encoder.encoding.redaction.marker(() => 'repetition')
    const safe = toJson(this.concealedData(data, marker))
    const fitting =
      safe.length - json.length <= Math.max(encoder.room, 0) ? safe : toJson(this.concealedData(data, '***'))
    encoder.room -= fitting.length - json.length
    return fitting
  }

  private concealedData(data: unknown, marker: string): unknown {
    if (typeof data === 'string') return this.found.hiddenIn(data, marker).toWellFormed()
    if (typeof data === 'number') return this.found.has(String(data)) ? marker : data
    if (typeof data !== 'object' || data === null) return data
    if (Array.isArray(data)) return data.map(item => this.concealedData(item, marker))
    const fields = {}
    Object.entries(data).forEach(([key, value], index) => {
      // A password such as `message` must not cost an error its keys.
      const name = /^[A-Za-z]{1,16}$/.test(key) ? key : (this.concealedData(key, marker) as string)
      put(fields, Object.hasOwn(fields, name) ? `${index}_${name}` : name, this.concealedData(value, marker))
    })
    return fields
  }

  private appendMarker(reason: Reason): void {
    const marker = this.encoder.encoding.redaction.marker(reason)
    this.encoder.literal(marker === REDACTED ? HIDDEN : fragmentOf(toJson(marker)))
  }

  private withoutContents(value: object, secrecy: Secrecy, reason: Reason): void {
    const { encoder } = this
    const { room } = encoder
    const json = encoder.jsonOf(value)
    if (json === undefined) return
    const safe = encoder.encoding.redaction.inJson(json, secrecy, reason, encoder)
    // Markers are longer than short values.
    encoder.room -= safe.length - json.length
    if (encoder.room >= 0 || safe.length <= json.length) encoder.out.appendText(safe)
    else {
      encoder.room = room
      this.appendMarker(reason)
    }
  }

  private siblingsIn(source: FieldValues): Siblings | undefined {
    if (source === this.siblingsOf) return this.siblings
    const { encoding } = this.encoder
    const { names } = encoding.redaction
    let siblings: Siblings | undefined
    for (const name in source) {
      const { role } = encoding.keys.get(name)
      if (!names || (role !== 'subject' && role !== 'statement')) continue
      const value = read(source, name)
      if (!Siblings.mayTell(name, role, value, names)) continue
      siblings ??= new Siblings(names)
      siblings.note(name, role, value)
    }
    this.siblingsOf = source
    this.siblings = siblings
    return siblings
  }

  /** The arguments of a command, or the parameters of a statement: a list, or an object with numbers or names for keys. */
  private screenedArguments(source: FieldValues, value: object): object {
    const { encoder } = this
    const isList = Array.isArray(value)
    const siblings = isList || isOfKind(value, 'fields') ? this.siblingsIn(source) : undefined
    const secrecyAt = siblings?.ofArguments(isList ? value : [])
    if (!siblings || !secrecyAt) return value
    const screened = (item: unknown, place: number | string): unknown => {
      const secrecy = secrecyAt(place)
      if (!secrecy) return item
      const { room } = encoder
      const json = encoder.taken(() => this.named(item, secrecy, () => siblings.reason))
      encoder.room = room
      return json === undefined ? undefined : JSON.parse(json)
    }
    if (isList)
      return value.map((item, index) => (index < encoder.encoding.limits.items ? screened(item, index) : item))
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, screened(item, placeOf(key))]))
  }
}

function placeOf(key: string): number | string {
  const name = key.replace(/^[$:@]/, '')
  return /^\d+$/.test(name) ? Number(name) - 1 : name
}

function resolved(value: unknown): unknown {
  return isOfKind(value, 'lazy') ? evaluate(value as Marker) : value
}

function isPlainObject(value: unknown): boolean {
  return isOfKind(value, 'fields') && !hasOwnForm(value as object)
}
