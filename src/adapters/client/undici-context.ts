// undici makes a waiting call's request in the async context of whichever call has freed the connection, and runs a
// request's callbacks, which retry and redirect, in that of whichever call opened it. This puts both back in the caller's.

import { AsyncResource } from 'node:async_hooks'
import Module from 'node:module'
import { listen } from '../../patch/channels.js'
import { firstTimes, symbolNamed, symbolValue } from '../../patch/internals.js'
import { type Method, wrapShared } from '../../patch/wrap.js'
import { setRealImmediate } from '../../platform/timers.js'
import { tracer } from '../hop/library.js'

const GLOBAL_DISPATCHERS = ['undici.globalDispatcher.1', 'undici.globalDispatcher.2'].map(key => Symbol.for(key))

/** The caller's context, by the options of its call and by its request. */
const contexts = new WeakMap<object, AsyncResource>()
/** The prototypes that have been dealt with. There may be several copies of undici beside Node's own. */
const isNew = firstTimes()
/** What is on the stack: a pool that hands out waiting calls, or a call whose context is the right one. */
let phase: 'draining' | 'dispatching' | undefined
/** A failed connection frees its place in a pool too, and has no socket by which to find that pool's class. */
let hasJustFailed = false

export function watchDispatchers(): void {
  // A copy in a bundle is in no module cache, and is known only from its first connection on.
  listen<{ socket: object }>('undici:client:sendHeaders', ({ socket }) => {
    if (isNew(socket)) wrapDispatcher(symbolValue(socket, 'client'))
  })
  listen('undici:client:connectError', () => {
    hasJustFailed = true
    setRealImmediate(() => {
      hasJustFailed = false
    }).unref()
  })
}

/** To be called for a new request. Says whether the current context is that of its caller. */
export function adoptRequest(request: object): boolean {
  const prototype: object = Object.getPrototypeOf(request)
  if (isNew(prototype)) {
    for (const name of Object.getOwnPropertyNames(prototype))
      if (/^on[A-Z]/.test(name)) wrapShared(prototype, name, inOwnContext)
    findDispatchers()
  }
  const isKnown = phase === 'dispatching' || !hasJustFailed
  contexts.set(request, isKnown ? captured() : tracer.within(undefined, captured))
  if (!isKnown && tracer.currentRun()) reportUnknown()
  return isKnown
}

function findDispatchers(): void {
  for (const key of GLOBAL_DISPATCHERS) wrapDispatcher(Reflect.get(globalThis, key))
  const { _cache: loaded = {} } = Module as {
    _cache?: Record<string, { exports?: { PoolBase?: { prototype: object } } }>
  }
  for (const path in loaded) {
    const pool = /[\\/]pool-base\.js$/.test(path) ? loaded[path]?.exports?.PoolBase?.prototype : undefined
    if (!pool) continue
    wrapDispatcher(pool)
    // `compose` keeps the public method as it was when the pool was made.
    const inner = symbolNamed(pool, 'dispatch')
    if (inner) wrapShared(pool, inner, dispatch)
  }
}

/** Finds the class that all of a copy's agents, pools and clients extend. */
function wrapDispatcher(dispatcher: unknown): void {
  for (let base = dispatcher; typeof base === 'object' && base !== null; base = Object.getPrototypeOf(base)) {
    if (!Object.hasOwn(base, 'dispatch') || !Object.hasOwn(base, 'destroyed') || !isNew(base)) continue
    wrapShared(base, 'dispatch', dispatch)
    wrapShared(base, 'emit', (emit, self, args) =>
      args[0] === 'drain' ? during('draining', () => emit.apply(self, args)) : emit.apply(self, args),
    )
  }
}

function dispatch(method: Method, self: unknown, args: unknown[]): unknown {
  const [options] = args
  if (typeof options !== 'object' || options === null) return method.apply(self, args)
  const call = (): unknown => during('dispatching', () => method.apply(self, args))
  const known = contexts.get(options)
  if (known) return known.runInAsyncScope(call)
  // A pool queues the options, and an app may give the same object for many calls.
  const isPlain = Object.getPrototypeOf(Object.getPrototypeOf(options) ?? Object.prototype) === null
  if (isPlain) args[0] = { ...options }
  const first = (): unknown => {
    if (isPlain) contexts.set(args[0] as object, captured())
    return call()
  }
  if (phase !== 'draining') return first()
  if (tracer.currentRun()) reportUnknown()
  return tracer.within(undefined, first)
}

function inOwnContext(method: Method, request: object, args: unknown[]): unknown {
  const context = contexts.get(request)
  return during(undefined, () =>
    context ? context.runInAsyncScope(method, request, ...args) : method.apply(request, args),
  )
}

function during(next: typeof phase, fn: () => unknown): unknown {
  const outer = phase
  phase = next
  try {
    return fn()
  } finally {
    phase = outer
  }
}

function captured(): AsyncResource {
  return new AsyncResource('nlogs.call')
}

function reportUnknown(): void {
  tracer.warnOnce('a call that waited in an undici pool has no trace, as its caller is not known')
}
