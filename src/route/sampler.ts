import type { Config } from '../config/config.js'
import { activeTrace } from '../context/active-trace.js'
import type { Run } from '../context/run.js'
import { Fields } from '../encoder/fields.js'
import { isSampled } from '../rules/sampling.js'
import type { Route, Sampler } from './route.js'

/** The held lines of each request that has replayed them. Its later lines are kept too, so that it is whole. */
const failed = new WeakSet<object>()

export function noteFailure(run: Run): void {
  failed.add(run.held)
}

/** `route` is what a line takes where sampling has no say. */
export function samplerFor(route: Route, rate: number, config: Config): Sampler {
  const kept: Route = { ...route, details: new Fields({ ...route.details?.values, _sampleRate: rate }) }
  const hidden: Route = {
    ...route,
    isShown: false,
    destinations: [],
    replayDestinations: config.replay > 0 ? [...route.destinations, ...route.replayDestinations] : [],
  }
  return run => (isSampled(requestIdOf(run), rate) ? kept : config.replay > 0 && failed.has(run.held) ? route : hidden)
}

/** Where no run was given an id, the outermost one is the request. */
function requestIdOf(run: Run): string {
  if (run.chain?.root !== undefined) return run.chain.root
  const trace = activeTrace(run) ?? run
  const { traceId } = trace.span
  if (trace !== run || run.isGiven || run.spanId !== undefined || traceId !== run.traceId) return traceId
  const outer = run.store.details?._traceIds
  return Array.isArray(outer) && typeof outer[0] === 'string' ? outer[0] : traceId
}
