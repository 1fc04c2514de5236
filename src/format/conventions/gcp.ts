import type { LogRecord } from '../../record/record.js'
import { errorAt } from './errors.js'
import { add, type Members, moveAside } from './members.js'
import { requestIn } from './request.js'

export function adaptToGcp(details: Members, { trace }: LogRecord): void {
  add(details, 'stack_trace', (errorAt(details, 'error') ?? errorAt(details, 'err'))?.stack)

  const request = requestIn(details)
  if (request) {
    const { method, url, status, address, durationMs } = request
    const latency = `${(durationMs / 1000).toFixed(6)}s`
    add(details, 'httpRequest', { requestMethod: method, requestUrl: url, status, remoteIp: address, latency })
  }

  // Cloud Logging's trace is the request's, so a nested run's own id needs a key.
  if (trace && trace.traceId !== trace.span.traceId) {
    moveAside(details, 'traceId')
    add(details, 'traceId', trace.traceId)
  }
}
