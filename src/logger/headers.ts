import { current } from '../config/current.js'
import { activeTrace, isSentrySdk } from '../context/active-trace.js'
import type { PropagatedSpan } from '../context/carried.js'
import { currentRun } from '../context/run.js'
import { spanIdOf, writeHeaders } from '../context/write-headers.js'
import { quietly } from '../patch/wrap.js'

/** The trace headers for a call made now, to `destination` if that is known. A call may have a `spanId` of its own. */
export function outgoingHeaders(
  destination: string | { readonly href: string } | undefined,
  spanId?: string,
): Record<string, string> {
  const run = currentRun()
  const active: PropagatedSpan | undefined = activeTrace(run)?.span
  if (!active) return {}
  const isCallers = run?.span.traceId === active.traceId && run.span !== active && isSentrySdk()
  const span = isCallers ? { ...active, flags: run.span.flags, state: run.span.state } : active
  const { propagate, propagateHosts, sampling } = current()
  if (destination !== undefined && propagateHosts) {
    const address = typeof destination === 'string' ? destination : destination.href
    const host = quietly(() => hostOf(address))
    if (host === undefined || !propagateHosts.admitsName(host)) return {}
  }
  // An OpenTelemetry span knows nothing of what else the request brought.
  const carried = run?.span.carried
  const isDropped = span.startsHere && !carried?.b3State && sampling?.keeps(span.traceId) === false
  const flags = isDropped ? span.flags & ~1 : span.flags
  return writeHeaders({ ...span, spanId: spanId ?? spanIdOf(span), flags, carried }, propagate)
}

/** `host:port`. An entry covers what is below it at a `:`, so one with no port covers them all. */
function hostOf(address: string): string {
  const { hostname, port, protocol } = new URL(address.includes('://') ? address : `http://${address}`)
  return `${hostname.replace(/\.$/, '')}:${port || (protocol === 'https:' ? 443 : 80)}`
}
