// The span that another tracer has made for the request being served.
import type { Trace } from '../record/record.js'
import { openTelemetry, openTelemetryRequest } from './active-trace.js'
import { isSpanId, isTraceId } from './ids.js'

/** The little of dd-trace that is used here. */
interface Datadog {
  scope(): { active(): { context(): DatadogContext } | null }
}

interface DatadogContext {
  toTraceparent?(): string
  getTag?(name: string): unknown
  readonly _tags?: Record<string, unknown>
}

const globals = globalThis as { _ddtrace?: Datadog }

export function hasOtherTracer(): boolean {
  return openTelemetry() !== undefined || globals._ddtrace !== undefined
}

/** `isNamed` says whether the request's headers hold a trace id. */
export function serverTrace(isNamed: (traceId: string) => boolean): Trace | undefined {
  return openTelemetryRequest(isNamed) ?? datadogRequest()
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
