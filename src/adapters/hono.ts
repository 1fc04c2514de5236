import { quietly } from '../patch/wrap.js'
import { readOptions, type TracingOptions } from './hop/options.js'
import { traceFetch } from './web/requests.js'

export type { TracingOptions }

/** The parts of Hono's context that are used, and those that options most often want. */
export interface HonoContext {
  req: { raw: { headers: object }; method: string; path: string; header(name: string): string | undefined }
  res: { status: number; headers: { has(name: string): boolean } }
  env: unknown
  error: Error | undefined
  header(name: string, value: string): void
}

interface Routing {
  readonly routeIndex?: number
  readonly matchedRoutes?: readonly { method: string; path: string; handler: { length: number } }[]
}

/**
 * Hono middleware: one run and one line for each request. `ignore` and `details` get Hono's context.
 *
 * @example
 * app.use(tracing())
 */
export function tracing<Context extends HonoContext = HonoContext>(
  options: TracingOptions<Context> = {},
): (context: Context, next: () => Promise<void>) => Promise<void> {
  const settings = readOptions(options)
  return async (context, next) => {
    const { req, env } = context
    const arrival = { request: req.raw as Request, path: req.path, env, context: executionContextOf(context) }
    let response: unknown
    const answer = await traceFetch(arrival, settings, context, async hop => {
      hop.findRoute = () => routeOf(req as Routing)
      await next()
      if (context.error) hop.fail(context.error)
      // Reading `res` makes a response where the app gave none, and Hono would no longer complain of that.
      response = (context as { finalized?: boolean }).finalized === false ? undefined : context.res
      return response
    })
    if (answer === response) return
    // Given a response in place of another, Hono would copy it and merge their headers.
    Object.assign(context, { res: undefined })
    Object.assign(context, { res: answer })
  }
}

function executionContextOf(context: HonoContext): unknown {
  const { env } = context as { env?: { incoming?: unknown } }
  // Where there is none the getter throws, which is slow.
  if (!env || env.incoming || 'Bun' in globalThis || 'Deno' in globalThis) return undefined
  return quietly(() => (context as { executionCtx?: unknown }).executionCtx)
}

/** The route that answered, or would have if a middleware had not. */
function routeOf({ matchedRoutes = [], routeIndex = 0 }: Routing): string | undefined {
  return matchedRoutes.find(({ method, handler }, i) => i >= routeIndex && (method !== 'ALL' || handler.length < 2))
    ?.path
}
