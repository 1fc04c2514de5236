import { boundFields } from '../call/call.js'
import { Fields } from '../encoder/fields.js'
import { head } from '../json/quote.js'
import { contract, type RunData } from '../platform/contract.js'
import { createStorage, HAS_ASYNC_CONTEXT, type Storage } from '../platform/host.js'
import { BUILD, shared } from '../platform/shared.js'
import { put } from '../record/info.js'
import type { Trace } from '../record/record.js'
import { CARRIED, type Carried, type PropagatedSpan } from './carried.js'
import { type Chain, extended } from './chain.js'
import { isTraceId, newTraceId } from './ids.js'

/** The ids of a run. Every other key of the object given to `Logger.run` is a detail of its lines. */
export interface RunContext {
  /** Cut at 128 characters. Without one, the run gets a fresh id. */
  traceId?: string | readonly string[] | null | undefined
  /** Makes the run a hop of a distributed trace. */
  spanId?: string | undefined
  parentSpanId?: string | undefined
  /** The W3C flags byte that `Logger.headers()` passes on. Default 1, sampled. */
  traceFlags?: number | undefined
  /** The W3C `tracestate` that `Logger.headers()` passes on. */
  traceState?: string | undefined
}

const ID_KEYS: ReadonlySet<string> = new Set(['traceId', 'spanId', 'parentSpanId', 'traceFlags', 'traceState'])
const LONGEST_ID = 128
/** An endless chain of runs remembers its outermost run and the nearest ones, this many in all. */
const OUTER_RUNS_KEPT = 32
const NONE: readonly never[] = []

/** Where this build keeps its own view of a run, which another version may have started. */
const RUN: unique symbol = Symbol.for(`${BUILD}.run`)

type Store = RunData & { [RUN]?: Run | undefined }

/** The request that a run serves, as far as the library knows it. */
export interface ServedRequest {
  /** Notes that one of its lines has shown an error. */
  noteLogged(): void
  /** Takes the fields of a line that a framework's logger has for the request. `isLast` if that tells of its end. */
  merge(fields: Record<string, unknown>, isLast: boolean): void
}

const context: { storage: Storage<Store | undefined>; runs: number; unwinding: Run | undefined } = shared(
  'context',
  () => {
    const storage = createStorage<Store | undefined>()
    // Storage that forgets a run at `await` must not become that of a copy which can do better.
    if (HAS_ASYNC_CONTEXT) contract.runs ??= storage
    return { storage: contract.runs ?? storage, runs: 0, unwinding: undefined }
  },
)

/** One `Logger.run`. It copies what it needs from the run around it and keeps no reference to that. */
export class Run implements Trace {
  traceId: string
  spanId: string | undefined
  parentSpanId: string | undefined
  span: PropagatedSpan
  encodedIds: Trace['encodedIds'] = undefined
  /** Whether the caller chose the id. */
  isGiven: boolean
  /** Whether the caller chose the id of `span`, which no other tracer's may then replace. */
  isSpanGiven: boolean
  /** The trace of another tracer's span that was active when the request came, and is none of its business. */
  strayTraceId: string | undefined
  /** Set by request tracing, and shared with nested runs, so that all let go of the request when it ends. */
  served: { request: ServedRequest | undefined } | undefined
  /** Set only while lines are sampled. */
  chain: Chain | undefined = undefined
  /** Whether its function is being called, as against having started work that goes on later. */
  isOnStack = false
  /** Tells this run from every other, whatever their ids. */
  readonly serial: number = ++context.runs
  readonly outerSerials: readonly number[]
  readonly store: Store
  /** The writes of hidden lines, waiting for a failure. A request and the plain runs in it fail as one. */
  readonly held: (() => void)[]
  private lastFields: Fields | undefined = undefined
  /** How firmly nested runs keep to this span context: 2 for a hop, 1 for a given id, 0 for a fresh one. */
  private readonly standing: number

