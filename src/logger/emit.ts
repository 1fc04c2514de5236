import { type Call, type Overrides, overridesIn, readCall } from '../call/call.js'
import type { Config } from '../config/config.js'
import { hold, replay } from '../context/replay.js'
import { currentRun, type Run } from '../context/run.js'
import { countOf, reasonOf, warn, warnOnce } from '../diagnostics/warnings.js'
import { hasDetail } from '../format/conventions/members.js'
import { toJson } from '../json/quote.js'
import type { Callee } from '../platform/call-site.js'
import { shared } from '../platform/shared.js'
import type { LogRecord } from '../record/record.js'
import { deliver } from '../route/deliver.js'
import { type Destination, keepsLocally, type Route } from '../route/route.js'
import { Router } from '../route/router.js'
import { noteFailure } from '../route/sampler.js'
import { RANK, type RankedLevel } from '../rules/levels.js'
import { Marker, markerKind } from '../values/markers.js'
import { makeRecord } from './make-record.js'
import { type LoggerState, routeFor } from './state.js'

/** A place in `LEVELS`, a name from users' code, or another logger's level. */
export type AskedLevel = number | { readonly name: unknown } | RankedLevel

/** Lets a timer or a counter put its own text and field on what the arguments say. */
type Amend = (call: Call) => Call

/** A getter, `toJSON`, serializer or output may log, and so may what that line reads in turn. */
const MOST_NESTED_CALLS = 4

/** How many log calls are under way, one inside the other. */
export const nesting: { depth: number } = shared('nesting', () => ({ depth: 0 }))

/** Reported by the next call that gets through. */
const unwritten: { count: number; cause: unknown } = { count: 0, cause: undefined }

/** Carries out a log call, and never throws. `entry` is the function that users' code called. */
export function emit(
  state: LoggerState,
  level: AskedLevel,
  args: readonly unknown[],
  entry: Callee,
  amend?: Amend,
): void {
  if (nesting.depth >= MOST_NESTED_CALLS) {
    warnOnce('logging a line logs another, without end; the innermost are dropped')
    return
  }
  nesting.depth++
  try {
    write(state, routeOf(state.router, level), args, entry, amend)
    if (unwritten.count > 0) reportUnwritten()
  } catch (error) {
    // Nearly always a stack that was full when the call began, so that no other call can be made from here.
    unwritten.count++
    unwritten.cause = error
  } finally {
    nesting.depth--
  }
}

/** Whether a line of this level would be shown now, or held for replay. */
export function isWanted(state: LoggerState, level: AskedLevel): boolean {
  if (typeof level === 'number' && state.isIdleAt(level)) return false
  const run = currentRun()
  return matters(sampled(routeOf(state.router, level), run), run)
}

function routeOf(router: Router, level: AskedLevel): Route {
  if (typeof level === 'number') return router.routeAt(level)
  return 'rank' in level ? router.routeRanked(level) : routeFor(router, level.name)
}

function reportUnwritten(): void {
  const message = `${countOf(unwritten.count, 'line')} could not be written (${reasonOf(unwritten.cause)})`
  unwritten.count = 0
  warn(message)
}

function write(
  state: LoggerState,
  asked: Route,
  args: readonly unknown[],
  entry: Callee,
  amend: Amend | undefined,
): void {
  const { router } = state
  const { config } = router
  const run = currentRun()
  const plain = sampled(asked, run)
  // Sampling judges a line by the level and category that it ends up with.
  if (config.isStrict && !matters(plain, run) && (plain === asked || !args.some(isOverride))) return
  const overrides = overridesIn(args)
  const route = overrides ? overridden(asked, overrides, router, run) : plain
  if (!matters(route, run)) return

  const read = readCall(args, config.encoding)
  const call = amend ? amend(read) : read
  const throttle = route.isShown ? route.throttle : undefined
  if (throttle && !throttle.admits(call)) return
  const record = makeRecord(call, state, route, run, config, entry)
  throttle?.wrote(record)

  if (run && route.isShown && route.rank >= RANK.error && config.replay > 0) {
    noteFailure(run)
    replay(run)
  }
  if (route.isShown && route.rank >= RANK.error && run?.served && hasDetail(record, isErrorKey))
    run.served.request?.noteLogged()
  if (route.isShown) deliver(record, route.destinations, config)
  if (config.buffer && route.rank >= RANK.error) for (const { sink } of config.handlers) sink.endBatch?.()
  if (run && route.replayDestinations.length > 0) holdForReplay(run, record.keep(), route.replayDestinations, config)
  record.release()
}

function isErrorKey(key: string): boolean {
  return key === 'error' || key === 'err'
}

/** Reads no other argument, so that a hidden call runs no getter and no trap of a Proxy. */
function isOverride(arg: unknown): boolean {
  return Marker.is(arg) && markerKind(arg) !== 'lazy'
}

function sampled(route: Route, run: Run | undefined): Route {
  return route.sampler && run ? route.sampler(run) : route
}

function matters(route: Route, run: Run | undefined): boolean {
  return route.isShown || (run !== undefined && route.replayDestinations.length > 0)
}

/** Under strict rules an output takes the record only if the call, as it was made, was shown there or generally. */
function overridden(asked: Route, { level, category }: Overrides, router: Router, run: Run | undefined): Route {
  const { config } = router
  const ownRouter = category ? Router.for(config, { ...router.category, name: category }) : router
  const route = sampled(routeFor(ownRouter, level ?? asked.level, asked.level), run)
  if (!config.isStrict || asked.isShownGenerally) return route
  const within = (list: readonly Destination[]): Destination[] =>
    route.destinations.filter(({ handler }) => list.some(other => other.handler === handler))
  const destinations = within(asked.destinations)
  const replayDestinations = [...route.replayDestinations, ...within(asked.replayDestinations)]
  return {
    ...route,
    destinations,
    replayDestinations,
    isShown: destinations.length > 0,
    isKeptLocally: keepsLocally(destinations),
  }
}

function holdForReplay(run: Run, record: LogRecord, destinations: readonly Destination[], config: Config): void {
  const write = (): void => {
    noteFailure(run)
    const details = toJson({ ...record.info.details, _replayed: true })
    const metadata = { ...record.metadata, isKeptLocally: keepsLocally(destinations) }
    deliver(record.with(record.message, details, metadata), destinations, config)
  }
  hold(run, write, config.replay)
}
