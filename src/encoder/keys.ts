import { type Fragment, fragmentOf } from '../json/byte-buffer.js'
import { head, quote } from '../json/quote.js'
import type { Secrecy } from '../redaction/names/tables.js'
import { type Role, roleOf } from '../redaction/positions.js'
import type { Redaction } from '../redaction/redaction.js'

/** Turns the value of a top-level field into what is logged for it. */
export type Serializer = (value: never) => unknown

/** Objects of one shape have their keys in one order, so a guess saves most look-ups. */
export interface Predecessor {
  /** The key that last came after it. */
  successor: Key | undefined
}

/** All that depends on a key alone. */
export interface Key extends Predecessor {
  readonly given: string
  /** The key as it is written: shortened, well-formed, and without a secret. */
  readonly name: string
  /** `,"name":` */
  readonly json: Fragment
  /** Whether another key of the same object, or the marker of a cut, could be written the same. */
  readonly mayClash: boolean
  readonly bytes: number
  readonly secrecy: Secrecy | undefined
  readonly isExempt: boolean
  readonly role: Role | undefined
  readonly serializer: Serializer | undefined
  /** Whether it names what a child process wrote, which is text though it comes as bytes. */
  readonly isOutput: boolean
  /** Whether any of those five can change the value. */
  readonly isScreened: boolean
}

export const CUT_KEY = '[Truncated]'

const KEYS_KEPT = 4096
const LONGEST_KEY_KEPT = 64
const LONGEST_KEY = 1024

/** The keys that have been met under one configuration. */
export class Keys {
  private readonly known = new Map<string, Key>()
  /** Stands before the first key of a record. */
  readonly start: Predecessor = { successor: undefined }

  constructor(
    private readonly redaction: Redaction,
    private readonly serializers: ReadonlyMap<string, Serializer>,
  ) {}

  get(key: string): Key {
    return this.known.get(key) ?? this.learn(key)
  }

  /** `get`, for a key that was not the guess. */
  after(previous: Predecessor, name: string): Key {
    const key = this.known.get(name)
    if (key === undefined) return this.learn(name)
    previous.successor = key
    return key
  }

  /** Two keys of `source` can become one when they are mended or shortened; a number keeps them apart. */
  distinct(key: Key, source: object, taken: Set<string>): Key {
    let { name } = key
    for (let count = taken.size; taken.has(name) || Object.hasOwn(source, name); count++)
      name = `${count}_${head(key.name, 900)}`
    taken.add(name)
    const written = this.get(name)
    return { ...key, name: written.name, json: written.json }
  }

  private learn(key: string): Key {
    const { names } = this.redaction
    const secrecy = names?.ofKey(key)
    const isExempt = names?.isExempt(key) ?? false
    const role = names && roleOf(key)
    const serializer = this.serializers.get(key)
    const isOutput = key === 'stdout' || key === 'stderr' || key === 'output'
    const safe = this.redaction.inText(key)
    const name = (safe.length > LONGEST_KEY ? `${head(safe, LONGEST_KEY)}[Truncated]` : safe).toWellFormed()
    const json = fragmentOf(`,${quote(name)}:`)
    const learnt: Key = {
      given: key,
      successor: undefined,
      name,
      json,
      mayClash: name !== key || key === CUT_KEY,
      bytes: json.length,
      secrecy,
      isExempt,
      role,
      serializer,
      isOutput,
      isScreened: Boolean(secrecy || isExempt || role === 'value' || role === 'arguments' || serializer || isOutput),
    }
    // Ids used as keys would fill the cache for good, so it starts again when full.
    if (this.known.size >= KEYS_KEPT) this.known.clear()
    if (key.length <= LONGEST_KEY_KEPT) this.known.set(key, learnt)
    return learnt
  }
}
