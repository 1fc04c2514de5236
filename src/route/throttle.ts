import type { Call } from '../call/call.js'
import type { Config } from '../config/config.js'
import { configState } from '../config/current.js'
import { within } from '../context/run.js'
import { ownRecord, rewritten } from '../encoder/encode.js'
import { head, toJson, unquote } from '../json/quote.js'
import { now } from '../platform/clock.js'
import { isExiting, setExitTask } from '../platform/exit.js'
import { shared } from '../platform/shared.js'
import { onSnapshot } from '../platform/snapshot.js'
import { inBackground, monotonicMs } from '../platform/timers.js'
import type { LogRecord } from '../record/record.js'
import { messageKey, type ThrottleRule } from '../rules/throttling.js'
import { read } from '../values/markers.js'
import { deliver } from './deliver.js'
import type { Route, Throttle } from './route.js'

/** The lines of one category, level and message in the current period. */
interface Counter {
  readonly route: Route
  readonly config: Config
  /** Redacted JSON, as in a record. */
  message: string
  periodEnd: number
  written: number
  suppressed: number
}

const KINDS_KEPT = 10_000
const LONGEST_MESSAGE = 1000
const LONGEST_WAIT_MS = 2 ** 31 - 1

/** The counters of the configuration in force, and when the first count is due. */
const state: {
  readonly counters: Map<number, Counter>
  config: Config | undefined
  dueAt: number
  cancel?: () => void
} = shared('throttle', () => ({ counters: new Map(), config: undefined, dueAt: Infinity }))

onSnapshot(() => {
  writeAllCounts()
  state.counters.clear()
})

export function throttleFor(route: Route, { lines, periodMs }: ThrottleRule, config: Config): Throttle {
  let seed = 0x811c9dc5
  for (const char of `${route.module} ${route.category} ${route.level}`)
    seed = Math.imul(seed ^ char.charCodeAt(0), 0x01000193)
  // A storm of 200s must not hide a 429.
  const hasStatus = route.category === 'http' || route.category === 'http:client'
  /** The counters that wait for the record of their line; reading one line's values may log another. */
  const admitted: Counter[] = []
  return {
    admits(call: Call): boolean {
      const counter = counterAt(
        messageKey(textOf(call), hasStatus ? seed + (Number(call.message.slice(-3)) || 0) : seed),
        route,
        config,
      )
      const time = monotonicMs()
      if (time >= counter.periodEnd) {
        counter.periodEnd = time + periodMs
        counter.written = 0
        writeCount(counter)
      }
      // Once the process is exiting, there is no later moment at which to write a count.
      if (counter.written < lines || (counter.suppressed === 0 && isExiting())) {
        counter.written++
        admitted.push(counter)
        return true
      }
      if (counter.suppressed++ === 0 && counter.periodEnd < state.dueAt) writeCountsAt(counter.periodEnd)
      return false
    },
    wrote({ message }: LogRecord): void {
      const counter = admitted.pop()
      if (counter) counter.message = message.length - 2 > LONGEST_MESSAGE ? shortened(message) : message
    },
  }
}

/** `logger.error({ err })` has no message where a serializer has charge of `err`. */
function textOf({ message, fields }: Call): string {
  const error = message === '' && fields ? (read(fields, 'error') ?? read(fields, 'err')) : undefined
  return typeof error === 'object' && error !== null ? String(read(error, 'message')) : message
}

function counterAt(key: number, route: Route, config: Config): Counter {
  const { counters } = state
  if (state.config !== config) {
    writeAllCounts()
    counters.clear()
    state.config = config
  }
  let counter = counters.get(key)
  if (counter) return counter
  if (counters.size >= KINDS_KEPT) makeRoom()
  counter = { route, config, message: '""', periodEnd: -Infinity, written: 0, suppressed: 0 }
  counters.set(key, counter)
  return counter
}

/** Kinds that are within their rate go first, so that a flood of different lines does not free a storm. */
function makeRoom(): void {
  const { counters } = state
  for (const [key, { suppressed }] of counters) if (suppressed === 0) counters.delete(key)
  if (counters.size < KINDS_KEPT / 2) return
  writeAllCounts()
  counters.clear()
}

function shortened(json: string): string {
  return toJson(`${head(unquote(json), LONGEST_MESSAGE)}[Truncated]`)
}

/** Has the counts written at that time, at a flush and at exit. With `Infinity`, there are none to write. */
function writeCountsAt(time: number): void {
  const isWaiting = time !== Infinity
  const wait = Math.min(Math.ceil(time - monotonicMs()), LONGEST_WAIT_MS)
  state.dueAt = time
  state.cancel?.()
  state.cancel = isWaiting ? within(undefined, () => inBackground(() => writeCounts(monotonicMs()), wait)) : undefined
  configState.beforeFlush = isWaiting ? writeAllCounts : undefined
  // A remote output can still deliver at `beforeExit`.
  setExitTask('beforeExit', writeAllCounts, isWaiting)
  setExitTask('exit', writeAllCounts, isWaiting)
}

function writeAllCounts(): void {
  if (state.dueAt !== Infinity) writeCounts(Infinity)
}

function writeCounts(time: number): void {
  const counters = [...state.counters.values()]
  for (const counter of counters) if (time >= counter.periodEnd) writeCount(counter)
  const waiting = [...state.counters.values()].filter(({ suppressed }) => suppressed > 0)
  writeCountsAt(waiting.reduce((first, { periodEnd }) => Math.min(first, periodEnd), Infinity))
}

function writeCount(counter: Counter): void {
  const { route, config, message, suppressed } = counter
  if (suppressed === 0) return
  counter.suppressed = 0
  const record = ownRecord(config.encoding, route, now(), '', { _suppressed: suppressed }, config.details)
  deliver(rewritten(record, message), route.destinations, config)
}
