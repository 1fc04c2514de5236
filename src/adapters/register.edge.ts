// What register.ts does on the edge, which has no Node servers to trace.
import '../entry/api.js'
import { current } from '../config/current.js'
import { warnOnce } from '../diagnostics/warnings.js'
import { preload } from '../platform/preload.js'

preload.capturesCrashes = true
// The warning needs the active format.
current()
warnOnce('nlogs/register cannot trace requests in an edge runtime; wrap the handler in withTracing, from nlogs/fetch')
