// With no middleware to meet them in, frameworks are found where they announce themselves or among the loaded modules.

import Module from 'node:module'
import { listen } from '../../patch/channels.js'
import { firstTimes } from '../../patch/internals.js'
import { type Method, quietly, wrapShared } from '../../patch/wrap.js'
import { knownHop } from '../node/requests.js'
import { watchApp, watchLayers } from './express.js'
import { describeFastify, type FastifyInstance, type FastifyRequest, noteError } from './fastify.js'
import { describeKoa, type KoaContext } from './koa.js'
import { watchNest } from './nest.js'

interface Server {
  listeners(event: string): unknown[]
}

type Prototype = Record<string, unknown>

const isNew = firstTimes()

export function watchFastify(): void {
  listen<{ fastify: FastifyInstance }>('fastify.initialization', ({ fastify }) => {
    fastify.addHook('onRequest', (request: FastifyRequest, _reply: unknown, done: () => void) => {
      const hop = knownHop(request.raw)
      if (hop) describeFastify(hop, request)
      done()
    })
    fastify.addHook('onError', noteError)
  })
}

/** Looks for Express, Koa and Nest, at a server's first request. In a bundle, only an Express app that it serves directly is found. */
export function discoverFrameworks(server: Server): void {
  if (!isNew(server)) return
  watchNest()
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
      else if (prototype.createContext) wrapShared(prototype, 'handleRequest', watchKoa)
    }
  } catch {
    // Requests are still traced, with no route, address or error from their framework.
  }
}

function watchKoa(handleRequest: Method, app: unknown, args: unknown[]): unknown {
  const context = args[0] as KoaContext
  const hop = quietly(() => knownHop(context.req))
  if (hop) describeKoa(hop, context)
  return handleRequest.apply(app, args)
}
