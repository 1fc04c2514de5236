import type { Run } from '../../context/run.js'
import { Logger } from '../../entry/api.js'
import type { TraceIds } from '../../platform/contract.js'
import { monotonicMs } from '../../platform/timers.js'
import { withoutQuery } from '../../record/request-words.js'
import { logText, millisecondsSince, tracer } from '../hop/library.js'

const logger = new Logger('http:client')

/** The runs in which calls' lines were logged. An output that sends each line over HTTP makes its calls in them. */
const lineRuns = new WeakSet<Run>()

/** An outgoing request that gets a line. */
export class Call {
  readonly spanId: string = tracer.newSpanId()
  private readonly startedAt = monotonicMs()
  private hasEnded = false

  private constructor(
    private readonly run: Run,
    private readonly caller: TraceIds,
    private readonly method: string,
    private readonly url: string,
  ) {}

  /** `undefined` outside a run, and unless `httpCalls` is on. */
  static begin(method: string, url: string): Call | undefined {
    const run = tracer.currentRun()
    if (!run || lineRuns.has(run) || !tracer.config().http.logsCalls) return undefined
    const active = tracer.activeTrace(run)?.span ?? run.span
    return new Call(run, active.traceId === run.span.traceId ? run.span : active, method, url)
  }

  /** Logs the line, once. `traceparent` is the header as it was sent, which another tracer may have written. */
  end(traceparent: unknown, status: number | undefined, error?: unknown): void {
    if (this.hasEnded) return
    this.hasEnded = true
    const { method, url, caller } = this
    const [, sentTraceId, sentSpanId] = /^\w\w-(\w{32})-(\w{16})-/.exec(String(traceparent)) ?? []
    const spanId = sentTraceId === caller.traceId && sentSpanId !== caller.spanId ? sentSpanId : this.spanId
    const run = tracer.runUnder(this.run, { traceId: caller.traceId, spanId, parentSpanId: caller.spanId })
    lineRuns.add(run)
    const level = status === undefined || status >= 500 ? 'warn' : 'info'
    const res = status === undefined ? undefined : { status }
    const fields = { req: { method, url }, res, durationMs: millisecondsSince(this.startedAt), error }
    const message = `${method} ${withoutQuery(url)} ${status ?? 'failed'}`
    tracer.within(run, () => tracer.untraced(() => logText(logger, level, message, fields)))
  }
}
