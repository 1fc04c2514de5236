// What propagate.ts does on the edge, which has no Node clients to wrap.
import { tracer } from '../hop/library.js'

export function propagate(): void {
  tracer.warnOnce('propagate() cannot add trace headers in an edge runtime; pass Logger.headers() to fetch')
}
