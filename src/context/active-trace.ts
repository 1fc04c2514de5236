import type { Trace } from '../record/record.js'
import { isSpanId, isTraceId } from './ids.js'
import type { Run } from './run.js'

/** The little of @opentelemetry/api that is read here, through the globals that all its copies share. */
interface Span {
  spanContext(): { traceId: string; spanId: string; traceFlags: number; traceState?: { serialize(): string } }
  parentSpanContext?: { spanId?: string }
}

interface OpenTelemetry {
  context?: { active(): { getValue(key: symbol): Span | undefined } }
}

const API: unique symbol = Symbol.for('opentelemetry.js.api.1')
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN')

const globals = globalThis as { [API]?: OpenTelemetry }
const traceBySpan = new WeakMap<Span, Trace | undefined>()

/** The ids for a line written now: an active OpenTelemetry span's, unless the run was given another trace's. */
export function activeTrace(run: Run | undefined): Trace | undefined {
  const api = globals[API]
  const span = api && spanTrace(api)
  return span && (!run?.isGiven || run.traceId === span.traceId) ? span : run
}

function spanTrace(api: OpenTelemetry): Trace | undefined {
  try {
    const span = api.context?.active().getValue(SPAN)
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
  return { ...ids, span: { ...ids, flags: traceFlags & 3, state: traceState?.serialize() } }
}
