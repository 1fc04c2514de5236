import { type NodeRequest, type NodeResponse, type TracingOptions, traceRequest } from './request.js'

export { propagate } from './propagate.js'
export type { TracingOptions }

/**
 * Middleware for node:http, Express and Nest's `app.use`: one run and one line for each request.
 *
 * @example
 * app.use(tracing({ ignore: '/health' }))
 */
export function tracing<Request extends NodeRequest = NodeRequest>(
  options: TracingOptions<Request> = {},
): (req: Request, res: NodeResponse, next: () => unknown) => void {
  return (req, res, next) => {
    traceRequest(req, res, req, options, next)
  }
}
