import { likeOriginal, type Method, quietly } from '../patch/wrap.js'
import type { Hop } from './hop/hop.js'
import { readOptions, type TracingOptions } from './hop/options.js'
import { traceFetch } from './web/requests.js'

export { reportError } from './hop/hop.js'
export type { TracingOptions }

/** What SvelteKit, Astro, React Router and Pages Functions give a handler in place of the request. */
interface RequestEvent {
  readonly request?: Request
  readonly route?: { readonly id?: string | null }
  readonly env?: unknown
  readonly platform?: { readonly env?: unknown; readonly ctx?: unknown; readonly context?: unknown }
  getClientAddress?(): string
  readonly locals?: unknown
  /** These three are Astro's. */
  readonly isPrerendered?: boolean
  readonly routePattern?: string
  readonly clientAddress?: string
}

/**
 * Gives each request of a `Request` to `Response` handler one run and one line. It serves Workers, `Bun.serve`,
 * `Deno.serve`, Next.js route handlers and SvelteKit's `handle`. `ignore` and `details` get the `Request`.
 *
 * @example
 * export default { fetch: withTracing(async (request: Request) => new Response('ok')) }
 * export const handle: Handle = withTracing(({ event, resolve }) => resolve(event), { ignore: '/health' })
 */
export function withTracing<Args extends unknown[] = [request: Request], Result = Response | Promise<Response>>(
  handler: (...args: Args) => Result,
  options: TracingOptions<Request> = {},
): (...args: Args) => Result {
  if (typeof handler !== 'function') throw new TypeError('withTracing takes a handler, such as app.fetch')
  const settings = readOptions(options)
  function traced(this: unknown, ...args: Args): Result {
    const [first, env, context] = args
    const call = (): Result => handler.apply(this, args)
    if (isRequest(first)) return traceFetch({ request: first, env, context }, settings, first, call) as Result

    const event = ((first as { event?: unknown } | undefined)?.event ?? first) as RequestEvent | undefined
    const request = event?.isPrerendered ? undefined : event?.request
    // A test, or a framework at build time, may call a handler with no request.
    if (!event || !isRequest(request)) return call()
    const { platform } = event
    const arrival = {
      request,
      locals: event.locals,
      env: platform?.env ?? event.env,
      context: platform?.ctx ?? platform?.context ?? event,
    }
    return traceFetch(arrival, settings, request, hop => {
      describe(hop, event)
      return call()
    }) as Result
  }
  // Deno passes only as many arguments as a handler declares.
  return Object.defineProperty(likeOriginal(handler, traced as Method), 'length', {
    value: Math.max(handler.length, 2),
  })
}

function isRequest(value: unknown): value is Request {
  return typeof (value as Request | undefined)?.arrayBuffer === 'function' && 'method' in (value as object)
}

/** SvelteKit has no address while it prerenders. */
function describe({ facts }: Hop, event: RequestEvent): void {
  facts.route = quietly(() => event.route?.id ?? facts.route ?? event.routePattern) ?? facts.route
  facts.ip = quietly(() => event.getClientAddress?.() ?? event.clientAddress) ?? facts.ip
}
