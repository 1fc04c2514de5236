// What propagate.ts does on the edge, which has no Node clients to wrap.
import { current } from '../../config/current.js'
import { warnOnce } from '../../diagnostics/warnings.js'

export function propagate(): void {
  // The warning needs the active format.
  current()
  warnOnce('propagate() cannot add trace headers in an edge runtime; pass Logger.headers() to fetch')
}
