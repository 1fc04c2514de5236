// `node --import nlogs/register app.js`: traces incoming requests, propagates, and logs crashes, in an unchanged app.

import type { EventEmitter } from 'node:events'
import { Server as HttpServer } from 'node:http'
import { Server as HttpsServer } from 'node:https'
import { Server as NetServer } from 'node:net'
import { listen } from '../patch/channels.js'
import { firstTimes } from '../patch/internals.js'
import { type Method, quietly, wrapOwn, wrapShared } from '../patch/wrap.js'
import { preload } from '../platform/preload.js'
import { propagate } from './client/propagate.js'
import { discoverFrameworks, watchFastify } from './frameworks/discovery.js'
import { tracer } from './hop/library.js'
import { NO_OPTIONS } from './hop/options.js'
import type { Connection, Http2Stream, NodeRequest, NodeResponse, ServerRequest } from './node/messages.js'
import type { NodeHop } from './node/node-hop.js'
import { hopOfRequest, hopOfStream, hopOfUpgrade, knownHop } from './node/requests.js'

const isNew = firstTimes()

// Wrapping `emit` gives each request a scoped run; entering one from a diagnostics channel would leak it into the next
// request of a kept-alive connection.
function traced(emit: Method, emitter: EventEmitter, args: unknown[]): unknown {
  let hop: NodeHop | undefined
  try {
    hop = hopOfEvent(emitter, args[0], args[1], args[2])
  } catch (error) {
    tracer.warnOnce(`a request could not be traced (${(error as Error | undefined)?.message})`)
  }
  return hop ? hop.serve(NO_OPTIONS, undefined, () => emit.apply(emitter, args)) : emit.apply(emitter, args)
}

/** The hop that an event of a server or an HTTP/2 session begins. Other kinds of server may use the same names. */
function hopOfEvent(emitter: EventEmitter, event: unknown, first: unknown, second: unknown): NodeHop | undefined {
  switch (event) {
    case 'request':
    case 'checkContinue':
    case 'checkExpectation':
    case 'upgrade':
    case 'connect':
      return (first as NodeRequest | undefined)?.headers && second
        ? hopOfExchange(emitter, event, first as ServerRequest, second)
        : undefined
    case 'session':
      if (typeof (first as { goaway?: unknown } | undefined)?.goaway === 'function' && isNew(first as object))
        wrapOwn(first as EventEmitter, 'emit', traced)
      return undefined
    case 'stream':
      return 'goaway' in emitter ? hopOfBareStream(first as Http2Stream, second as NodeRequest['headers']) : undefined
    default:
      return undefined
  }
}

function hopOfExchange(server: EventEmitter, event: string, req: ServerRequest, answer: object): NodeHop | undefined {
  if (!('hasHeader' in answer))
    return event === 'upgrade' || event === 'connect' ? hopOfUpgrade(req, answer as Connection) : undefined
  discoverFrameworks(server)
  // Another tracer, if it was loaded first, starts its span between this wrapper and the listeners.
  if (tracer.hasOtherTracer() && !knownHop(req) && server.listenerCount(event) > 0)
    server.prependOnceListener(event, takeLateServerSpan)
  return hopOfRequest(req, answer as NodeResponse)
}

function takeLateServerSpan(req: NodeRequest): void {
  quietly(() => knownHop(req)?.takeLateServerSpan())
}

function hopOfBareStream(stream: Http2Stream, headers: NodeRequest['headers']): NodeHop {
  const hop = hopOfStream(stream, headers)
  hop.echoOnStream()
  return hop
}

if (!preload.capturesCrashes) {
  preload.capturesCrashes = true
  // Every server inherits from net's, but one with an `emit` of its own may have taken the inherited one before we came.
  wrapShared(NetServer.prototype, 'emit', traced)
  for (const { prototype } of [HttpServer, HttpsServer])
    if (Object.hasOwn(prototype, 'emit')) wrapShared(prototype, 'emit', traced)
  listen<{ server: object }>('http.server.request.start', ({ server }) => {
    if (Object.hasOwn(server, 'emit') && isNew(server)) wrapShared(server, 'emit', traced)
  })
  watchFastify()
  propagate()
}
