import { quote } from '../../json/quote.js'
import type { LogRecord } from '../../record/record.js'
import { errorAt } from './errors.js'
import { add, type Members, moveAside } from './members.js'
import { requestIn } from './request.js'

export function adaptToGcp(details: Members, record: LogRecord): void {
  const { trace } = record
  add(details, 'stack_trace', (errorAt(details, 'error') ?? errorAt(details, 'err'))?.get('stack'))

  const request = requestIn(details)
  if (request) {
    const { method, url, status, address, durationMs } = request
    const facts: Members = new Map().set('requestMethod', method).set('requestUrl', url)
    add(facts, 'status', status)
    add(facts, 'remoteIp', address)
    add(facts, 'latency', `"${(durationMs / 1000).toFixed(6)}s"`)
    add(details, 'httpRequest', facts)
  }

  // Cloud Logging's trace is the request's, so a nested run's own id needs a key.
  if (trace && isInNestedRun(record)) {
    moveAside(details, 'traceId')
    add(details, 'traceId', quote(trace.traceId))
  }
}

export function isInNestedRun({ trace }: LogRecord): boolean {
  return trace !== undefined && trace.traceId !== trace.span.traceId
}
