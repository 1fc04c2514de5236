// What `nlogs stats` counts. Every part has a bound, so that memory does not grow with the log.
import { fingerprint } from '../../format/fingerprint.js'
import { qualifiedCategory } from '../../format/text.js'
import { errorTitle, isLoggedError } from '../../record/info.js'
import { idsOf } from '../filter/filter.js'
import type { ParsedRecord } from '../parse/conventions.js'
import { durationOf, isFailure, startOf } from './trace-tree.js'

export interface Span {
  readonly id: string
  start: number
  end: number
  hasFailed: boolean
  /** The message of its longest timer, else of its first line. */
  label: string
  longest: number
}

export interface Count {
  lines: number
  errors: number
}

const KEYS_KEPT = 5000
const TIMERS_KEPT = 500
const TRACES_KEPT = 40_000
const SLOWEST_KEPT = 100
const OTHER = '(other)'
const PERIODS_KEPT = 2000
/** Each divides the next, so that periods can be joined. */
const PERIODS_MS: readonly number[] = [1, 5, 10, 30, 60, 300, 600, 1800, 3600, 10_800, 21_600, 86_400].map(
  seconds => seconds * 1000,
)

export class Tally {
  records = 0
  first = Infinity
  last = -Infinity
  readonly levels = new Map<string, Count & { rank: number }>()
  readonly categories = new Map<string, Count>()
  readonly errors = new Map<string, { count: number; category: string; example: string }>()
  /** For each timer, how often each duration came, to three significant digits. */
  readonly timers = new Map<string, Map<number, number>>()
  periodMs = 1000
  periods = new Map<number, Count>()
  private readonly traces = new Map<string, Span>()

  add(record: ParsedRecord): void {
    const { info, time, rank = 0 } = record
    const category = qualifiedCategory(info.meta)
    this.records++
    counted(
      entry(this.levels, info.meta.level, () => ({ lines: 0, errors: 0, rank })),
      record,
    )
    counted(entry(this.categories, category, noCount), record)
    if (isFailure(record)) this.addError(record, category)
    const duration = durationOf(record)
    if (duration !== undefined) this.addDuration(timerName(info.message, category), duration)
    if (Number.isNaN(time)) return
    this.first = Math.min(this.first, time)
    this.last = Math.max(this.last, time)
    counted(entry(this.periods, Math.floor(time / this.periodMs), noCount, Infinity), record)
    while (this.periods.size > PERIODS_KEPT) this.widenPeriods()
    const [id] = idsOf(info)
    if (id !== undefined) this.addToTrace(id, record, duration ?? -1)
  }

  widenPeriods(): void {
    const wider = PERIODS_MS.find(ms => ms > this.periodMs) ?? this.periodMs * 2
    const periods = new Map<number, Count>()
    for (const [index, { lines, errors }] of this.periods) {
      const count = entry(periods, Math.floor((index * this.periodMs) / wider), noCount, Infinity)
      count.lines += lines
      count.errors += errors
    }
    this.periods = periods
    this.periodMs = wider
  }

  slowestTraces(count: number): Span[] {
    return [...this.traces.values()].sort((a, b) => b.end - b.start - (a.end - a.start)).slice(0, count)
  }

  private addError({ info }: ParsedRecord, category: string): void {
    const { error } = info.details
    const text = isLoggedError(error) ? errorTitle(error) : info.message
    const example = detached(text, 200)
    const key = `${category} ${category === 'http' ? routeOf(example) : fingerprint(example)}`
    const isFull = this.errors.size >= KEYS_KEPT
    entry(this.errors, key, () => ({ count: 0, category: isFull ? '' : category, example: isFull ? OTHER : example }))
      .count++
  }

  private addDuration(name: string, duration: number): void {
    const counts = entry(this.timers, name, () => new Map<number, number>(), TIMERS_KEPT)
    const rounded = Number(duration.toPrecision(3))
    counts.set(rounded, (counts.get(rounded) ?? 0) + 1)
  }

  private addToTrace(id: string, record: ParsedRecord, duration: number): void {
    const { traces } = this
    if (traces.size >= TRACES_KEPT) {
      // The older half is taken as finished, and only its slowest matter.
      const slowest = new Set(this.slowestTraces(SLOWEST_KEPT))
      for (const span of [...traces.values()].slice(0, TRACES_KEPT / 2)) if (!slowest.has(span)) traces.delete(span.id)
    }
    const span = entry(
      traces,
      id,
      () => ({ id, start: Infinity, end: -Infinity, hasFailed: false, label: '', longest: -2 }),
      Infinity,
    )
    span.start = Math.min(span.start, startOf(record))
    span.end = Math.max(span.end, record.time)
    span.hasFailed ||= isFailure(record)
    if (duration > span.longest) Object.assign(span, { longest: duration, label: detached(record.info.message, 80) })
  }
}

/** The nearest-rank percentile. */
export function percentile(counts: ReadonlyMap<number, number>, share: number): number {
  const sorted = [...counts].sort(([a], [b]) => a - b)
  let left = Math.ceil(sorted.reduce((sum, [, count]) => sum + count, 0) * share)
  for (const [value, count] of sorted) {
    left -= count
    if (left <= 0) return value
  }
  return Number.NaN
}

/** The value under `key`, made if need be. Keys past the first `most` share one. */
function entry<K, V>(map: Map<K, V>, key: K, create: () => V, most: number = KEYS_KEPT): V {
  let value = map.get(key)
  if (value === undefined) {
    const place = map.size < most ? key : (OTHER as K)
    value = map.get(place) ?? create()
    map.set(place, value)
  }
  return value
}

function noCount(): Count {
  return { lines: 0, errors: 0 }
}

function counted(count: Count, record: ParsedRecord): void {
  count.lines++
  if (isFailure(record)) count.errors++
}

function timerName(message: string, category: string): string {
  const start = detached(message, 200)
  const label = /^(.*?): [\d.]+(?:ms|[smhd])\b/.exec(start)?.[1]
  return `${category}  ${label ?? routeOf(start).replace(/ (?:\d{3}|aborted)$/, '')}`
}

/** `GET /orders/17` and `GET /orders/18` are one route. */
function routeOf(message: string): string {
  return message.replace(/\/(?:\d+|(?=[a-f-]*\d)[\da-f-]{8,})(?=[/ ]|$)/gi, '/:id')
}

/** The start of a text. A plain slice would keep all of a long one in memory. */
function detached(text: string, length: number): string {
  return text.length <= length ? text : [...text.slice(0, length)].join('').toWellFormed()
}
