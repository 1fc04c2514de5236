// What `nlogs stats` says, as the data that `--format json` gives.
import type { Count, ErrorKind, Tally, Timer } from './tally.js'

export interface Timing {
  readonly service: string
  readonly count: number
  readonly errors: number
  readonly p50: number
  readonly p95: number
  readonly p99: number
  readonly max: number
}

/** `null` where no record has a time. */
interface Dates {
  readonly first: Date | null
  readonly last: Date | null
}

export interface Summary extends Dates {
  readonly records: number
  readonly lines: number
  readonly sampled: { readonly records: number; readonly lines: number }
  readonly suppressed: { readonly records: number; readonly lines: number }
  readonly levels: readonly { readonly level: string; readonly lines: number }[]
  readonly services: readonly (Count & { readonly service: string })[]
  readonly categories: readonly (Count & { readonly category: string })[]
  readonly errors: readonly (Omit<ErrorKind, keyof Dates> & Dates)[]
  readonly routes: readonly (Timing & { readonly route: string })[]
  readonly timers: readonly (Timing & { readonly name: string })[]
  readonly slowestTraces: readonly {
    readonly traceId: string
    readonly durationMs: number
    readonly hasFailed: boolean
    readonly message: string
  }[]
  readonly periodMs: number
  readonly periods: readonly (Count & { readonly start: Date })[]
}

const TRACES = 5
const PERIODS = 16

export function summaryOf(tally: Tally): Summary {
  const periods = periodsOf(tally)
  return {
    records: tally.records,
    lines: Math.round(tally.lines),
    sampled: { ...tally.sampled, lines: Math.round(tally.sampled.lines) },
    suppressed: tally.suppressed,
    ...datesOf(tally),
    levels: [...tally.levels]
      .sort(([, a], [, b]) => b.rank - a.rank)
      .map(([level, { lines }]) => ({ level, lines: Math.round(lines) })),
    services: byLines(tally.services).map(([service, count]) => ({ service, ...rounded(count) })),
    categories: byLines(tally.categories).map(([category, count]) => ({ category, ...rounded(count) })),
    errors: [...tally.errors.values()]
      .sort((a, b) => b.count - a.count)
      .map(kind => ({ ...kind, count: Math.round(kind.count), ...datesOf(kind) })),
    routes: byLines(tally.routes).map(([, timer]) => ({ route: timer.name, ...timingOf(timer) })),
    timers: byLines(tally.timers).map(([, timer]) => ({ name: timer.name, ...timingOf(timer) })),
    slowestTraces: tally.slowestTraces(TRACES).map(({ id, start, end, hasFailed, label }) => ({
      traceId: id,
      durationMs: Math.round((end - start) * 100) / 100,
      hasFailed,
      message: label,
    })),
    periodMs: tally.periodMs,
    periods,
  }
}

/** Widens the tally's periods until they fit. */
function periodsOf(tally: Tally): Summary['periods'] {
  if (tally.first > tally.last) return []
  const indexOf = (time: number): number => Math.floor(time / tally.periodMs)
  while (indexOf(tally.last) - indexOf(tally.first) >= PERIODS) tally.widenPeriods()
  return Array.from({ length: indexOf(tally.last) - indexOf(tally.first) + 1 }, (_, row) => {
    const index = indexOf(tally.first) + row
    return { start: new Date(index * tally.periodMs), ...rounded(tally.periods.get(index) ?? { lines: 0, errors: 0 }) }
  })
}

function timingOf({ service, lines, errors, durations }: Timer): Timing {
  const sorted = [...durations].sort(([a], [b]) => a - b)
  /** The nearest rank. Weights are fractions, whose sum may be a little off. */
  const percentile = (share: number): number => {
    let left = lines * share - 1e-6
    for (const [duration, count] of sorted) {
      left -= count
      if (left <= 0) return duration
    }
    return max
  }
  const [max = 0] = sorted.at(-1) ?? []
  const [p50, p95, p99] = [percentile(0.5), percentile(0.95), percentile(0.99)]
  return { service, count: Math.round(lines), errors: Math.round(errors), p50, p95, p99, max }
}

function byLines<T extends Count>(counts: ReadonlyMap<string, T>): [string, T][] {
  return [...counts].sort(([, a], [, b]) => b.lines - a.lines)
}

function rounded({ lines, errors }: Count): Count {
  return { lines: Math.round(lines), errors: Math.round(errors) }
}

function datesOf({ first, last }: Tally | ErrorKind): Dates {
  return first > last ? { first: null, last: null } : { first: new Date(first), last: new Date(last) }
}
