import type { SpanContext } from '../platform/contract.js'
import { isSpanId, isTraceId, newSpanId } from './ids.js'
import { cleanTraceState } from './tracestate.js'

export type HeaderFormat = 'w3c' | 'b3' | 'b3multi'

export const HEADER_FORMATS: readonly HeaderFormat[] = ['w3c', 'b3', 'b3multi']

/** A run that is no hop has no span, but every format needs one; it keeps the one made for it. */
const madeSpanIds = new WeakMap<SpanContext, string>()

export function writeHeaders(span: SpanContext, formats: readonly HeaderFormat[]): Record<string, string> {
  const headers: Record<string, string> = {}
  for (const format of formats) Object.assign(headers, headersIn(format, span))
  return headers
}

function headersIn(format: HeaderFormat, span: SpanContext): Record<string, string> {
  const { traceId, flags } = span
  if (!isTraceId(traceId) && (format === 'w3c' || !isSpanId(traceId))) return { 'x-request-id': headerSafe(traceId) }
  const spanId = spanIdOf(span)
  const sampled = String(flags & 1)
  if (format === 'b3') return { b3: `${traceId}-${spanId}-${sampled}` }
  if (format === 'b3multi') return { 'x-b3-traceid': traceId, 'x-b3-spanid': spanId, 'x-b3-sampled': sampled }
  const tracestate = cleanTraceState(span.state)
  return { traceparent: `00-${traceId}-${spanId}-0${flags}`, ...(tracestate && { tracestate }) }
}

function spanIdOf(span: SpanContext): string {
  if (isSpanId(span.spanId)) return span.spanId
  const spanId = madeSpanIds.get(span) ?? newSpanId()
  madeSpanIds.set(span, spanId)
  return spanId
}

/** Percent-encodes what would break a header or read as a repeat of it. */
function headerSafe(id: string): string {
  return id.replace(/[^!-+\--~]+/g, encodeURIComponent).slice(0, 128)
}
