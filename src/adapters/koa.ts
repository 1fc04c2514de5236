import { Logger } from '../entry/api.js'
import { ID_HEADER, type NodeRequest, type NodeResponse, type TracingOptions, traceRequest } from './request.js'

export type { TracingOptions }

/** The parts of Koa's context that are used, and those that options most often want. */
export interface KoaContext {
  req: NodeRequest
  res: NodeResponse
  path: string
  method: string
  ip: string
  state: Record<string, unknown>
  get(header: string): string
  onerror(error: Error): void
}

/**
 * Koa middleware: one run and one line for each request. `ignore` and `details` get Koa's context.
 *
 * @example
 * app.use(tracing())
 */
export function tracing<Context extends KoaContext = KoaContext>(
  options: TracingOptions<Context> = {},
): (context: Context, next: () => Promise<unknown>) => Promise<unknown> {
  return (context, next) =>
    traceRequest(context.req, context.res, context, options, () => {
      const { onerror } = context
      // Koa answers an error after the middleware has returned, and first removes all headers but the error's own.
      context.onerror = Logger.bind((error: Error) => {
        keepIdHeader(context.res)
        onerror.call(context, error)
      })
      return next()
    })
}

function keepIdHeader(res: NodeResponse & { removeHeader?(name: string): void }): void {
  const { removeHeader } = res
  res.removeHeader = name => (name === ID_HEADER ? undefined : removeHeader?.call(res, name))
}