  /** `given` is plain data. With `foreign`, this is a view of another version's run. */
  constructor(given: object, outer: Run | undefined, foreign?: RunData) {
    const all = given as Record<string, unknown> & { [CARRIED]?: Carried }
    const { traceFlags, traceState } = all
    const ownId = idOf(all.traceId)
    const ownSpanId = idOf(all.spanId)
    this.isGiven = ownId !== undefined
    this.traceId = ownId ?? newTraceId()
    this.served = outer?.served
    this.strayTraceId = outer?.strayTraceId

    const standing = ownSpanId !== undefined ? 2 : Number(this.isGiven)
    const joins = outer !== undefined && outer.standing > standing
    this.standing = joins ? outer.standing : standing
    this.isSpanGiven = joins ? outer.isSpanGiven : this.isGiven
    this.held = joins && outer.standing === 2 ? outer.held : []
    this.spanId = joins ? outer.spanId : ownSpanId
    this.parentSpanId = joins ? outer.parentSpanId : idOf(all.parentSpanId)
    this.span = joins
      ? outer.span
      : (foreign?.span ?? {
          traceId: this.traceId,
          spanId: this.spanId,
          parentSpanId: this.parentSpanId,
          flags: typeof traceFlags === 'number' ? traceFlags & 3 : 1,
          state: typeof traceState === 'string' ? traceState : undefined,
          startsHere: typeof traceFlags !== 'number' && typeof traceState !== 'string',
          carried: all[CARRIED],
        })

    this.outerSerials = outer ? bounded([...outer.outerSerials, outer.serial]) : NONE
    const outerIds = outer ? bounded([...outer.outerIds, outer.traceId].filter(id => id !== this.traceId)) : NONE
    let values: Record<string, unknown> | undefined = outer && { ...outer.store.details }
    for (const key of Object.keys(all)) {
      if (ID_KEYS.has(key)) continue
      values ??= {}
      put(values, key, all[key])
    }
    // Frozen, the list is encoded once for all the run's lines.
    if (values && outerIds.length > 0) values._traceIds = Object.freeze(outerIds)
    this.store = foreign ?? {
      traceId: this.traceId,
      spanId: this.spanId,
      parentSpanId: this.parentSpanId,
      span: this.span,
      details: values,
      [RUN]: undefined,
    }
    this.store[RUN] = this
  }

  /** The run for whatever `Logger.run` was given. */
  static from(given: unknown, outer: Run | undefined): Run {
    const isContext = typeof given === 'object' && given !== null && !Array.isArray(given)
    return new Run(isContext ? boundFields(given) : { traceId: given }, outer)
  }

  get fields(): Fields | undefined {
    const { details } = this.store
    if (details !== this.lastFields?.values) this.lastFields = details && new Fields(details)
    return this.lastFields
  }

  private get outerIds(): readonly string[] {
    const ids = this.store.details?._traceIds
    return Array.isArray(ids) ? ids : NONE
  }

  /** Notes its place in the chain that `outer` is in. A request that is still being served is whole, however deep. */
  follow(outer: Run | undefined, site: string): void {
    const isLink = outer !== undefined && !outer.isOnStack && !outer.served?.request
    this.chain = extended(outer?.chain, site, this.traceId, isLink)
  }

  add(details: unknown): void {
    this.store.details = { ...this.store.details, ...boundFields(details) }
  }

  /**
   * Takes the ids of the span that another tracer has made for the same request. A caller's plain id is passed on, and so
   * is what a caller in the same trace has said of it.
   */
  adopt({ traceId, spanId, parentSpanId = this.parentSpanId, span }: Trace): void {
    const { carried, flags, state } = this.span
    const requestId = carried?.requestId ?? (this.isGiven && !isTraceId(this.traceId) ? this.traceId : undefined)
    const caller = this.parentSpanId === undefined ? undefined : { flags, state: span.state ?? state }
    const ids = { traceId, spanId, parentSpanId, span: { ...span, ...caller, carried: { ...carried, requestId } } }
    Object.assign(this, ids, { encodedIds: undefined, isGiven: false, isSpanGiven: false })
    Object.assign(this.store, ids)
  }
}

function idOf(given: unknown): string | undefined {
  const id: unknown = Array.isArray(given) ? given[0] : given
  if (typeof id === 'number' || typeof id === 'bigint') return String(id)
  return typeof id === 'string' && id !== '' ? head(id, LONGEST_ID).toWellFormed() : undefined
}

function bounded<T>(chain: T[]): T[] {
  if (chain.length > OUTER_RUNS_KEPT) chain.splice(1, chain.length - OUTER_RUNS_KEPT)
  return chain
}

export function currentRun(): Run | undefined {
  const store = context.storage.getStore()
  return (
    store &&
    (store[RUN] ??
      new Run({ traceId: store.traceId, spanId: store.spanId, parentSpanId: store.parentSpanId }, undefined, store))
  )
}

/** Calls `fn` in `run`, or outside any run. */
export function within<T>(run: Run | undefined, fn: () => T): T {
  if (run === currentRun()) return fn()
  let hasThrown = true
  try {
    const result = context.storage.run(run?.store, fn)
    hasThrown = false
    return result
  } finally {
    // Catching and throwing again would make Node print this line, not the app's, for an uncaught error.
    if (hasThrown && run) noteUnwinding(run)
  }
}

/** Notes the run that an exception is leaving, as the storage forgets it before a crash handler can ask. */
function noteUnwinding(run: Run): void {
  if (context.unwinding) return
  context.unwinding = run
  void Promise.resolve().then(() => {
    context.unwinding = undefined
  })
}

export function crashedRun(): Run | undefined {
  return context.unwinding ?? currentRun()
}
