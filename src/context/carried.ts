import type { SpanContext } from '../platform/contract.js'

/** B3's sampling states: deny, accept, debug, and no decision yet. */
export type B3State = '0' | '1' | 'd' | 'defer'

/** What a request brought that no line shows, and that the next service must get. */
export interface Carried {
  readonly b3State?: B3State | undefined
  /** An `x-request-id` that came beside the trace's own id. */
  readonly requestId?: string | undefined
  /** As it came, not yet checked. */
  readonly baggage?: string | undefined
}

export interface PropagatedSpan extends SpanContext {
  /** Whether no caller has said how the trace is sampled. */
  readonly startsHere?: boolean
  readonly carried?: Carried | undefined
}

/** Its key in the context of a run, where every string is either an id or the name of a detail. */
export const CARRIED: unique symbol = Symbol.for('nlogs.carried')
