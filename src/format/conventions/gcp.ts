import type { LogRecord } from '../../record/record.js'
import { errorAt } from './errors.js'
import { Members } from './members.js'
import { addNestedRunId, requestIn } from './request.js'

export function adaptToGcp(details: Members, record: LogRecord): void {
  details.add('stack_trace', (errorAt(details, 'error') ?? errorAt(details, 'err'))?.get('stack'))

  const request = requestIn(details)
  if (request) {
    const { method, url, status, address, durationMs } = request
    const latency = `"${(durationMs / 1000).toFixed(6)}s"`
    const facts = new Members().add('requestMethod', method).add('requestUrl', url).add('status', status)
    facts.add('remoteIp', address).add('latency', latency)
    details.add('httpRequest', facts)
  }
  addNestedRunId(details, record)
}
