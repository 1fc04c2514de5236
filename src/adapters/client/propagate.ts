import { BUILD } from '../../platform/shared.js'
import { traceNodeClients } from './node-http.js'
import { traceUndici } from './undici.js'

const PROPAGATING: unique symbol = Symbol.for(`${BUILD}.propagating`)

/**
 * From now on `fetch`, `http.request` and `https.request` send the trace headers of the run that calls them, to the
 * hosts that `propagateHosts` allows, and with `httpCalls` each logs a line. A header that the caller has set is left
 * alone. Calling it again does nothing.
 */
export function propagate(): void {
  const flags = globalThis as { [PROPAGATING]?: boolean }
  if (flags[PROPAGATING]) return
  flags[PROPAGATING] = true
  traceUndici()
  traceNodeClients()
}
