import { byteLength } from '../platform/host.js'
import { shared } from '../platform/shared.js'
import type { Secrecy } from '../redaction/names.js'
import { type Role, roleOf } from '../redaction/positions.js'
import { Redaction } from '../redaction/redaction.js'
import { BUILT_IN_RANKS, type Ranks } from '../rules/levels.js'
import { head, quote } from './text/quote.js'
import { StackCache } from './text/stack-cache.js'

/** Where a logged value is cut, with a marker. */
export interface Limits {
  /** Levels of nesting. Default 32. */
  depth: number
  /** Entries of one array, object, Map or Set. Default 10,000. */
  items: number
  /** Bytes of one record as JSON. Default 1 MiB. */
  size: number
}

/** Turns the value of a top-level field into what is logged for it. */
export type Serializer = (value: never) => unknown

/** All that depends on a key alone. */
export interface Key {
  readonly given: string
  /** The key that last came after it. */
  successor: Key | undefined
  /** The key as it is written: shortened, well-formed, and without a secret. */
  readonly name: string
  /** `"name":` */
  readonly json: string
  /** The same, joined to what can stand before and after it. See `keyText`. */
  readonly joined: (string | undefined)[]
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

export const DEFAULT_LIMITS: Limits = { depth: 32, items: 10_000, size: 1024 * 1024 }

export const CUT_KEY = '[Truncated]'

const KEYS_KEPT = 4096
const LONGEST_KEY_KEPT = 64
const LONGEST_KEY = 1024

/** How values are written under one configuration. */
export class EncoderConfig {
  readonly stacks: StackCache
  private readonly keys = new Map<string, Key>()

  constructor(
    readonly redaction: Redaction,
    readonly limits: Limits,
    readonly serializers: ReadonlyMap<string, Serializer>,
  ) {
    this.stacks = new StackCache(redaction)
  }

  key(key: string): Key {
    return this.keys.get(key) ?? this.learn(key)
  }

  /** Objects of one shape have their keys in one order, so a guess saves most look-ups. */
  keyAfter(previous: Key | undefined, name: string): Key {
    const guess = previous?.successor
    if (guess !== undefined && guess.given === name) return guess
    const key = this.keys.get(name)
    if (key === undefined) return this.learn(name)
    if (previous) previous.successor = key
    return key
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
    const json = quote(name) + ':'
    const known: Key = {
      given: key,
      successor: undefined,
      name,
      json,
      joined: Array.from({ length: 16 }),
      mayClash: name !== key || key === CUT_KEY,
      bytes: byteLength(json) + 1,
      secrecy,
      isExempt,
      role,
      serializer,
      isOutput,
      isScreened: Boolean(secrecy || isExempt || role === 'value' || role === 'arguments' || serializer || isOutput),
    }
    // Ids used as keys would fill the cache for good, so it starts again when full.
    if (this.keys.size >= KEYS_KEPT) this.keys.clear()
    if (key.length <= LONGEST_KEY_KEPT) this.keys.set(key, known)
    return known
  }
}

/** The parts of the configuration in force that values and records need when they come from outside a log call. */
export const active: { encoding: EncoderConfig; ranks: Ranks } = shared('active', () => ({
  encoding: new EncoderConfig(new Redaction(), DEFAULT_LIMITS, new Map()),
  ranks: BUILT_IN_RANKS,
}))
