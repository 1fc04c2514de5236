import { describeKoa, type KoaContext } from './frameworks/koa.js'
import { readOptions, type TracingOptions } from './hop/options.js'
import { hopOfRequest } from './node/requests.js'

export type { KoaContext, TracingOptions }

/**
 * Koa middleware: one run and one line for each request. `ignore` and `details` get Koa's context.
 *
 * @example
 * app.use(tracing())
 */
export function tracing<Context extends KoaContext = KoaContext>(
  options: TracingOptions<Context> = {},
): (context: Context, next: () => Promise<unknown>) => Promise<unknown> {
  const settings = readOptions(options)
  return (context, next) => {
    const hop = hopOfRequest(context.req, context.res)
    describeKoa(hop, context)
    // A middleware further out may catch the error, and tell nobody.
    return hop.serve(settings, context, next).catch((error: unknown) => {
      hop.fail(error)
      throw error
    })
  }
}
