import { GRPC_STATUSES } from '../../record/request-words.js'

/** What was seen of a request's end. Transports report; only `verdictOn` judges. */
export interface Ending {
  /** `undefined` if no answer was begun. */
  readonly status: number | undefined
  /** What a gRPC call says in its trailers, whose HTTP status is 200 whatever happened. */
  readonly grpcStatus?: number | undefined
  /** Who closed the connection, if that happened before the answer was whole. */
  readonly cutBy?: 'client' | 'server' | undefined
  /** What the server destroyed the answer with. */
  readonly error?: unknown
}

/** An error of the app's, and whether it came while the answer was being sent. */
export interface Failure {
  readonly error: unknown
  readonly isMidAnswer: boolean
}

export interface Verdict {
  readonly level: 'info' | 'warn' | 'error'
  /** The last word of the message. */
  readonly outcome: number | 'failed' | 'aborted' | 'closed' | Uppercase<string>
  readonly error?: unknown
}

/** The statuses that are the server's fault, as OpenTelemetry's conventions have it. */
const GRPC_ERRORS = /^(?:UNKNOWN|DEADLINE_EXCEEDED|UNIMPLEMENTED|INTERNAL|UNAVAILABLE|DATA_LOSS)$/

/** An event stream or a tunnel `isOpenEnded`: closing the connection is how it is meant to end. */
export function verdictOn(ending: Ending, failure: Failure | undefined, isOpenEnded: boolean): Verdict {
  const { status, cutBy } = ending
  const error = ending.error ?? failure?.error
  if (failure?.isMidAnswer || (cutBy === 'server' && error !== undefined))
    return { level: 'error', outcome: 'failed', error }
  if (ending.grpcStatus) {
    const outcome = (GRPC_STATUSES[ending.grpcStatus] ?? 'UNKNOWN') as Uppercase<string>
    return GRPC_ERRORS.test(outcome) ? { level: 'error', outcome, error } : { level: 'info', outcome }
  }
  const isCut = status === undefined || (cutBy !== undefined && !isOpenEnded)
  const outcome = !isCut ? status : cutBy === 'server' ? 'closed' : 'aborted'
  if (status !== undefined && status >= 500) return { level: 'error', outcome, error }
  return { level: isCut ? 'warn' : 'info', outcome }
}

export function isEventStream(contentType: unknown): boolean {
  return /^\s*text\/event-stream\b/i.test(String(contentType))
}
