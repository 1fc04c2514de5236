// With no middleware to meet them in, frameworks are found where they announce themselves or among the loaded modules.
import { subscribe } from 'node:diagnostics_channel'
import Module from 'node:module'
import { knownHop } from '../node/requests.js'
import { watchApp, watchLayers } from './express.js'
import { describeFastify, type FastifyInstance, type FastifyRequest, noteError } from './fastify.js'
import { describeKoa, type KoaContext } from './koa.js'

interface Server {
  listeners(event: string): unknown[]
}

type Prototype = Record<string, unknown>

const seen = new WeakSet<object>()

export function watchFastify(): void {
  subscribe('fastify.initialization', message => {
    const { fastify } = message as { fastify: FastifyInstance }
    fastify.addHook('onRequest', (request: FastifyRequest, _reply: unknown, done: () => void) => {
      const hop = knownHop(request.raw)
      if (hop) describeFastify(hop, request)
      done()
    })
    fastify.addHook('onError', noteError)
  })
}

/** Looks for Express and Koa, at a server's first request. In a bundle, only an Express app that it serves directly is found. */
export function discoverFrameworks(server: Server): void {
  if (!isNew(server)) return
  try {
    for (const listener of server.listeners('request'))
      if ('handle' in (listener as object)) watchApp(listener as object)
    const { _cache: loaded = {} } = Module as { _cache?: Record<string, { exports?: { prototype?: Prototype } }> }
    for (const [path, module] of Object.entries(loaded)) {
      // By shape as well as by file, since a package may be installed under another name.
      if (!/[\\/]lib[\\/](?:router[\\/])?(?:layer|application)\.js$/.test(path)) continue
      const prototype = module.exports?.prototype
      if (!prototype?.handleRequest && !prototype?.handle_request) continue
      if (prototype.match && (prototype.handleError ?? prototype.handle_error)) watchLayers(prototype)
      else if (prototype.createContext && isNew(prototype)) watchKoa(prototype)
    }
  } catch {
    // Requests are still traced, with no route, address or error from their framework.
  }
}

function watchKoa(prototype: Prototype): void {
  const handleRequest = prototype.handleRequest as (...args: unknown[]) => unknown
  prototype.handleRequest = function (context: KoaContext, ...rest: unknown[]): unknown {
    const hop = knownHop(context.req)
    if (hop) describeKoa(hop, context)
    return handleRequest.call(this, context, ...rest)
  }
}

function isNew(value: object): boolean {
  return !seen.has(value) && Boolean(seen.add(value))
}
