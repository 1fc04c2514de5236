// What register.ts does on the edge, which has no Node servers to trace.
import { preload } from '../platform/preload.js'
import { tracer } from './hop/library.js'

preload.capturesCrashes = true
tracer.warnOnce(
  'nlogs/register cannot trace requests in an edge runtime; wrap the handler in withTracing, from nlogs/fetch',
)
