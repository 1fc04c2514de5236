// What `nlogs stats` counts. Every part has a bound, so that memory does not grow with the log.
import { fingerprint } from '../../format/fingerprint.js'
import { qualifiedCategory } from '../../format/text.js'
import { errorTitle, isLoggedError, isObject } from '../../record/info.js'
import { idsOf } from '../filter/trace-ids.js'
import type { ParsedRecord } from '../recognise/entry.js'
import { durationOf, isCall, isFailure, sampleRateOf, startOf, suppressedBy } from './measures.js'

export interface Span {
  readonly id: string
  start: number
  end: number
  hasFailed: boolean
  /** The message of its longest timer, else of its first line. */
  label: string
  longest: number
}

/** Each line counts for as many as it stands for. */
export interface Count {
  lines: number
  errors: number
}

export interface ErrorKind {
  readonly service: string
  readonly category: string
  /** That of its first line. */
  readonly message: string
  count: number
  first: number
  last: number
  /** That of its latest line to have one. */
  traceId: string | null
}

export interface Timer extends Count {
  readonly service: string
  readonly name: string
  /** How often each duration came, to three significant digits. */
  readonly durations: Map<number, number>
}

const KEYS_KEPT = 5000
const TIMERS_KEPT = 500
const TRACES_KEPT = 20_000
const SLOWEST_KEPT = 100
const LONGEST_NAME = 200
const OTHER = '(other)'
const PERIODS_KEPT = 2000
/** Each divides the next, so that periods can be joined. */
const PERIODS_MS: readonly number[] = [1, 5, 10, 30, 60, 300, 600, 1800, 3600, 10_800, 21_600, 86_400].map(
  seconds => seconds * 1000,
)

export class Tally {
  records = 0
  /** The lines that the records stand for. */
  lines = 0
  /** The records that sampling kept by chance, and the lines that they stand for. */
  readonly sampled = { records: 0, lines: 0 }
  /** The records that stand for lines which throttling did not write, and those lines. */
  readonly suppressed = { records: 0, lines: 0 }
  first = Infinity
  last = -Infinity
  readonly levels = new Map<string, Count & { rank: number }>()
  readonly services = new Map<string, Count>()
  readonly categories = new Map<string, Count>()
  readonly errors = new Map<string, ErrorKind>()
  readonly routes = new Map<string, Timer>()
  readonly timers = new Map<string, Timer>()
  periodMs = 1000
  periods = new Map<number, Count>()
  private readonly kindByMessage = new Map<string, string>()
  private readonly traces = new Map<string, Span>()

