import { quote, toJson, unquote } from '../../json/quote.js'
import { guardObjects } from './ecs-objects.js'
import { errorAt, withType } from './errors.js'
import { add, jsonOf, type Members, moveAside, type Value } from './members.js'
import { requestIn } from './request.js'

const IPV4 = /^(?:(?:25[0-5]|(?:2[0-4]|1\d|[1-9])?\d)(?:\.(?!$)|$)){4}$/

export function adaptToEcs(details: Members): void {
  guardObjects(details)
  // The other way round: ECS has a list of words here.
  const tags = details.get('tags')
  if (tags !== undefined && /^\[?\{/.test(jsonOf(tags))) moveAside(details, 'tags')

  const error = errorAt(details, details.has('error') ? 'error' : 'err')
  if (error) {
    const typed = withType(error)
    typed.delete('stack')
    details.set('error', typed.set('stack_trace', error.get('stack') as Value))
  }

  const request = requestIn(details)
  if (!request) return
  const { method, url, status, address, durationMs } = request
  add(details, 'http.request.method', method)
  add(details, 'http.response.status_code', status)
  add(details, 'url.original', url)
  const path = /^(?:\w+:\/\/[^/?#]*)?(\/[^?#]*)/.exec(unquote(jsonOf(url)))?.[1]
  add(details, 'url.path', path && quote(path))
  add(details, 'client.address', address)
  // A forwarded address is the client's word, and Elasticsearch rejects a document whose `ip` is not one.
  if (address !== undefined && isIp(unquote(jsonOf(address)))) add(details, 'client.ip', address)
  add(details, 'event.duration', toJson(Math.round(durationMs * 1e6)))
}

function isIp(address: string): boolean {
  return IPV4.test(address) || (/^[\da-f:.]+$/i.test(address) && URL.canParse(`http://[${address}]`))
}
