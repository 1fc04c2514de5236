// Express tells a middleware nothing of what happens after it, so the errors and the route are read where its router
// calls each layer. That is one method of one class, which is wrapped once.

import { firstTimes } from '../../patch/internals.js'
import { type Method, quietly, wrapShared } from '../../patch/wrap.js'
import type { Hop } from '../hop/hop.js'
import type { NodeRequest } from '../node/messages.js'
import { knownHop } from '../node/requests.js'

interface ExpressRequest extends NodeRequest {
  readonly app?: ExpressApp
  readonly ip?: string
  readonly path?: string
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
  match(path: unknown): boolean
}

type LayerClass = new (path: unknown, options: object, handle: () => void) => Layer
type Mount = [baseUrl: string, pattern: string]

/** For a route that was given as a list, a layer for each of its paths. */
const alternatives = new WeakMap<Layer, (readonly [unknown, Layer])[]>()
/** The mount paths with parameters that a request has passed, the latest first. */
const mounts = new WeakMap<Hop, Mount[]>()
const isNewApp = firstTimes()

/** Does nothing for a request that is not Express's. */
export function describeExpress(hop: Hop, req: ExpressRequest): void {
  const { app } = req
  if (typeof app !== 'function') return
  hop.facts.ip = ipOf(req)
  quietly(() => watchApp(app))
}

export function watchApp(app: ExpressApp): void {
  if (!isNewApp(app)) return
  // Express 4 has `_router` once it has a route, and throws if `router` is read.
  const layer = ('lazyrouter' in app ? app._router : app.router)?.stack?.[0]
  if (layer) watchLayers(Object.getPrototypeOf(layer))
}

export function watchLayers(prototype: object): void {
  // Express 5's names, then 4's.
  for (const name of ['handleRequest', 'handle_request']) wrapShared(prototype, name, watchRequest)
  for (const name of ['handleError', 'handle_error']) wrapShared(prototype, name, watchError)
}

/** Its arguments are `req`, `res` and `next`. */
function watchRequest(handle: Method, layer: Layer, args: unknown[]): unknown {
  const req = args[0] as ExpressRequest
  const hop = knownHop(req)
  if (hop) {
    quietly(() => describeLayer(hop, layer, req))
    args[2] = noting(hop, args[2] as Method)
  }
  return handle.apply(layer, args)
}

/** Here the error comes first. An error handler may pass on another, or throw. */
function watchError(handle: Method, layer: Layer, args: unknown[]): unknown {
  const hop = knownHop(args[1] as ExpressRequest)
  if (hop) {
    hop.fail(args[0])
    args[3] = noting(hop, args[3] as Method)
  }
  return handle.apply(layer, args)
}

function noting(hop: Hop, original: Method): Method {
  return function next(signal, ...rest) {
    if (signal && signal !== 'route' && signal !== 'router') hop.fail(signal)
    return original.call(this, signal, ...rest)
  }
}

function describeLayer(hop: Hop, layer: Layer, req: ExpressRequest): void {
  const { facts } = hop
  // Express 4 gives a request its `app` and `ip` only in its second layer.
  if (facts.ip === undefined && req.app) facts.ip = ipOf(req)
  if (layer.route) {
    const base = patternOf(hop, req.baseUrl ?? '')
    const path = String(pathOf(layer, req))
    facts.route = base !== '' && path === '/' ? base : base + path
  } else if (req.baseUrl) noteMount(hop, req.baseUrl, Object.entries(req.params ?? {}))
}

/** Of a list, the path that matched. */
function pathOf(layer: Layer, req: ExpressRequest): unknown {
  const path = layer.route?.path
  if (!Array.isArray(path)) return path
  const layers =
    alternatives.get(layer) ??
    path
      .flat(Infinity)
      .map(one => [one, new (layer.constructor as LayerClass)(one, { end: true }, () => undefined)] as const)
  alternatives.set(layer, layers)
  return (layers.find(([, one]) => one.match(req.path)) ?? layers[0])?.[0]
}

/** Express keeps the text that a mount path matched, not its pattern, so the parameters' names are put back in. */
function noteMount(hop: Hop, baseUrl: string, params: [string, unknown][]): void {
  if (params.length === 0) return
  const [base, pattern] = mountOf(hop, baseUrl)
  if (base === baseUrl) return
  const segments = baseUrl.slice(base.length).split('/')
  for (const [name, value] of params.reverse()) {
    const place = segments.findLastIndex(segment => (quietly(() => decodeURIComponent(segment)) ?? segment) === value)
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

/** The app's own `trust proxy` function runs here. */
function ipOf(req: ExpressRequest): string | undefined {
  return quietly(() => req.ip)
}
