// What `trace` and `stats` read from a record.
import { isObject } from '../../record/info.js'
import { RANK } from '../../rules/levels.js'
import type { ParsedRecord } from '../recognise/entry.js'

const CALL_CATEGORY = 'http:client'

/** pino-http and Fastify call a request's duration `responseTime`. */
export function durationOf({ info: { details } }: ParsedRecord): number | undefined {
  const duration = details.durationMs ?? (isObject(details.res) ? details.responseTime : undefined)
  return typeof duration === 'number' && duration >= 0 && duration < 1e12 ? duration : undefined
}

/** A timer's line is written at its end. */
export function startOf(record: ParsedRecord): number {
  return record.time - (durationOf(record) ?? 0)
}

export function isFailure({ rank }: ParsedRecord): boolean {
  return (rank ?? 0) >= RANK.error
}

/** The line of a request that the service made. */
export function isCall(record: ParsedRecord): boolean {
  return record.info.meta.category === CALL_CATEGORY && durationOf(record) !== undefined
}

/** How many lines throttling did not write, for the record that stands for them. */
export function suppressedBy({ info }: ParsedRecord): number | undefined {
  const { _suppressed: count } = info.details
  return typeof count === 'number' && Number.isSafeInteger(count) && count > 0 ? count : undefined
}

/** The chance by which sampling kept a line. */
export function sampleRateOf({ info }: ParsedRecord): number {
  const { _sampleRate: rate } = info.details
  return typeof rate === 'number' && rate >= 1e-9 && rate < 1 ? rate : 1
}
