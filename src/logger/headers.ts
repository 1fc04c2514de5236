import { current } from '../config/current.js'
import { activeTrace } from '../context/active-trace.js'
import { currentRun } from '../context/run.js'
import { writeHeaders } from '../context/write-headers.js'

/** The trace headers for a call made now, to `destination` if that is known. */
export function outgoingHeaders(destination: string | { readonly href: string } | undefined): Record<string, string> {
  const trace = activeTrace(currentRun())
  if (!trace) return {}
  const { propagate, propagateHosts } = current()
  if (destination !== undefined && propagateHosts) {
    const host = hostOf(typeof destination === 'string' ? destination : destination.href)
    if (host === undefined || !propagateHosts.admitsName(host)) return {}
  }
  return writeHeaders(trace.span, propagate)
}

/** `host:port`. An entry covers what is below it at a `:`, so one with no port covers them all. */
function hostOf(address: string): string | undefined {
  try {
    const { hostname, port, protocol } = new URL(address.includes('://') ? address : `http://${address}`)
    return `${hostname.replace(/\.$/, '')}:${port || (protocol === 'https:' ? 443 : 80)}`
  } catch {
    return undefined
  }
}
