// `node --import nlogs/register app.js`: traces incoming requests, propagates, and logs crashes, in an unchanged app.
import { Server as HttpServer } from 'node:http'
import { Server as HttpsServer } from 'node:https'
import { Server as NetServer } from 'node:net'
import { preload } from '../platform/preload.js'
import { propagate } from './propagate.js'
import { type NodeRequest, type NodeResponse, traceRequest } from './request.js'

type Emit = (this: unknown, event: unknown, ...args: unknown[]) => boolean

const NO_OPTIONS = {}

// Wrapping `emit` gives each request a scoped run; entering one from a diagnostics channel would leak it into the next
// request of a kept-alive connection. HTTP/2 servers have no exported class, and are reached through net's.
function traceServers({ prototype }: { prototype: object }): void {
  const { emit } = prototype as { emit: Emit }
  const traced: Emit = function (event, ...args) {
    const [req, res] = args as [NodeRequest | undefined, NodeResponse | undefined]
    if ((event !== 'request' && event !== 'checkContinue') || !req?.headers || !res?.hasHeader)
      return emit.call(this, event, ...args)
    return traceRequest(req, res, req, NO_OPTIONS, () => emit.call(this, event, ...args))
  }
  Object.defineProperty(prototype, 'emit', { value: traced, writable: true, configurable: true })
}

if (!preload.capturesCrashes) {
  preload.capturesCrashes = true
  for (const server of [HttpServer, HttpsServer, NetServer]) traceServers(server)
  propagate()
}
