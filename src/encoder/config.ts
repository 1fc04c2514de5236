import { shared } from '../platform/shared.js'
import { Redaction } from '../redaction/redaction.js'
import { BUILT_IN_RANKS, type Ranks } from '../rules/levels.js'
import { Keys, type Serializer } from './keys.js'
import { StackCache } from './stack-cache.js'

/** Where a logged value is cut, with a marker. */
export interface Limits {
  /** Levels of nesting. Default 32. */
  depth: number
  /** Entries of one array, object, Map or Set. Default 10,000. */
  items: number
  /** Bytes of one record as JSON. Default 1 MiB. */
  size: number
}

export const DEFAULT_LIMITS: Limits = { depth: 32, items: 10_000, size: 1024 * 1024 }

/** How values are written under one configuration. */
export class EncoderConfig {
  readonly keys: Keys
  readonly stacks: StackCache

  constructor(
    readonly redaction: Redaction,
    readonly limits: Limits,
    readonly serializers: ReadonlyMap<string, Serializer>,
  ) {
    this.keys = new Keys(redaction, serializers)
    this.stacks = new StackCache(redaction)
  }
}

/** The parts of the configuration in force that values and records need when they come from outside a log call. */
export const active: { encoding: EncoderConfig; ranks: Ranks } = shared('active', () => ({
  encoding: new EncoderConfig(new Redaction(), DEFAULT_LIMITS, new Map()),
  ranks: BUILT_IN_RANKS,
}))
