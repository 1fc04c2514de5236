import { textFormatter } from '../../format/text.js'
import { type LogInfo, valueAt } from '../../record/info.js'
import { BUILT_IN_RANKS, levelNamed } from '../../rules/levels.js'
import { AllowList } from '../../rules/list.js'
import type { Category } from '../../rules/pattern.js'
import { readThresholds, thresholdFor } from '../../rules/thresholds.js'
import { option, readDuration, rejection, unquote } from '../../settings/values.js'
import type { ParsedRecord } from '../parse/conventions.js'

export type Filter = (record: ParsedRecord) => boolean

interface FilterFlags {
  readonly level?: string | undefined
  readonly category?: readonly string[] | undefined
  readonly trace?: string | undefined
  readonly since?: string | undefined
  readonly until?: string | undefined
  readonly where?: readonly string[] | undefined
  readonly grep?: readonly string[] | undefined
  readonly strict?: boolean | undefined
}

const CATEGORIES_KEPT = 10_000

/** Cheap tests come first. */
export function readFilter({
  level,
  category,
  trace,
  since,
  until,
  where = [],
  grep = [],
  strict,
}: FilterFlags): Filter | undefined {
  const from = option('--since', since, readMoment)
  const to = option('--until', until, readMoment)
  const tests: (Filter | undefined)[] = [
    from === undefined ? undefined : ({ time }) => time >= from,
    to === undefined ? undefined : ({ time }) => time <= to,
    option('--level', level, byLevel),
    option('--category', category, byCategory),
    trace === undefined ? undefined : ({ info }) => idsOf(info).some(startsWith(trace)),
    ...where.map(test => option('--where', test, () => byComparison(test))),
    ...grep.map(byText),
  ]
  const given = tests.filter(test => test !== undefined)
  return given.length > 0 || strict ? record => given.every(test => test(record)) : undefined
}

/** The ids of a record's run and of the runs around it, outermost first. */
export function idsOf({ meta, details }: LogInfo): string[] {
  const outer = Array.isArray(details._traceIds) ? details._traceIds.filter(id => typeof id === 'string') : []
  return meta.traceId === undefined ? outer : [...outer, meta.traceId]
}

export function startsWith(prefix: string): (id: string) => boolean {
  const lower = prefix.toLowerCase()
  return id => id.slice(0, lower.length).toLowerCase() === lower
}

function byLevel(value: unknown): Filter {
  const thresholds = readThresholds(value, BUILT_IN_RANKS, problem => {
    throw new TypeError(problem)
  })
  const thresholdOf = perCategory(category => thresholdFor(thresholds, category) ?? { min: -Infinity, max: Infinity })
  return ({ info, rank }) => {
    const { min, max } = thresholdOf(info.meta)
    return rank === undefined ? min !== Infinity : rank >= min && rank <= max
  }
}

function byCategory(value: unknown): Filter {
  const list = new AllowList(value)
  const admits = perCategory(category => list.admits(category))
  return ({ info }) => admits(info.meta)
}

function perCategory<T>(decide: (category: Category) => T): (meta: LogInfo['meta']) => T {
  const decided = new Map<string, T>()
  return ({ category, module, service }) => {
    const key = `${module}\n${service}\n${category}`
    if (decided.size >= CATEGORIES_KEPT) decided.clear()
    const decision =
      decided.get(key) ??
      decide({ name: category, package: module ?? service, isApp: module === undefined, isDependency: false })
    decided.set(key, decision)
    return decision
  }
}

function readMoment(value: unknown): number {
  const text = unquote(String(value))
  const [, hours, minutes, seconds = 0] = /^(\d\d?):(\d\d)(?::(\d\d))?$/.exec(text) ?? []
  if (hours) return new Date().setHours(Number(hours), Number(minutes), Number(seconds), 0)
  // Alone, a date would be read as UTC, unlike a date with a time.
  const date = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(text.length === 10 ? `${text}T00:00` : text) : Number.NaN
  if (!Number.isNaN(date)) return date
  if (/^[\d.]+ *[a-z]+(?: ago)?$/i.test(text)) return Date.now() - readDuration(text.replace(/ ago$/i, ''))
  throw rejection(value, 'a date such as 2026-03-01T09:30, a time such as 09:30, or a duration such as 15m')
}

function byComparison(test: string): Filter {
  const [, typed, operator = '', rest = ''] = /^([^=!<>]+)(==?|!=|>=?|<=?)(.*)$/s.exec(test) ?? []
  const path = typed?.trim().replace(/\[(\d+)\]/g, '.$1')
  if (!path) throw rejection(test, 'a test such as details.userId=42')
  const wanted = unquote(rest)
  // Levels have an order of their own.
  const wantedRank = /^(?:meta\.)?level$/.test(path)
    ? BUILT_IN_RANKS.get(levelNamed(wanted, BUILT_IN_RANKS) ?? '')
    : undefined
  return ({ info, rank = Number.NaN }) => {
    const found = [info, info.details, info.meta].map(data => valueAt(data, path)).find(value => value !== undefined)
    const orders = wantedRank ? [rank - wantedRank] : [found].flat().map(value => compare(value, wanted))
    if (operator === '!=') return !orders.includes(0)
    return orders.some(
      order =>
        (order === 0 && operator.includes('=')) ||
        (order < 0 && operator[0] === '<') ||
        (order > 0 && operator[0] === '>'),
    )
  }
}

/** Below, at or above zero, or `NaN` where the two have no order. Numbers compare as numbers, also when in quotes. */
function compare(value: unknown, wanted: string): number {
  if (value instanceof Date) return value.getTime() - Date.parse(wanted)
  if (value === undefined || (typeof value === 'object' && value !== null)) return Number.NaN
  const text = String(value)
  if (text === wanted) return 0
  const [left, right] = [text, wanted].map(side =>
    /^-?\d*\.?\d+(?:e[+-]?\d+)?$/i.test(side) ? Number(side) : undefined,
  )
  if (left === undefined || right === undefined) return left === right ? (text < wanted ? -1 : 1) : Number.NaN
  // Long ids that differ only past a double's precision are still two ids.
  return left === right && Math.abs(left) > Number.MAX_SAFE_INTEGER ? (text < wanted ? -1 : 1) : left - right
}

/** Searches the line as the `string` format shows it, and the message as it is. */
function byText(pattern: string): Filter {
  const format = textFormatter(undefined)
  const literal = pattern.replace(/[^\w\s]/g, '\\$&')
  let expression: RegExp
  try {
    expression = new RegExp(`(?:${new RegExp(pattern).source})|${literal}`, 'i')
  } catch {
    expression = new RegExp(literal, 'i')
  }
  return ({ info }) => expression.test(info.message) || expression.test(format(info))
}
