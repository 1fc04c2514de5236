// Express tells a middleware nothing of what happens after it, so the errors and the route are read where its router
// calls each layer. That is one method of one class, which is wrapped once.
import { BUILD } from '../../platform/shared.js'
import type { Hop } from '../hop/hop.js'
import type { NodeRequest } from '../node/messages.js'
import { knownHop } from '../node/requests.js'

interface ExpressRequest extends NodeRequest {
  readonly app?: ExpressApp
  readonly ip?: string
  readonly baseUrl?: string
  readonly params?: Readonly<Record<string, unknown>>
}

interface ExpressApp {
  readonly _router?: Router
  readonly router?: Router
}

interface Router {
  readonly stack?: readonly object[]
}

interface Layer {
  readonly route?: { readonly path: unknown }
}

type Mount = [baseUrl: string, pattern: string]
type Next = (signal?: unknown) => void
type Method = (this: Layer, ...args: never[]) => unknown

const WATCHED: unique symbol = Symbol.for(`${BUILD}.express`)

/** The mount paths with parameters that a request has passed, the latest first. */
const mounts = new WeakMap<Hop, Mount[]>()
const knownApps = new WeakSet<object>()

/** Does nothing for a request that is not Express's. */
export function describeExpress(hop: Hop, req: ExpressRequest): void {
  const { app } = req
  if (typeof app !== 'function') return
  hop.facts.ip = ipOf(req)
  watchApp(app)
}

export function watchApp(app: ExpressApp): void {
  if (knownApps.has(app)) return
  knownApps.add(app)
  // Express 4 has `_router` once it has a route, and throws if `router` is read.
  const layer = ('lazyrouter' in app ? app._router : app.router)?.stack?.[0]
  if (layer) watchLayers(Object.getPrototypeOf(layer))
}

export function watchLayers(prototype: Record<string | symbol, unknown>): void {
  if (prototype[WATCHED]) return
  prototype[WATCHED] = true
  // Express 5's names, then 4's.
  for (const name of ['handleRequest', 'handle_request']) wrap(prototype, name, watchingRequests)
  for (const name of ['handleError', 'handle_error']) wrap(prototype, name, watchingErrors)
}

function wrap(prototype: Record<string, unknown>, name: string, wrapper: (original: Method) => Method): void {
  if (typeof prototype[name] === 'function') prototype[name] = wrapper(prototype[name] as Method)
}

function watchingRequests(original: Method): Method {
  return function (req: ExpressRequest, res: unknown, next: Next) {
    const hop = knownHop(req)
    if (hop) describeLayer(hop, this, req)
    return Reflect.apply(original, this, [req, res, hop ? noting(hop, next) : next])
  }
}

/** An error handler may pass on another error, or throw. */
function watchingErrors(original: Method): Method {
  return function (error: unknown, req: ExpressRequest, res: unknown, next: Next) {
    const hop = knownHop(req)
    hop?.fail(error)
    return Reflect.apply(original, this, [error, req, res, hop ? noting(hop, next) : next])
  }
}

function noting(hop: Hop, next: Next): Next {
  return signal => {
    if (signal && signal !== 'route' && signal !== 'router') hop.fail(signal)
    return next(signal)
  }
}

function describeLayer(hop: Hop, layer: Layer, req: ExpressRequest): void {
  const { facts } = hop
  // Express 4 gives a request its `app` and `ip` only in its second layer.
  if (facts.ip === undefined && req.app) facts.ip = ipOf(req)
  if (layer.route) {
    const base = patternOf(hop, req.baseUrl ?? '')
    const path = String(layer.route.path)
    facts.route = base !== '' && path === '/' ? base : base + path
  } else if (req.baseUrl) noteMount(hop, req.baseUrl, Object.entries(req.params ?? {}))
}

/** Express keeps the text that a mount path matched, not its pattern, so the parameters' names are put back in. */
function noteMount(hop: Hop, baseUrl: string, params: [string, unknown][]): void {
  if (params.length === 0) return
  const [base, pattern] = mountOf(hop, baseUrl)
  if (base === baseUrl) return
  const segments = baseUrl.slice(base.length).split('/')
  for (const [name, value] of params.reverse()) {
    const place = segments.findLastIndex(segment => decoded(segment) === value)
    if (place !== -1) segments[place] = `:${name}`
  }
  mounts.set(hop, [[baseUrl, pattern + segments.join('/')], ...(mounts.get(hop) ?? [])])
}

function patternOf(hop: Hop, baseUrl: string): string {
  const [base, pattern] = mountOf(hop, baseUrl)
  return pattern + baseUrl.slice(base.length)
}

function mountOf(hop: Hop, baseUrl: string): Mount {
  return mounts.get(hop)?.find(([base]) => `${baseUrl}/`.startsWith(`${base}/`)) ?? ['', '']
}

function decoded(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

/** The app's own `trust proxy` function runs here, and may throw. */
function ipOf(req: ExpressRequest): string | undefined {
  try {
    return req.ip
  } catch {
    return undefined
  }
}
