import { quote, toJson, unquote } from '../../json/quote.js'
import type { LogRecord } from '../../record/record.js'
import { guardObjects } from './ecs-objects.js'
import { errorAt, withType } from './errors.js'
import { jsonOf, type Members } from './members.js'
import { addNestedRunId, requestIn } from './request.js'

const IPV4 = /^(?:(?:25[0-5]|(?:2[0-4]|1\d|[1-9])?\d)(?:\.(?!$)|$)){4}$/

export function adaptToEcs(details: Members, record: LogRecord): void {
  guardObjects(details)
  addNestedRunId(details, record)
  // The other way round: ECS has a list of words here.
  const tags = details.get('tags')
  if (tags !== undefined && /^\[?\{/.test(jsonOf(tags))) details.moveAside('tags')

  const error = errorAt(details, details.has('error') ? 'error' : 'err')
  if (error) details.set('error', withType(error).set('stack', undefined).set('stack_trace', error.get('stack')))

  const request = requestIn(details)
  if (!request) return
  const { method, url, status, address, durationMs } = request
  details.add('http.request.method', method)
  details.add('http.response.status_code', status)
  details.add('url.original', url)
  const path = /^(?:\w+:\/\/[^/?#]*)?(\/[^?#]*)/.exec(unquote(jsonOf(url)))?.[1]
  details.add('url.path', path && quote(path))
  details.add('client.address', address)
  // A forwarded address is the client's word, and Elasticsearch rejects a document whose `ip` is not one.
  if (address !== undefined && isIp(unquote(jsonOf(address)))) details.add('client.ip', address)
  details.add('event.duration', toJson(Math.round(durationMs * 1e6)))
}

function isIp(address: string): boolean {
  return IPV4.test(address) || (/^[\da-f:.]+$/i.test(address) && URL.canParse(`http://[${address}]`))
}
