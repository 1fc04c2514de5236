// Turns each JSON shape's ways with times, levels, errors and ids back into ours.
import type { ShapeName } from '../../format/shapes.js'
import { isLoggedError, isObject, type LogInfo } from '../../record/info.js'
import { type Data, NO_CATEGORY, ParsedRecord } from './entry.js'
import { LEVEL_BY_RANK, ownRank } from './levels.js'
import { utcTime } from './times.js'

const LEVEL_BY_SEVERITY: Readonly<Record<string, string>> = {
  warning: 'warn',
  critical: 'fatal',
  alert: 'fatal',
  emergency: 'fatal',
}

const ECS_REQUEST_KEYS = [
  'http.request.method',
  'http.response.status_code',
  'url.original',
  'url.path',
  'client.address',
  'client.ip',
  'event.duration',
]

/** Completes a record of ours whose core fields are in place, and whose other keys are in `details`. */
export function logged(info: LogInfo, shape: ShapeName): ParsedRecord {
  const meta: Partial<LogInfo['meta']> = info.meta
  if (shape !== 'nlogs') restore(info, shape)
  meta.timestamp ??= new Date(Number.NaN)
  meta.category ??= meta.service || NO_CATEGORY
  const record = new ParsedRecord(info, meta.timestamp.getTime(), ownRank(info.meta.level))
  record.isFlat = shape !== 'nlogs'
  return record
}

let lastDate: { readonly value: unknown; readonly date: Date } = { value: undefined, date: new Date(0) }

/** A time as our shapes write it. Records of one millisecond share their Date. */
export function dateOf(value: string | number): Date {
  if (value === lastDate.value) return lastDate.date
  const time = typeof value === 'string' ? (utcTime(value) ?? Number.NaN) : value < 1e11 ? value * 1000 : value
  lastDate = { value, date: new Date(time) }
  return lastDate.date
}

export function levelOf(value: string | number, shape: ShapeName): string {
  if (typeof value === 'number') return LEVEL_BY_RANK.get(value) ?? String(value)
  const level = value.toLowerCase()
  return shape === 'gcp' && Object.hasOwn(LEVEL_BY_SEVERITY, level) ? (LEVEL_BY_SEVERITY[level] as string) : level
}

/** `file:line`, for an object that holds those two and nothing else. */
export function sourceOf(value: Data): string | undefined {
  const place = isObject(value.file) && Object.keys(value).length === 1 ? value.file : value
  const file = place.name ?? place.file
  const isLine = typeof place.line === 'number' || typeof place.line === 'string'
  return typeof file === 'string' && isLine && Object.keys(place).length === 2 ? `${file}:${place.line}` : undefined
}

/** Gives the error its usual key and form, from pino's and bunyan's `err` or from ECS's `stack_trace`. */
export function restoreError(details: Data, isErrTheError: boolean): void {
  const { err, error } = details
  if (isErrTheError && isLoggedError(err) && error === undefined) {
    details.error = withName(err)
    delete details.err
  } else if (isObject(error) && typeof error.stack_trace === 'string' && error.stack === undefined) {
    const { stack_trace: stack, ...rest } = error
    details.error = withName({ ...rest, stack })
  }
}

function restore({ meta, details }: LogInfo, shape: ShapeName): void {
  if (shape === 'ecs') dropEcsCopies(details)
  if (shape === 'gcp') dropGcpCopies(details)
  if (shape === 'ecs' || shape === 'gcp') restoreNestedRun(meta, details)
  restoreError(details, shape !== 'flat')
  if (shape === 'gcp' && isLoggedError(details.error) && details.stack_trace === details.error.stack)
    delete details.stack_trace
  const { trace_id: traceId, span_id: spanId } = details
  if (meta.traceId === undefined && typeof traceId === 'string') meta.traceId = traceId
  if (meta.spanId === undefined && typeof spanId === 'string') meta.spanId = spanId
}

/** A request's fields and an `err` are written a second time, under the keys that ECS has for them. */
function dropEcsCopies(details: Data): void {
  const { req, err, error } = details
  if (isObject(req) && details['event.duration'] !== undefined && details['http.request.method'] === req.method)
    for (const key of ECS_REQUEST_KEYS) delete details[key]
  if (isLoggedError(err) && isObject(error) && error.stack_trace === err.stack && Object.keys(error).length === 3)
    delete details.error
}

/** Google Cloud is given a request a second time. */
function dropGcpCopies(details: Data): void {
  const { req, httpRequest } = details
  if (isObject(req) && isObject(httpRequest) && httpRequest.requestMethod === req.method && httpRequest.latency)
    delete details.httpRequest
}

/** The line of a nested run has the trace of the request around it, and its own id beside that. */
function restoreNestedRun(meta: LogInfo['meta'], details: Data): void {
  const { traceId, _traceIds: outer } = details
  if (typeof traceId !== 'string' || !Array.isArray(outer) || !outer.includes(meta.traceId)) return
  meta.traceId = traceId
  delete details.traceId
}

function withName(error: Data): Data {
  if (error.name !== undefined || typeof error.type !== 'string') return error
  const { type, _type, ...rest } = error
  return { name: type, ...rest, ...(_type !== undefined && { type: _type }) }
}
