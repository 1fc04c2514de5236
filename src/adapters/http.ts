import { describeExpress } from './frameworks/express.js'
import { watchNest } from './frameworks/nest.js'
import { readOptions, type TracingOptions } from './hop/options.js'
import type { NodeRequest, NodeResponse } from './node/messages.js'
import { hopOfRequest } from './node/requests.js'

export { propagate } from './client/propagate.js'
export type { TracingOptions }

/**
 * Middleware for node:http, Express and Nest's `app.use`: one run and one line for each request.
 *
 * @example
 * app.use(tracing({ ignore: '/health', slow: '2s' }))
 */
export function tracing<Request extends NodeRequest = NodeRequest>(
  options: TracingOptions<Request> = {},
): (req: Request, res: NodeResponse, next: () => unknown) => void {
  const settings = readOptions(options)
  return (req, res, next) => {
    const hop = hopOfRequest(req, res)
    describeExpress(hop, req)
    watchNest()
    hop.serve(settings, req, next)
  }
}
