import { current } from '../config/current.js'
import { activeTrace, hasOtherTracer, isSentrySdk, serverTrace, untraced } from '../context/active-trace.js'
import { newSpanId } from '../context/ids.js'
import { type IncomingHeaders, readHeaders } from '../context/read-headers.js'
import { enter, replay } from '../context/replay.js'
import { currentRun, Run, type RunContext, within } from '../context/run.js'
import { BUILD } from '../platform/shared.js'
import { bridges } from './capture.js'
import { outgoingHeaders } from './headers.js'
import { warnInFormat } from './warn.js'

/** The key of `tracer` on `Logger`. Adapters are bundles of their own, and would otherwise each carry a copy of all this. */
export const TRACER: unique symbol = Symbol.for(`${BUILD}.tracer`)

/** What adapters use of the library beyond its public API. */
export const tracer = {
  config: current,
  bridges,
  currentRun,
  /** The run of a request. It never nests in whatever run its server or its connection happened to start in. */
  runFor: (headers: IncomingHeaders): Run => new Run(readHeaders(headers), undefined),
  /** The run of one line, with its own ids and the details of `outer`. */
  runUnder: (outer: Run, ids: RunContext): Run =>
    new Run({ ...outer.store.details, _traceIds: undefined, ...ids }, undefined),
  within,
  enter,
  replay,
  activeTrace,
  hasOtherTracer,
  isSentrySdk,
  serverTrace,
  untraced,
  newSpanId,
  outgoingHeaders,
  warnOnce: warnInFormat,
}

export type Tracer = typeof tracer
