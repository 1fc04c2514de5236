import { quote } from '../../json/quote.js'
import type { LogRecord } from '../../record/record.js'
import { errorAt } from './errors.js'
import { Members } from './members.js'
import { requestIn } from './request.js'

export function adaptToGcp(details: Members, record: LogRecord): void {
  const { trace } = record
  details.add('stack_trace', (errorAt(details, 'error') ?? errorAt(details, 'err'))?.get('stack'))

  const request = requestIn(details)
  if (request) {
    const { method, url, status, address, durationMs } = request
    const latency = `"${(durationMs / 1000).toFixed(6)}s"`
    const facts = new Members().add('requestMethod', method).add('requestUrl', url).add('status', status)
    facts.add('remoteIp', address).add('latency', latency)
    details.add('httpRequest', facts)
  }

  // Cloud Logging's trace is the request's, so a nested run's own id needs a key.
  if (trace && isInNestedRun(record)) {
    details.moveAside('traceId')
    details.add('traceId', quote(trace.traceId))
  }
}

export function isInNestedRun({ trace }: LogRecord): boolean {
  return trace !== undefined && trace.traceId !== trace.span.traceId
}
