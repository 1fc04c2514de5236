import { isSpanId, isTraceId, newSpanId } from './ids.js'
import { cleanTraceState } from './tracestate.js'

/** Headers as Node, fetch, a Map, gRPC metadata or a queue's message gives them. Names may be in any case. */
export type IncomingHeaders = object | null | undefined

/** What `Logger.fromHeaders` gives: the context for the run of one hop. */
export interface HopContext {
  /** Absent when the headers carry no usable id; `Logger.run` then makes a fresh one. */
  traceId?: string
  spanId: string
  parentSpanId?: string
  traceFlags?: number
  traceState?: string
}

type Caller = Omit<HopContext, 'spanId'>
type Header = (name: string) => string | undefined

const LONGEST_HEADER = 16_384
const TRACEPARENT = /^(?!ff)([0-9a-f]{2})-([0-9a-f]{32})-([0-9a-f]{16})-([0-9a-f]{2})(-[^,]{0,512})?$/
const B3 = /^([0-9a-f]+)-([0-9a-f]{16})(?:-([01d])(?:-[0-9a-f]{16})?)?$/
/** Visible ASCII without a comma, which is what Node puts between repeats of a header. */
const REQUEST_ID = /^[!-+\--~]{1,128}$/

/** In the order in which they are tried: each format's main header, and the reader of its value. */
const FORMATS: readonly (readonly [string, (value: string, header: Header) => Caller | undefined])[] = [
  ['traceparent', w3c],
  ['b3', b3Single],
  ['x-b3-traceid', b3Multi],
  ['x-trace-id', plainId],
  ['x-request-id', plainId],
  ['x-amzn-trace-id', xRay],
]

/** Takes the first format that is valid. Never throws. */
export function readHeaders(headers: IncomingHeaders): HopContext {
  try {
    const header = reader(headers ?? {})
    for (const [name, read] of FORMATS) {
      const value = header(name)
      const caller = value && read(value, header)
      if (caller) return { ...caller, spanId: newSpanId() }
    }
  } catch {
    // Headers that cannot be read carry no trace.
  }
  return { spanId: newSpanId() }
}

function reader(headers: object): Header {
  const { get } = headers as { get?: unknown }
  if (typeof get === 'function') return name => textOf(get.call(headers, name))
  const values = headers as Record<string, unknown>
  const otherCase = Object.keys(headers).filter(key => /[A-Z]/.test(key))
  if (otherCase.length === 0) return name => textOf(values[name])
  return name => textOf(values[otherCase.find(key => key.toLowerCase() === name) ?? name])
}

function textOf(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined
  // Lists come from gRPC and repeated headers, and Buffers from Kafka; String() joins or decodes them.
  const text = String(value)
  return text.length > LONGEST_HEADER ? undefined : text.trim()
}

function w3c(value: string, header: Header): Caller | undefined {
  const [, version, traceId, parentSpanId, flags = '', tail] = TRACEPARENT.exec(value) ?? []
  if (!isTraceId(traceId) || !isSpanId(parentSpanId) || (version === '00' && tail !== undefined)) return undefined
  const traceState = cleanTraceState(header('tracestate'))
  return { traceId, parentSpanId, traceFlags: Number.parseInt(flags, 16) & 3, ...(traceState && { traceState }) }
}

function b3Single(value: string): Caller | undefined {
  const [, traceId, spanId, sampling] = B3.exec(firstOf(value)) ?? []
  return b3(traceId, spanId, sampling !== '0')
}

function b3Multi(value: string, header: Header): Caller | undefined {
  const isSampled = firstOf(header('x-b3-flags')) === '1' || !['0', 'false'].includes(firstOf(header('x-b3-sampled')))
  return b3(firstOf(value), firstOf(header('x-b3-spanid')), isSampled)
}

function b3(id: string | undefined, parentSpanId: string | undefined, isSampled: boolean): Caller | undefined {
  const traceId = id?.length === 16 ? id.padStart(32, '0') : id
  return isTraceId(traceId) && isSpanId(parentSpanId)
    ? { traceId, parentSpanId, traceFlags: Number(isSampled) }
    : undefined
}

/** B3, unlike W3C, takes the first of a repeated header. */
function firstOf(value: string | undefined): string {
  return value?.split(',', 1)[0]?.trim() ?? ''
}

function plainId(id: string): Caller | undefined {
  return REQUEST_ID.test(id) ? { traceId: id } : undefined
}

/** A load balancer sends `Root` alone, so the other fields are optional. */
function xRay(value: string): Caller | undefined {
  if (value.includes(',')) return undefined
  const field = (name: string): string | undefined => new RegExp(`(?:^|;)\\s*${name}=([^;]*)`).exec(value)?.[1]?.trim()
  const traceId = /^1-([0-9a-f]{8})-([0-9a-f]{24})$/
    .exec(field('Root')?.toLowerCase() ?? '')
    ?.slice(1)
    .join('')
  const parentSpanId = field('Parent')?.toLowerCase()
  if (!isTraceId(traceId)) return undefined
  return { traceId, ...(isSpanId(parentSpanId) && { parentSpanId }), traceFlags: Number(field('Sampled') !== '0') }
}
