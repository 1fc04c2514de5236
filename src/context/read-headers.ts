import { type B3State, CARRIED, type Carried } from './carried.js'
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

type Caller = Omit<HopContext, 'spanId'> & { b3State?: B3State | undefined }
type Header = (name: string) => string | undefined

const LONGEST_HEADER = 16_384
const KNOWN_NAME = /^(?:trace(?:parent|state)|b3|baggage|x-(?:b3-\w+|(?:amzn-)?trace-id|request-id))$/i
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
  const hop: HopContext & { [CARRIED]?: Carried } = { spanId: newSpanId() }
  try {
    const header = headers ? reader(headers) : undefined
    if (!header) return hop
    const caller = callerIn(header)
    // Only a format with a span of its own says how that span is sampled.
    const { b3State, ...ids } = caller?.parentSpanId ? caller : { ...b3Alone(header), ...caller }
    Object.assign(hop, ids)
    const requestId = plainId(header('x-request-id') ?? '')?.traceId
    const carried = {
      b3State,
      requestId: requestId === ids.traceId ? undefined : requestId,
      baggage: header('baggage'),
    }
    if (b3State || carried.requestId || carried.baggage) hop[CARRIED] = carried
  } catch {
    // Headers that cannot be read carry no trace.
  }
  return hop
}

function callerIn(header: Header): Caller | undefined {
  for (const [name, read] of FORMATS) {
    const value = header(name)
    const caller = value && read(value, header)
    if (caller) return caller
  }
  return undefined
}

/** `undefined` when one look at the names shows that none is of use, as for most requests from outside. */
function reader(headers: object): Header | undefined {
  const { get } = headers as { get?: unknown }
  if (typeof get === 'function') return name => textOf(get.call(headers, name))
  let values: Map<string, unknown> | undefined
  for (const name in headers) {
    const first = name.charCodeAt(0) | 32
    // `t`, `b` or `x`: most names need no pattern.
    if ((first !== 0x74 && first !== 0x62 && first !== 0x78) || !KNOWN_NAME.test(name)) continue
    values ??= new Map()
    values.set(name.toLowerCase(), (headers as Record<string, unknown>)[name])
  }
  return values && (name => textOf(values.get(name)))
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
  const [, traceId, spanId, state] = B3.exec(firstOf(value)) ?? []
  return b3(traceId, spanId, state as B3State | undefined)
}

function b3Multi(value: string, header: Header): Caller | undefined {
  return b3(firstOf(value), firstOf(header('x-b3-spanid')), multiState(header))
}

function b3(id: string | undefined, parentSpanId: string | undefined, state: B3State = 'defer'): Caller | undefined {
  const traceId = id?.length === 16 ? id.padStart(32, '0') : id
  return isTraceId(traceId) && isSpanId(parentSpanId)
    ? { traceId, parentSpanId, traceFlags: Number(state !== '0'), b3State: state }
    : undefined
}

/** B3 may send a sampling state with no ids. */
function b3Alone(header: Header): Caller {
  const single = firstOf(header('b3'))
  const b3State = single === '0' || single === '1' || single === 'd' ? single : multiState(header)
  return b3State === '0' ? { b3State, traceFlags: 0 } : { b3State }
}

function multiState(header: Header): B3State | undefined {
  if (firstOf(header('x-b3-flags')) === '1') return 'd'
  const sampled = firstOf(header('x-b3-sampled'))
  return sampled === '0' || sampled === 'false' ? '0' : sampled === '1' || sampled === 'true' ? '1' : undefined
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
  const sampled = field('Sampled')
  if (!isTraceId(traceId)) return undefined
  return {
    traceId,
    ...(isSpanId(parentSpanId) && { parentSpanId }),
    ...(sampled !== undefined && { traceFlags: Number(sampled !== '0') }),
  }
}
