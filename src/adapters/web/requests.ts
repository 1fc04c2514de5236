// From a Request to its hop, and a handler's call in it.
import { Logger } from '../../entry/api.js'
import { quietly } from '../../patch/wrap.js'
import { beginInvocation } from '../../platform/invocation.js'
import { currentHop, type Hop } from '../hop/hop.js'
import type { HopOptions } from '../hop/options.js'
import type { NodeRequest, NodeResponse } from '../node/messages.js'
import { hopOfRequest, hopOfUpgrade } from '../node/requests.js'
import { FetchHop, pathOf, type ServerInfo } from './fetch-hop.js'
import { isFault } from './thrown.js'

/** A request as a server hands it to a handler. */
interface Arrival {
  readonly request: Request
  /** Where the framework has a path of its own. */
  readonly path?: string
  /** The handler's second argument: a Worker's bindings, Bun's server, Deno's info, or Node's own objects. */
  readonly env: unknown
  /** Its third: what has `waitUntil`. */
  readonly context: unknown
  /** What a framework keeps for the request, also when it calls the handler again, to rewrite or for an error page. */
  readonly locals?: unknown
}

/** Hops that a handler has been called in. A later Request in their run, for another path, is a request of its own. */
const served = new WeakSet<Hop>()

const byLocals = new WeakMap<object, { readonly hop: Hop; readonly requests: Set<Request> }>()

/** Calls `handler` in the request's run, and gives what it gave, with the id's header. A result that is no promise stays so. */
export function traceFetch<Subject>(
  arrival: Arrival,
  options: HopOptions<Subject>,
  subject: Subject,
  handler: (hop: Hop) => unknown,
): unknown {
  const { request, env, context, locals, path = pathOf(request.url) } = arrival
  const waitUntil = beginInvocation(env, context)
  const earlier = byLocals.get(locals as object)
  // An app may hand one object to all its requests.
  const again = earlier && (earlier.requests.has(request) || earlier.hop === currentHop()) ? earlier.hop : undefined
  const known = again ?? nodeHop(env) ?? enclosingHop(request)
  const own = known ? undefined : new FetchHop(request, path, env as ServerInfo | undefined)
  const hop = known ?? (own as FetchHop)
  served.add(hop)
  if (again) earlier?.requests.add(request)
  else if (Object(locals) === locals) byLocals.set(locals as object, { hop, requests: new Set([request]) })
  if (own && waitUntil) waitUntil(new Promise<void>(resolve => (own.onEnd = resolve)).then(() => Logger.flush()))

  const answered = (result: unknown): unknown =>
    own ? own.answered(result) : hop instanceof FetchHop && hop.hasEnded ? hop.echo(result) : result
  const threw = (error: unknown): never => {
    if (own) own.threw(error)
    else hop.fail(error)
    // The framework may answer as if nothing had happened, as `next dev` does when a proxy throws.
    if (!own && quietly(() => isFault(error))) hop.report(error)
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
