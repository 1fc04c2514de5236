import type { Run, ServedRequest } from '../../context/run.js'
import { quietly } from '../../patch/wrap.js'
import { shared } from '../../platform/shared.js'
import { monotonicMs } from '../../platform/timers.js'
import { withoutQuery } from '../../record/request-words.js'
import { type Ending, type Failure, verdictOn } from './ending.js'
import { logText, millisecondsSince, tracer } from './library.js'
import { guarded, type HopOptions, httpLogger, isAtAny } from './options.js'

export const ID_HEADER = 'x-request-id'

const CUT_TRACE =
  "another tracer has begun a new trace for a request that came with one. Lines keep the caller's id, and that tracer's headers have its own; give it a propagator for the caller's format"

/** A framework may report an error after the line that had it. */
const shownErrors = shared('shownErrors', () => new WeakSet<object>())

// These two are classes because the encoder looks for symbol keys in a plain object, which takes longer than writing it.

/** `details.req`. All but the route is taken on arrival: routers rewrite the URL, and a closed socket has no address. */
export class RequestFacts {
  /** The client's address, as the framework has judged it. */
  ip: string | undefined = undefined
  route: string | undefined = undefined

  constructor(
    readonly method: string | undefined,
    public url: string,
    public remoteAddress: string | undefined,
  ) {}
}

class ResponseFacts {
  constructor(
    readonly status: number,
    readonly grpcStatus: number | undefined,
  ) {}
}

/** One request: its run, what is known of it, and its line. Every tracer that meets the request uses the same one. */
export abstract class Hop implements ServedRequest {
  readonly run: Run
  /** For a framework that knows the route only later. It is asked at the end. */
  findRoute: (() => string | undefined) | undefined = undefined
  hasEnded = false
  /** Set while the end is known, and the framework's line for it is awaited. */
  protected endNow: (() => void) | undefined = undefined
  private merged: Record<string, unknown> | undefined = undefined
  private readonly startedAt = monotonicMs()
  private isQuiet = false
  private hasServerSpan = false
  private slowMs: number | undefined = undefined
  private failure: Failure | undefined = undefined
  private mayBeLogged: Failure | undefined = undefined
  private reported: unknown = undefined

  /** `source` is the request itself, for a `req` serializer. */
  constructor(
    readonly facts: RequestFacts,
    private readonly headers: object,
    protected source: object,
    readonly path: string = withoutQuery(facts.url),
  ) {
    this.run = tracer.runFor(headers)
    this.run.served = { request: this }
    this.takeServerSpan()
  }

  /** Whether the answer is an event stream or a tunnel. It is not asked of a request that ended quickly and well. */
  protected abstract get isOpenEnded(): boolean

  /** Whether the answer has been begun and not yet ended. */
  protected abstract get isMidAnswer(): boolean

  /** Takes a tracer's options, and calls the app in the request's run. */
  serve<Request, T>(options: HopOptions<Request>, request: Request, next: () => T): T {
    const { isIgnored, slowMs, details } = options
    const { run } = this
    this.slowMs = slowMs ?? this.slowMs
    const start = (): T => {
      if (isIgnored && !this.isQuiet) guarded(() => (this.isQuiet = isIgnored(request, this.path)))
      if (details) guarded(() => run.add(details(request)))
      return next()
    }
    return tracer.enter(run, isIgnored || details ? start : next, tracer.config().replay > 0)
  }

  /**
   * Where another tracer traces the same request, its span's ids become the run's, unless that would cut the trace that
   * came in. Says whether they just did.
   */
  takeServerSpan(): boolean {
    if (this.hasServerSpan || !tracer.hasOtherTracer()) return false
    const { run } = this
    const trace = tracer.serverTrace(traceId => holds(this.headers, traceId))
    run.strayTraceId ??= trace ? undefined : tracer.activeTrace(undefined)?.traceId
    if (!trace) return false
    // A plain id, or a load balancer's, has no span and is no trace to continue.
    if (run.parentSpanId !== undefined && trace.traceId !== run.traceId) {
      if (!tracer.isSentrySdk()) tracer.warnOnce(CUT_TRACE)
      return false
    }
    run.adopt(trace)
    this.hasServerSpan = true
    return true
  }

  /** An error that breaks an answer under way is kept; of earlier ones, the last is the one that was answered. */
  fail(error: unknown): void {
    if (!this.failure?.isMidAnswer) this.failure = { error, isMidAnswer: this.isMidAnswer }
  }

