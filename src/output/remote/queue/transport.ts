import type { Line } from '../../../format/line.js'
import type { LogRecord } from '../../../record/record.js'

export interface QueuedLine {
  readonly line: Line
  /** What it counts for in the queue: about its bytes. */
  readonly length: number
  /** Absent for text that is no log line. */
  readonly record: LogRecord | undefined
}

/** Nothing was taken, and the same lines may be sent again. */
export interface Retry {
  readonly retry: string
  readonly afterMs?: number | undefined
}

/** The service has answered. */
export interface Answer {
  /** How many of the first lines leave the queue, delivered or refused. With 0, the next request has fewer. */
  readonly settled: number
  /** Why they were refused, if they were. */
  readonly refused?: string
  /** Set when the service refused only that many of them, and did not say which. */
  readonly partly?: number
}

export type Outcome = Answer | Retry

/**
 * Sends the first of the waiting lines, as many as it sees fit. It must pick them before it awaits anything, as the
 * list changes. A rejection counts as a failed connection, and is retried.
 */
export type Sender = (waiting: readonly QueuedLine[], signal: AbortSignal) => Promise<Outcome>

/** What an exporter needs to know of the service that it delivers to. */
export interface Transport {
  readonly label: string
  /** How long a line waits for company, unless `batchLines` have gathered. */
  readonly lingerMs: number
  readonly batchLines: number
  readonly queueLines: number
  /** The least time between two requests. */
  readonly paceMs: number
  readonly send: Sender
}
