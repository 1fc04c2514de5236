import { quote } from '../../json/quote.js'
import type { LogRecord } from '../../record/record.js'
import { isString, jsonOf, type Members, membersOf, type Value } from './members.js'

/** What a request line or an outgoing call's line says. Readers type these fields, so a value of another type is left out. */
interface RequestFacts {
  readonly method: Value
  readonly url: Value
  readonly durationMs: number
  readonly status: Value | undefined
  /** The client as the framework has judged it, or else the peer. */
  readonly address: Value | undefined
}

export function requestIn(details: Members): RequestFacts | undefined {
  const durationMs = numberOf(details.get('durationMs'))
  const request = durationMs >= 0 ? membersOf(details.get('req')) : undefined
  const [method, url, ip] = [request?.get('method'), request?.get('url'), request?.get('ip')]
  if (!isString(method) || !isString(url)) return undefined
  const status = membersOf(details.get('res'))?.get('status')
  const address = isString(ip) || (ip !== undefined && jsonOf(ip) !== 'null') ? ip : request?.get('remoteAddress')
  return {
    method,
    url,
    durationMs,
    status: Number.isInteger(numberOf(status)) ? status : undefined,
    address: isString(address) ? address : undefined,
  }
}

function numberOf(value: Value | undefined): number {
  return value === undefined ? Number.NaN : Number(jsonOf(value))
}

export function isInNestedRun({ trace }: LogRecord): boolean {
  return trace !== undefined && trace.traceId !== trace.span.traceId
}

/** For a shape whose trace is the request's. */
export function addNestedRunId(details: Members, record: LogRecord): void {
  if (!record.trace || !isInNestedRun(record)) return
  details.moveAside('traceId')
  details.add('traceId', quote(record.trace.traceId))
}