  failUnlessLogged(error: unknown): void {
    this.fail(error)
    this.mayBeLogged = this.failure
  }

  noteLogged(): void {
    if (this.failure === this.mayBeLogged && !this.failure?.isMidAnswer) this.failure = undefined
  }

  /** Takes an error that the line must show, however the request ends. Says whether it could. */
  report(error: unknown): boolean {
    if (this.isIgnored || (this.reported !== undefined && this.reported !== error)) return false
    this.reported = error
    return true
  }

  private get isIgnored(): boolean {
    return this.isQuiet || isAtAny(this.path, tracer.config().http.ignore)
  }

  merge(fields: Record<string, unknown>, isLast: boolean): void {
    this.merged = { ...this.merged, ...fields }
    if (isLast) this.endNow?.()
  }

  /** Logs the request's line, once. */
  end(ending: Ending): void {
    if (this.hasEnded) return
    this.hasEnded = true
    // A timer that the request started keeps the run alive, but must not keep the request.
    if (this.run.served) this.run.served.request = undefined
    if (this.isIgnored) return
    const log = (): void => this.log(ending)
    tracer.within(this.run, this.hasServerSpan ? () => tracer.untraced(log) : log)
  }

  private log(ending: Ending): void {
    const { facts } = this
    const { status } = ending
    const { http, encoding } = tracer.config()
    const durationMs = millisecondsSince(this.startedAt)
    const isLong = durationMs > (this.slowMs ?? http.slowMs ?? Infinity)
    const isOpenEnded = (isLong || ending.cutBy !== undefined) && status !== undefined && this.isOpenEnded
    const isSlow = isLong && !isOpenEnded
    const verdict = verdictOn(ending, this.failure, isOpenEnded)
    const { outcome } = verdict
    const level = this.reported === undefined ? verdict.level : 'error'
    const error = this.reported ?? verdict.error
    if (this.reported === undefined && Object(error) === error) shownErrors.add(error as object)
    facts.route = (this.findRoute && quietly(this.findRoute)) ?? facts.route
    const path = this.merged?.req ? maskAs(this.merged.req, facts, this.path) : this.path
    const fields: Record<string, unknown> = {
      req: encoding.serializers.has('req') ? this.source : facts,
      res: status === undefined ? undefined : new ResponseFacts(status, ending.grpcStatus),
      durationMs,
    }
    if (outcome === 'aborted') fields.aborted = true
    if (isSlow) fields.slow = true
    if (error !== undefined) fields.error = error
    // The framework's copy of the error has been through the app's masks.
    if (this.merged) Object.assign(fields, this.merged, { ...fields, error: this.merged.error ?? fields.error })
    if (isSlow) tracer.replay(this.run)
    logText(httpLogger, isSlow && level === 'info' ? 'warn' : level, `${facts.method} ${path} ${outcome}`, fields)
  }
}

/** The request being served by the current run, if it has not ended. */
export function currentHop(): Hop | undefined {
  return tracer.currentRun()?.served?.request as Hop | undefined
}

/**
 * Puts an error on the line of the request being served, and makes that line an `error`. It is for a framework's error
 * hook. Where no line can take it, it is logged at once.
 *
 * @example
 * export const onRequestError = (error: unknown) => reportError(error)
 */
export function reportError(error: unknown): void {
  if (!currentHop()?.report(error) && !shownErrors.delete(error as object)) httpLogger.error(error)
}

/** Hides of the URL and the address what the app's own logger has hidden. Gives the path that is left. */
function maskAs(shown: object, facts: RequestFacts, path: string): string {
  const { url, remoteAddress } = shown as Record<string, unknown>
  if (remoteAddress !== facts.remoteAddress && (facts.ip === undefined || remoteAddress !== facts.ip)) {
    facts.remoteAddress = typeof remoteAddress === 'string' ? remoteAddress : undefined
    facts.ip = undefined
  }
  if (url === facts.url) return path
  facts.url = typeof url === 'string' ? url : (facts.route ?? '')
  return withoutQuery(facts.url)
}

function holds(headers: object, text: string): boolean {
  const values = Symbol.iterator in headers ? [...(headers as Headers)] : Object.values(headers)
  return values.some(value => String(value).includes(text))
}
