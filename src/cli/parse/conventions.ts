// Turns other shapes' and loggers' ways with times, levels, errors and ids into ours.
import type { ShapeName } from '../../format/shapes.js'
import { isLoggedError, isObject, type LogInfo } from '../../record/info.js'
import { BUILT_IN_RANKS, levelNamed } from '../../rules/levels.js'

export interface ParsedRecord {
  readonly info: LogInfo
  /** `NaN` for a record without a time. */
  readonly time: number
  /** `undefined` for a level that is not known here. */
  readonly rank: number | undefined
}

const UTC_MILLISECONDS = /^.{10}T.{8}\.\d{3}Z$/
const LEVEL_BY_RANK: ReadonlyMap<number, string> = new Map([...BUILT_IN_RANKS].map(([name, rank]) => [rank, name]))
const LEVEL_BY_SEVERITY: Readonly<Record<string, string>> = {
  warning: 'warn',
  critical: 'fatal',
  alert: 'fatal',
  emergency: 'fatal',
}

/** Completes a record whose core fields are in place, and whose other keys are in `details`. */
export function logged(info: LogInfo, shape: ShapeName): ParsedRecord {
  const meta: Partial<LogInfo['meta']> = info.meta
  if (shape !== 'nlogs') restore(info, shape)
  meta.timestamp ??= new Date(Number.NaN)
  meta.category ??= meta.service || 'default'
  const { level } = info.meta
  const rank =
    BUILT_IN_RANKS.get(level) ??
    BUILT_IN_RANKS.get(levelNamed(level, BUILT_IN_RANKS) ?? '') ??
    Number(level || undefined)
  return { info, time: meta.timestamp.getTime(), rank: Number.isNaN(rank) ? undefined : rank }
}

let lastDate: { readonly value: unknown; readonly date: Date } = { value: undefined, date: new Date(0) }
let lastSecond = { text: '', time: Number.NaN }

/** Records of one millisecond share their Date. */
export function dateOf(value: string | number): Date {
  if (value !== lastDate.value) lastDate = { value, date: new Date(timeOf(value)) }
  return lastDate.date
}

/** A number this small counts seconds. `Date.parse`, which is slow, is asked once for each second of the usual form. */
function timeOf(value: string | number): number {
  if (typeof value === 'number') return value < 1e11 ? value * 1000 : value
  if (!UTC_MILLISECONDS.test(value)) return Date.parse(value)
  const text = value.slice(0, 19)
  if (text !== lastSecond.text) lastSecond = { text, time: Date.parse(`${text}Z`) }
  return lastSecond.time + Number(value.slice(20, 23))
}

export function levelOf(value: string | number, shape: ShapeName): string {
  if (typeof value === 'number') return LEVEL_BY_RANK.get(value) ?? String(value)
  const level = value.toLowerCase()
  return shape === 'gcp' && Object.hasOwn(LEVEL_BY_SEVERITY, level) ? (LEVEL_BY_SEVERITY[level] as string) : level
}

function restore({ meta, details, message }: LogInfo, shape: ShapeName): void {
  const { err, error, stack, name, trace_id: traceId, span_id: spanId } = details
  if (isLoggedError(err) && error === undefined && shape !== 'flat') {
    details.error = withName(err)
    delete details.err
  } else if (isObject(error) && typeof error.stack_trace === 'string') {
    const { stack_trace: stack, ...rest } = error
    details.error = withName({ ...rest, stack })
  } else if (typeof stack === 'string' && error === undefined && meta.category === undefined) {
    const [, name = 'Error', text = message] = /^([\w$]+): (.*)/.exec(stack) ?? []
    details.error = { name, message: text, stack }
    delete details.stack
  }
  if (shape === 'gcp' && isLoggedError(details.error) && details.stack_trace === details.error.stack)
    delete details.stack_trace
  if (shape === 'pino' && meta.category === undefined && typeof name === 'string') {
    meta.category = name
    delete details.name
  }
  if (meta.traceId === undefined && typeof traceId === 'string') meta.traceId = traceId
  if (meta.spanId === undefined && typeof spanId === 'string') meta.spanId = spanId
}

function withName(error: Record<string, unknown>): Record<string, unknown> {
  if (error.name !== undefined || typeof error.type !== 'string') return error
  const { type, _type, ...rest } = error
  return { name: type, ...rest, ...(_type !== undefined && { type: _type }) }
}