  add(record: ParsedRecord): void {
    const { info, time, rank = 0 } = record
    const category = qualifiedCategory(info.meta)
    const weight = this.weigh(record)
    const errors = isFailure(record) ? weight : 0
    const count = (total: Count): void => {
      total.lines += weight
      total.errors += errors
    }
    count(entry(this.levels, info.meta.level, () => ({ lines: 0, errors: 0, rank })))
    count(entry(this.services, info.meta.service, noCount))
    count(entry(this.categories, category, noCount))
    if (errors > 0) this.addError(record, category, weight)
    const duration = durationOf(record)
    if (duration !== undefined) {
      const timer = this.timerOf(record, category)
      const rounded = Number(duration.toPrecision(3))
      timer.durations.set(rounded, (timer.durations.get(rounded) ?? 0) + weight)
      count(timer)
    }
    if (Number.isNaN(time)) return
    this.first = Math.min(this.first, time)
    this.last = Math.max(this.last, time)
    count(entry(this.periods, Math.floor(time / this.periodMs), noCount, Infinity))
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

  /** How many lines a record stands for. */
  private weigh(record: ParsedRecord): number {
    const [suppressed, rate] = [suppressedBy(record), sampleRateOf(record)]
    const weight = (suppressed ?? 1) / rate
    this.records++
    this.lines += weight
    if (rate < 1) {
      this.sampled.records++
      this.sampled.lines += weight
    }
    if (suppressed !== undefined) {
      this.suppressed.records++
      this.suppressed.lines += suppressed
    }
    return weight
  }

  private addError(record: ParsedRecord, category: string, weight: number): void {
    const { info, time } = record
    const { service } = info.meta
    const { error } = info.details
    const example = (isLoggedError(error) ? errorTitle(error) : info.message).slice(0, LONGEST_NAME)
    // A count of throttled lines has their message, and not their error.
    const said = `${service} ${category} ${fingerprint(info.message.slice(0, LONGEST_NAME))}`
    const key =
      (suppressedBy(record) !== undefined && this.kindByMessage.get(said)) ||
      `${service} ${category} ${category === 'http' && !error ? routeOf(example) : fingerprint(example)}`
    if (this.kindByMessage.size >= TRACES_KEPT) this.kindByMessage.clear()
    if (this.kindByMessage.get(said) !== key) this.kindByMessage.set(detached(said), detached(key))
    const kind = entry(this.errors, key, isFull => ({
      ...structuredClone(
        isFull ? { service: '', category: '', message: OTHER } : { service, category, message: example.toWellFormed() },
      ),
      count: 0,
      first: Infinity,
      last: -Infinity,
      traceId: null,
    }))
    const [id] = idsOf(info)
    if (id !== undefined && (kind.traceId === null || !(time < kind.last))) kind.traceId = detached(id)
    kind.count += weight
    if (time < kind.first) kind.first = time
    if (time > kind.last) kind.last = time
  }

  private timerOf(record: ParsedRecord, category: string): Timer {
    const { message, meta, details } = record.info
    const route = isCall(record) ? undefined : requestRoute(details.req)
    const name = route ?? `${category}  ${timerLabel(message.slice(0, LONGEST_NAME))}`
    const create = (isFull: boolean): Timer => ({
      ...structuredClone(isFull ? { service: '', name: OTHER } : { service: meta.service, name }),
      ...noCount(),
      durations: new Map(),
    })
    return entry(route === undefined ? this.timers : this.routes, `${meta.service} ${name}`, create, TIMERS_KEPT)
  }

  private addToTrace(id: string, record: ParsedRecord, duration: number): void {
    const { traces } = this
    if (traces.size >= TRACES_KEPT) {
      // The older half is taken as finished, and only its slowest matter.
      const slowest = new Set(this.slowestTraces(SLOWEST_KEPT))
      for (const span of [...traces.values()].slice(0, TRACES_KEPT / 2)) if (!slowest.has(span)) traces.delete(span.id)
    }
    let span = traces.get(id)
    if (!span) {
      span = { id: detached(id), start: Infinity, end: -Infinity, hasFailed: false, label: '', longest: -2 }
      traces.set(span.id, span)
    }
    span.start = Math.min(span.start, startOf(record))
    span.end = Math.max(span.end, record.time)
    span.hasFailed ||= isFailure(record)
    if (duration > span.longest)
      Object.assign(span, { longest: duration, label: detached(record.info.message.slice(0, 80)) })
  }
}

/** The value under `key`, made if need be. Keys past the first `most` share one. */
function entry<K, V>(map: Map<K, V>, key: K, create: (isFull: boolean) => V, most: number = KEYS_KEPT): V {
  let value = map.get(key)
  if (value === undefined) {
    const isFull = map.size >= most
    const place = isFull ? (OTHER as K) : structuredClone(key)
    value = map.get(place) ?? create(isFull)
    map.set(place, value)
  }
  return value
}

function noCount(): Count {
  return { lines: 0, errors: 0 }
}

/** `GET /orders/:id`, by the route that the framework matched, or else by the path. */
function requestRoute(req: unknown): string | undefined {
  if (!isObject(req) || typeof req.method !== 'string') return undefined
  const { method, route, url } = req
  const path = typeof route === 'string' ? route : typeof url === 'string' && routeOf(url.split('?', 1)[0] as string)
  return path === false ? undefined : `${method} ${path}`.slice(0, LONGEST_NAME)
}

function timerLabel(message: string): string {
  return (
    /^(.*?): [\d.]+(?:ms|[smhd])\b/.exec(message)?.[1] ??
    routeOf(message).replace(/ (?:\d{3}|aborted|failed|[A-Z_]{7,})$/, '')
  )
}

/** `GET /orders/17` and `GET /orders/18` are one route. */
function routeOf(message: string): string {
  return message.slice(0, LONGEST_NAME).replace(/\/(?:\d+|(?=[a-f-]*\d)[\da-f-]{8,})(?=[/ ]|$)/gi, '/:id')
}

/** A piece of a string keeps all of it in memory, which for a record's is a whole chunk of the file. */
function detached(text: string): string {
  return ` ${text}`.toWellFormed().slice(1)
}
