import {
  Hop,
  ID_HEADER,
  inHop,
  type NodeRequest,
  type NodeResponse,
  type TracingOptions,
  traceRequest,
} from './request.js'

export type { TracingOptions }

/** The parts of Hono's context that are used, and those that options most often want. */
export interface HonoContext {
  req: { raw: { headers: object }; method: string; path: string; header(name: string): string | undefined }
  res: { status: number; headers: { has(name: string): boolean } }
  env: unknown
  error: Error | undefined
  header(name: string, value: string): void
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
  return (context, next) => {
    // @hono/node-server passes on Node's own objects, which also tell when the answer has left, or the client has.
    const { incoming, outgoing } = (context.env ?? {}) as { incoming?: NodeRequest; outgoing?: NodeResponse }
    return incoming && outgoing
      ? traceRequest(incoming, outgoing, context, options, next)
      : traceFetch(context, options, next)
  }
}

function traceFetch<Context extends HonoContext>(
  context: Context,
  options: TracingOptions<Context>,
  next: () => Promise<void>,
): Promise<void> {
  const { raw, method, path } = context.req
  return inHop(
    raw,
    raw.headers,
    () => new Hop(method, path),
    async hop => {
      hop.apply(options, context)
      try {
        await next()
      } catch (error) {
        hop.end(raw, 500, error)
        throw error
      }
      if (!context.res.headers.has(ID_HEADER)) context.header(ID_HEADER, hop.traceId)
      hop.end(raw, context.res.status)
    },
  )
}
