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

const FORMATS: readonly ((header: Header) => Caller | undefined)[] = [
  w3c,
  b3Single,
  b3Multi,
  header => plainId(header('x-trace-id')),
  header => plainId(header('x-request-id')),
  xRay,
]

/** Takes the first format that is valid. Never throws. */
export function readHeaders(headers: IncomingHeaders): HopContext {
  try {
    const header = reader(headers ?? {})
    for (const read of FORMATS) {
      const caller = read(header)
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
  return name => textOf(values[otherCase.find(key => key.toLowerCase() === name) ?? name])
}

function textOf(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined
  // Lists come from gRPC and repeated headers, and Buffers from Kafka; String() joins or decodes them.
  const text = String(value)
  return text.length > LONGEST_HEADER ? undefined : text.trim()
}

function w3c(header: Header): Caller | undefined {
  const [, version, traceId, parentSpanId, flags = '', tail] = TRACEPARENT.exec(header('traceparent') ?? '') ?? []
  if (!isTraceId(traceId) || !isSpanId(parentSpanId) || (version === '00' && tail !== undefined)) return undefined
  const traceState = cleanTraceState(header('tracestate'))
  return { traceId, parentSpanId, traceFlags: Number.parseInt(flags, 16) & 3, ...(traceState && { traceState }) }
}

function b3Single(header: Header): Caller | undefined {
  const [, traceId, spanId, sampling] = B3.exec(firstOf(header('b3'))) ?? []
  return b3(traceId, spanId, sampling !== '0')
}

function b3Multi(header: Header): Caller | undefined {
  const traceId = firstOf(header('x-b3-traceid'))
  if (traceId === '') return undefined
  const isSampled = firstOf(header('x-b3-flags')) === '1' || !['0', 'false'].includes(firstOf(header('x-b3-sampled')))
  return b3(traceId, firstOf(header('x-b3-spanid')), isSampled)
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

function plainId(id: string | undefined): Caller | undefined {
  return id !== undefined && REQUEST_ID.test(id) ? { traceId: id } : undefined
}

/** A load balancer sends `Root` alone, so the other fields are optional. */
function xRay(header: Header): Caller | undefined {
  const value = header('x-amzn-trace-id')
  if (value === undefined || value.includes(',')) return undefined
  const field = (name: string): string | undefined => new RegExp(`(?:^|;)\\s*${name}=([^;]*)`).exec(value)?.[1]?.trim()
  const traceId = /^1-([0-9a-f]{8})-([0-9a-f]{24})$/
    .exec(field('Root')?.toLowerCase() ?? '')
    ?.slice(1)
    .join('')
  const parentSpanId = field('Parent')?.toLowerCase()
  if (!isTraceId(traceId)) return undefined
  return { traceId, ...(isSpanId(parentSpanId) && { parentSpanId }), traceFlags: Number(field('Sampled') !== '0') }
}
