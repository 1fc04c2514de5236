import { firstTimes } from '../../patch/internals.js'
import { quietly, wrapOwn } from '../../patch/wrap.js'
import { type Hop, ID_HEADER } from '../hop/hop.js'
import { tracer } from '../hop/library.js'
import type { NodeRequest, NodeResponse } from '../node/messages.js'
import { knownHop } from '../node/requests.js'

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

interface KoaApp {
  readonly constructor: { readonly errorMonitor?: symbol }
  on(event: symbol, listener: (error: unknown, context?: KoaContext) => void): unknown
}

const isNewApp = firstTimes()

/** Takes the client's address, the route and any error from Koa's context. */
export function describeKoa(hop: Hop, context: KoaContext): void {
  const { request, app } = context as KoaContext & { request?: object; app?: KoaApp }
  if (app && isNewApp(app)) watchApp(app)
  // Koa remembers the address that it first works out, so it is asked through a stand-in: a later middleware may yet
  // change the headers.
  hop.facts.ip = quietly(() => (Object.create(request ?? null) as { ip?: string }).ip) || undefined
  hop.findRoute = () => (context as { _matchedRoute?: string | RegExp })._matchedRoute?.toString()
  // Koa answers an error after the middleware has returned, and first removes all headers but the error's own.
  wrapOwn(context, 'onerror', (onerror, self, args) => {
    if (args[0] === undefined || args[0] === null) return onerror.apply(self, args)
    hop.fail(args[0])
    keepIdHeader(context.res)
    return tracer.within(hop.run, () => onerror.apply(self, args))
  })
}

/** A middleware that answers an error itself reports it with `ctx.app.emit('error', error, ctx)`. */
function watchApp(app: KoaApp): void {
  const { errorMonitor } = app.constructor
  if (errorMonitor) app.on(errorMonitor, (error, context) => context?.req && knownHop(context.req)?.fail(error))
}

function keepIdHeader(res: NodeResponse): void {
  wrapOwn(res, 'removeHeader', (remove, self, args) => (args[0] === ID_HEADER ? undefined : remove.apply(self, args)))
}
