// From a Request to its hop, and a handler's call in it.
import { Logger } from '../../entry/api.js'
import { beginInvocation } from '../../platform/invocation.js'
import { currentHop, type Hop } from '../hop/hop.js'
import type { HopOptions } from '../hop/options.js'
import type { NodeRequest, NodeResponse } from '../node/messages.js'
import { hopOfRequest, hopOfUpgrade } from '../node/requests.js'
import { FetchHop, pathOf, type ServerInfo } from './fetch-hop.js'

/** A request as a server hands it to a handler. */
export interface Arrival {
  readonly request: Request
  /** Where the framework has a path of its own. */
  readonly path?: string
  /** The handler's second argument: a Worker's bindings, Bun's server, Deno's info, or Node's own objects. */
  readonly env: unknown
  /** Its third: what has `waitUntil`. */
  readonly context: unknown
}

/** Hops that a handler has been called in. A later Request in their run, for another path, is a request of its own. */
const served = new WeakSet<Hop>()

/** Calls `handler` in the request's run, and gives what it gave, with the id's header. A result that is no promise stays so. */
export function traceFetch<Subject>(
  arrival: Arrival,
  options: HopOptions<Subject>,
  subject: Subject,
  handler: (hop: Hop) => unknown,
): unknown {
  const { request, env, context, path = pathOf(request.url) } = arrival
  const waitUntil = beginInvocation(env, context)
  const known = nodeHop(env) ?? enclosingHop(request)
  const own = known ? undefined : new FetchHop(request, path, env as ServerInfo | undefined)
  const hop = known ?? (own as FetchHop)
  served.add(hop)
  if (own && waitUntil) waitUntil(new Promise<void>(resolve => (own.onEnd = resolve)).then(() => Logger.flush()))

  const answered = (result: unknown): unknown => (own ? own.answered(result) : result)
  const threw = (error: unknown): never => {
    if (own) own.threw(error)
    else hop.fail(error)
    throw error
  }
  return hop.serve(options, subject, () => {
    let result: unknown
    try {
      result = handler(hop)
    } catch (error) {
      threw(error)
    }
    const isPromise = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function'
    return isPromise ? (result as PromiseLike<unknown>).then(answered, threw) : answered(result)
  })
}

/** @hono/node-server passes on Node's own objects, which tell more about how a request ends. */
function nodeHop(env: unknown): Hop | undefined {
  const { incoming, outgoing } = (env ?? {}) as { incoming?: NodeRequest; outgoing?: NodeResponse }
  if (typeof incoming?.emit !== 'function') return undefined
  return outgoing ? hopOfRequest(incoming, outgoing) : incoming.headers.upgrade ? hopOfUpgrade(incoming) : undefined
}

/** The hop of a tracer further out, such as `nlogs/register` under Next.js, which may have taken a base path off. */
function enclosingHop({ method, url }: Request): Hop | undefined {
  const hop = currentHop()
  if (hop === undefined || hop.facts.method !== method) return undefined
  const [outer, inner] = [pathOf(hop.facts.url), pathOf(url)]
  return outer === inner || (!served.has(hop) && outer.endsWith(inner)) ? hop : undefined
}
