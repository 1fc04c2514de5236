import type { SpanContext } from '../platform/contract.js'
import { cleanBaggage } from './baggage.js'
import type { B3State, PropagatedSpan } from './carried.js'
import { isSpanId, isTraceId, newSpanId } from './ids.js'
import { cleanTraceState } from './tracestate.js'

export type HeaderFormat = 'w3c' | 'b3' | 'b3multi' | 'baggage'

export const HEADER_FORMATS: readonly HeaderFormat[] = ['w3c', 'b3', 'b3multi', 'baggage']

/** A run that is no hop has no span, but every format needs one; it keeps the one made for it. */
const madeSpanIds = new WeakMap<SpanContext, string>()

export function writeHeaders(span: PropagatedSpan, formats: readonly HeaderFormat[]): Record<string, string> {
  const headers: Record<string, string> = {}
  for (const format of formats) Object.assign(headers, headersIn(format, span))
  return headers
}

function headersIn(format: HeaderFormat, span: PropagatedSpan): Record<string, string> {
  const { traceId, carried } = span
  if (format === 'baggage') {
    const baggage = cleanBaggage(carried?.baggage)
    return baggage ? { baggage } : {}
  }
  if (!isTraceId(traceId) && (format === 'w3c' || !isSpanId(traceId))) return { 'x-request-id': headerSafe(traceId) }
  const headers = format === 'w3c' ? w3c(span) : format === 'b3' ? b3Single(span) : b3Multi(span)
  return carried?.requestId ? { ...headers, 'x-request-id': carried.requestId } : headers
}

function w3c(span: PropagatedSpan): Record<string, string> {
  const tracestate = cleanTraceState(span.state)
  return { traceparent: `00-${span.traceId}-${spanIdOf(span)}-0${span.flags}`, ...(tracestate && { tracestate }) }
}

function b3Single(span: PropagatedSpan): Record<string, string> {
  const state = b3StateOf(span)
  return { b3: `${span.traceId}-${spanIdOf(span)}${state === 'defer' ? '' : `-${state}`}` }
}

function b3Multi(span: PropagatedSpan): Record<string, string> {
  const state = b3StateOf(span)
  const ids = { 'x-b3-traceid': span.traceId, 'x-b3-spanid': spanIdOf(span) }
  return state === 'defer' ? ids : state === 'd' ? { ...ids, 'x-b3-flags': '1' } : { ...ids, 'x-b3-sampled': state }
}

/** Debug and defer are kinds of "sampled" that the W3C flags cannot hold. */
function b3StateOf({ flags, carried }: PropagatedSpan): B3State {
  if ((flags & 1) === 0) return '0'
  return carried?.b3State === 'd' || carried?.b3State === 'defer' ? carried.b3State : '1'
}

export function spanIdOf(span: SpanContext): string {
  if (isSpanId(span.spanId)) return span.spanId
  const spanId = madeSpanIds.get(span) ?? newSpanId()
  madeSpanIds.set(span, spanId)
  return spanId
}

/** Percent-encodes what would break a header or read as a repeat of it. */
function headerSafe(id: string): string {
  return id.replace(/[^!-+\--~]+/g, encodeURIComponent).slice(0, 128)
}
