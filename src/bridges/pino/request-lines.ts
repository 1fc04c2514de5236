// Fastify, pino-http and hapi-pino each log a request. Where nlogs does too, their lines become part of ours.
import type { Call } from '../../call/call.js'
import { currentRun } from '../../context/run.js'
import { quietly } from '../../patch/wrap.js'
import { isObject } from '../../record/info.js'
import type { LineFacts } from './internals.js'

const STARTS: readonly unknown[] = ['incoming request', 'request start']
const ENDS: readonly unknown[] = ['request completed', 'request errored', 'request aborted']
/** What our line says in its own way. */
const SAID: readonly string[] = ['req', 'res', 'responseTime']
/** pino-http makes this error up for a 500 that it knows nothing of. */
const MADE_UP = /^failed with status code \d+$/

interface Response {
  readonly raw?: Response
  readonly statusCode?: number
  readonly setHeader?: unknown
}

export function isMergedIntoOurs({ lastObj, lastMsg }: LineFacts, errorKey: string, read: () => Call): boolean {
  const served = currentRun()?.served
  if (!served || !lastObj) return false
  const merge = (): boolean => {
    const kind = kindOf(lastObj, lastMsg, lastObj[errorKey])
    const { request } = served
    // One that comes after ours is kept, if it has more to say.
    if (!kind || !request) return kind === 'end' && Object.keys(lastObj).every(key => saysNothing(key, lastObj[key]))
    const { res: _res, responseTime: _time, error, ...fields } = read().fields ?? {}
    const isReal = error !== undefined && !MADE_UP.test((error as Error).message)
    request.merge(isReal ? { ...fields, error } : fields, kind === 'end')
    return true
  }
  return quietly(merge) ?? false
}

/** Even where the app hides such a line, ours needs the masks that it has. */
export function tellsOfRequest([given, message]: readonly unknown[]): boolean {
  const isKnown = typeof message === 'string' && (STARTS.includes(message) || ENDS.includes(message))
  return isKnown && isObject(given) && currentRun()?.served?.request !== undefined
}

function kindOf(
  given: Record<string, unknown>,
  message: unknown,
  error: unknown,
): 'start' | 'error' | 'end' | undefined {
  // hapi-pino has bound the request by then.
  if (STARTS.includes(message) && (given.req || Object.values(given).every(value => value === undefined)))
    return 'start'
  const response = Object.values(given).find(isResponse)
  if (!response) return undefined
  if (ENDS.includes(message) || 'responseTime' in given) return 'end'
  return error instanceof Error && error.message === message && Number(response.statusCode) >= 500 ? 'error' : undefined
}

/** A server's, and not what a call of the app's was answered with. */
function isResponse(value: unknown): value is Response {
  const response = value as Response | null | undefined
  return typeof response === 'object' && typeof (response?.raw ?? response)?.setHeader === 'function'
}

function saysNothing(key: string, value: unknown): boolean {
  return value === undefined || SAID.includes(key)
}
