import type { Call } from '../call/call.js'
import type { Handler } from '../config/handlers.js'
import type { Run } from '../context/run.js'
import type { Fields } from '../encoder/fields.js'
import type { Format } from '../format/line.js'
import type { LogRecord, Metadata } from '../record/record.js'

export interface Destination {
  readonly handler: Handler
  readonly format: Format
}

/** What happens to a line of one category and level. */
export interface Route extends Metadata {
  readonly isShown: boolean
  /** Whether the general rules show it, whatever the outputs' own say. */
  readonly isShownGenerally: boolean
  /** Destinations of one format are neighbours, so that the line is formatted once for them. */
  readonly destinations: readonly Destination[]
  /** The destinations that get the line only if its run fails. */
  readonly replayDestinations: readonly Destination[]
  /** The fields of every line on this route. */
  readonly details: Fields | undefined
  readonly sampler: Sampler | undefined
  readonly throttle: Throttle | undefined
}

/** Gives the route that a line takes in this run. */
export type Sampler = (run: Run) => Route

export interface Throttle {
  /** Whether this call's line may be written. If not, it has been counted. */
  admits(call: Call): boolean
  /** Takes the record of the line just admitted, whose redacted message will head the count of its kind. */
  wrote(record: LogRecord): void
}

export function keepsLocally(destinations: readonly Destination[]): boolean {
  return destinations.some(isLocal)
}

export function isLocal({ handler }: Destination): boolean {
  return handler.sink.kind === 'local'
}
