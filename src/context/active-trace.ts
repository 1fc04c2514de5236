// The spans of other tracers: OpenTelemetry's, and the one that dd-trace has made for a request.
import type { Trace } from '../record/record.js'
import { isSpanId, isTraceId } from './ids.js'
import { type Run, within } from './run.js'

/** The little of @opentelemetry/api that is used here, through the globals that all its copies share. */
interface Span {
  spanContext(): { traceId: string; spanId: string; traceFlags: number; traceState?: { serialize(): string } }
  parentSpanContext?: { spanId?: string }
  kind?: number
}

interface Context {
  getValue(key: symbol): unknown
  setValue(key: symbol, value: unknown): Context
  deleteValue(key: symbol): Context
}

interface OpenTelemetry {
  propagation?: { fields(): string[] }
  context?: { active(): Context; with<T>(context: Context, fn: () => T): T }
}

/** The little of dd-trace that is used here. */
interface Datadog {
  scope(): { active(): { context(): DatadogContext } | null }
}

interface DatadogContext {
  toTraceparent?(): string
  getTag?(name: string): unknown
  readonly _tags?: Record<string, unknown>
}

const API: unique symbol = Symbol.for('opentelemetry.js.api.1')
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN')
/** Where the http instrumentation keeps the span of the incoming request, sampled or not. */
const RPC_METADATA = Symbol.for('OpenTelemetry SDK Context Key RPC_METADATA')
const SUPPRESS_TRACING = Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING')
const SERVER_KIND = 1

const globals = globalThis as { [API]?: OpenTelemetry; _ddtrace?: Datadog }
const traceBySpan = new WeakMap<Span, Trace | undefined>()

/** The ids for a line written now: an active OpenTelemetry span's, unless the run keeps to another trace. */
export function activeTrace(run: Run | undefined): Trace | undefined {
  const api = globals[API]
  const span = api && spanTrace(api, activeSpan)
  if (!span || !run) return span ?? run
  const keepsOwn = run.isGiven
    ? span.traceId !== run.traceId
    : run.isSpanGiven
      ? span.traceId !== run.span.traceId
      : span.traceId === run.strayTraceId
  return keepsOwn ? run : span
}

export function hasOtherTracer(): boolean {
  return globals[API] !== undefined || globals._ddtrace !== undefined
}

/** The ids of the request's span: a server's, or any of a trace that the request's headers name, as `isNamed` says. */
export function serverTrace(isNamed: (traceId: string) => boolean): Trace | undefined {
  const api = globals[API]
  if (!api) return datadogRequest()
  const active = spanTrace(api, activeSpan)
  return spanTrace(api, serverSpan) ?? (active && isNamed(active.traceId) ? active : datadogRequest())
}

/** Sentry sets up an SDK with a header of its own. What that samples is no word to those who read `traceparent`. */
export function isSentrySdk(): boolean {
  return globals[API]?.propagation?.fields().includes('sentry-trace') === true
}

/** Calls `fn` outside any run, and with no active span, whose ids would stand in for the run's. */
export function detached<T>(fn: () => T): T {
  const manager = globals[API]?.context
  return within(undefined, () => (manager ? manager.with(manager.active().deleteValue(SPAN), fn) : fn()))
}

/**
 * Calls `fn` as an SDK calls its own exporters: with no active span, and instrumentation off. Lines logged there carry
 * their run's own ids, and a request made there gets no span, whose line would make another request.
 */
export function untraced<T>(fn: () => T): T {
  const manager = globals[API]?.context
  return manager ? manager.with(manager.active().deleteValue(SPAN).setValue(SUPPRESS_TRACING, true), fn) : fn()
}

function activeSpan(context: Context): Span | undefined {
  return context.getValue(SPAN) as Span | undefined
}

function serverSpan(context: Context): Span | undefined {
  const active = activeSpan(context)
  const metadata = context.getValue(RPC_METADATA) as { span?: Span } | undefined
  return metadata?.span ?? (active?.kind === SERVER_KIND ? active : undefined)
}

function spanTrace(api: OpenTelemetry, find: (context: Context) => Span | undefined): Trace | undefined {
  try {
    const span = api.context && find(api.context.active())
    if (span && !traceBySpan.has(span)) traceBySpan.set(span, traceOf(span))
    return span && traceBySpan.get(span)
  } catch {
    return undefined
  }
}

function traceOf(span: Span): Trace | undefined {
  const { traceId, spanId, traceFlags, traceState } = span.spanContext()
  if (!isTraceId(traceId) || !isSpanId(spanId)) return undefined
  const ids = { traceId, spanId, parentSpanId: span.parentSpanContext?.spanId }
  if (isSentrySdk()) return { ...ids, span: { ...ids, flags: 1 } }
  return { ...ids, span: { ...ids, flags: traceFlags & 3, state: traceState?.serialize() } }
}

function datadogRequest(): Trace | undefined {
  try {
    const context = globals._ddtrace?.scope().active()?.context()
    if (!context || (context.getTag?.('span.kind') ?? context._tags?.['span.kind']) !== 'server') return undefined
    const [, traceId, spanId] = context.toTraceparent?.().split('-') ?? []
    if (!isTraceId(traceId) || !isSpanId(spanId)) return undefined
    // It decides on sampling only when it first sends a header itself.
    return { traceId, spanId, span: { traceId, spanId, flags: 1 } }
  } catch {
    return undefined
  }
}
