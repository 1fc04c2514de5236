import { quietly } from '../../patch/wrap.js'
import type { Hop } from '../hop/hop.js'
import type { NodeRequest } from '../node/messages.js'
import { knownHop } from '../node/requests.js'

/** The parts of Fastify's request that are used, and those that options most often want. */
export interface FastifyRequest {
  raw: NodeRequest
  url: string
  method: string
  ip: string
  headers: NodeRequest['headers']
  server: object
}

export interface FastifyInstance {
  addHook(name: string, hook: (...args: never[]) => void): unknown
}

export function describeFastify({ facts }: Hop, request: FastifyRequest): void {
  // The app's own `trustProxy` function runs here.
  facts.ip = quietly(() => request.ip)
  facts.route = (request as { routeOptions?: { url?: string } }).routeOptions?.url
}

/** An `onError` hook. */
export function noteError(request: FastifyRequest, _reply: unknown, error: unknown, done: () => void): void {
  knownHop(request.raw)?.fail(error)
  done()
}
