import type { EventEmitter } from 'node:events'
import { type Method, ownMethod, quietly } from '../../patch/wrap.js'
import { Hop, ID_HEADER } from '../hop/hop.js'
import { tracer } from '../hop/library.js'
import { echoId } from './echo.js'
import type { Emitter, ServerRequest, ServerResponse } from './messages.js'

type Observer = (event: string, first: unknown) => void

/** What HTTP/1 and HTTP/2 requests have in common. An upgrade or a bare stream has no response object. */
export abstract class NodeHop extends Hop {
  res: ServerResponse | undefined = undefined
  /** The last stream piped into the answer. A framework may destroy the answer and keep that stream's error to itself. */
  private piped: { readonly errored?: unknown } | undefined = undefined

  protected abstract onResponseEvent(event: string, res: ServerResponse): void

  attach(req: ServerRequest, res: ServerResponse): void {
    this.res = res
    this.source = req
    this.bind(req)
    this.bind(res, (event, first) => {
      if (event === 'pipe') this.piped = first as object
      else if (this.hasEnded) return
      else if (isLoggedByPinoHttp(event, res)) this.endAfterListeners(event, res)
      else this.onResponseEvent(event, res)
    })
    if (!res.headersSent && !res.hasHeader(ID_HEADER)) echoId(res, this.run.traceId)
  }

  /** pino-http logs in a listener, and that line becomes part of ours. It ends the wait, as a later one may exit. */
  private endAfterListeners(event: string, res: ServerResponse): void {
    this.endNow = () => this.onResponseEvent(event, res)
    ;(res as unknown as EventEmitter).once(event, () => quietly(() => this.endNow?.()))
  }

  /** For a span that began after the hop did. */
  takeLateServerSpan(): void {
    const { res } = this
    const echoed = this.run.traceId
    if (this.takeServerSpan() && res && !res.headersSent && res.getHeader?.(ID_HEADER) === echoed)
      res.setHeader(ID_HEADER, this.run.traceId)
  }

  protected get pipedError(): unknown {
    return this.piped?.errored ?? undefined
  }

  /** A listener runs in the context of whoever emits, which for a body is the socket. This puts it in the run. */
  protected bind(emitter: Emitter & { listenerCount?(event: string): number }, observe?: Observer): void {
    const { run } = this
    const own = ownMethod(emitter, 'emit')
    // As `wrapOwn`, but written out: a request has some twenty events.
    function observed(this: Emitter, args: unknown[]): boolean {
      try {
        observe?.(args[0] as string, args[1])
      } catch {
        // The event is the app's, whatever could not be read for the line.
      }
      return (own ?? (Object.getPrototypeOf(emitter).emit as Method)).apply(this, args) as boolean
    }
    emitter.emit = function (...args) {
      // Most events of a request have no listener, and entering a run is not free.
      if (emitter.listenerCount?.(args[0]) === 0) return observed.call(this, args)
      return tracer.within(run, () => observed.call(this, args))
    }
  }
}

function isLoggedByPinoHttp(event: string, res: ServerResponse): boolean {
  return (event === 'finish' || event === 'close') && 'allLogs' in res && !!tracer.config().capture?.includes('pino')
}
