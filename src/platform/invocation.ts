// What a serverless host gives a handler beside its request: its variables, and a way to work on after the answer.
import { shared } from './shared.js'

/** Keeps the host from freezing or ending the current invocation until `work` has settled. */
export type WaitUntil = (work: Promise<unknown>) => void

interface Lifetime {
  waitUntil?: WaitUntil | undefined
}

interface Invocations {
  /** Set by the edge build. Elsewhere the environment alone holds settings. */
  onBindings?: (bindings: object) => void
  /** Set where the runtime has a `waitUntil` that finds the current invocation by itself. */
  lifetime?: Lifetime
}

/** Where Next.js and Vercel keep the current request's `waitUntil`. */
const REQUEST_CONTEXTS: readonly symbol[] = [Symbol.for('@next/request-context'), Symbol.for('@vercel/request-context')]

export const invocations: Invocations = shared('invocations', () => ({}))

/**
 * For an adapter to call ahead of each request's run, with the handler's second and third arguments, whatever they are:
 * a Worker's `env` and `ctx`, or a fetch event. Returns `undefined` where the process simply lives on.
 */
export function beginInvocation(bindings: unknown, context: unknown): WaitUntil | undefined {
  if (typeof bindings === 'object' && bindings !== null) invocations.onBindings?.(bindings)
  return waitUntilOf(context) ?? waitUntilOf(bindings) ?? ambientWaitUntil()
}

/** The `waitUntil` of the invocation in progress, where it can be had with no help from the handler. */
export function ambientWaitUntil(): WaitUntil | undefined {
  const holder = globalThis as Record<symbol, { get?(): unknown } | undefined>
  for (const key of REQUEST_CONTEXTS) {
    const waitUntil = waitUntilOf(holder[key]?.get?.())
    if (waitUntil) return waitUntil
  }
  return waitUntilOf(invocations.lifetime)
}

function waitUntilOf(given: unknown): WaitUntil | undefined {
  const lifetime = given as Lifetime | null | undefined
  if (typeof lifetime?.waitUntil !== 'function') return undefined
  return work => {
    try {
      lifetime.waitUntil?.(work)
    } catch {
      // No invocation is in progress, so there is none to extend.
    }
  }
}
