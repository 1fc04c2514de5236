import { ID_WIDTH } from '../../format/text/syntax.js'
import { isObject, type LogInfo } from '../../record/info.js'
import type { ParsedRecord } from '../recognise/entry.js'
import { bytesOf, needleFor } from './needles.js'
import { onRecords, type Test } from './test.js'

const TRACEPARENT = /^(?:traceparent[:=]\s*)?[\da-f]{2}-([\da-f]{32})-[\da-f]{16}-[\da-f]{2}$/i
const GOOGLE_TRACE = /^projects\/[^/]+\/traces\//
const REQUEST_ID_KEYS = ['reqId', 'requestId', 'request_id', 'req_id', 'correlationId', 'correlation_id']

/** The id in what was typed or pasted, which may be a whole `traceparent` or Google Cloud's name for a trace. */
export function readTraceId(typed: string): string {
  const text = typed.trim()
  return TRACEPARENT.exec(text)?.[1] ?? text.replace(GOOGLE_TRACE, '')
}

/** The ids of a record's run and of the runs around it, outermost first. */
export function idsOf({ meta, details }: LogInfo): string[] {
  const outer = Array.isArray(details._traceIds) ? details._traceIds.filter(id => typeof id === 'string') : []
  return meta.traceId === undefined ? outer : [...outer, meta.traceId]
}

/** Finds a record's id that starts with `prefix`, in any case: one of its runs, or else its request's. */
export function idFinder(prefix: string): (record: ParsedRecord) => string | undefined {
  const lower = prefix.toLowerCase()
  const matches = (id: string): boolean => id.slice(0, lower.length).toLowerCase() === lower
  return ({ info, clock }) => {
    const { details } = info
    const ids = idsOf(info)
    if (clock !== undefined && ids.some(id => id.length === ID_WIDTH && lower.startsWith(id.toLowerCase())))
      return prefix
    for (const id of [...REQUEST_ID_KEYS.map(key => details[key]), isObject(details.req) && details.req.id])
      if (typeof id === 'string' || typeof id === 'number') ids.push(String(id))
    return ids.includes(prefix) ? prefix : ids.find(matches)
  }
}

export function byTrace(typed: string): Test {
  const prefix = readTraceId(typed)
  const idIn = idFinder(prefix)
  return {
    judge: onRecords(record => idIn(record) !== undefined),
    needle: /^[\w.:-]+$/.test(prefix) ? new RegExp(bytesOf(prefix), 'gi') : needleFor([prefix]),
  }
}
