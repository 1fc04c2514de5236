import type { Run } from '../context/run.js'
import { Logger } from '../entry/api.js'
import { quietly, wrapOwn } from '../patch/wrap.js'
import { BUILD } from '../platform/shared.js'
import { tracer } from './hop/library.js'
import { guarded } from './hop/options.js'

/** The parts of a socket.io socket that are used, and those that options most often want. */
export interface Socket {
  readonly id: string
  readonly handshake: { readonly headers: object; readonly auth: Record<string, unknown> }
}

/** `S` is the socket as your app types it. */
export interface TracingOptions<S> {
  /** Details for every line of the connection. */
  details?: ((socket: S) => object | undefined) | undefined
}

const TRACED: unique symbol = Symbol.for(`${BUILD}.socket`)

/**
 * Middleware for `io.use`. A connection is one trace, and each event, acknowledgement and the disconnect is a run in
 * it. Every line carries `socketId`.
 *
 * @example
 * io.use(tracing())
 */
export function tracing<S extends Socket = Socket>({
  details,
}: TracingOptions<S> = {}): (socket: S, next: () => void) => void {
  return (socket, next) => {
    const holder = socket as { [TRACED]?: Run }
    holder[TRACED] ??= connect(socket)
    tracer.within(holder[TRACED], () => {
      if (details) guarded(() => Logger.addContext(details(socket) ?? {}))
      next()
    })
  }
}

function connect(socket: Socket): Run {
  const hop = Logger.fromHeaders(socket.handshake.headers)
  const run = tracer.within(undefined, () => Logger.run({ ...hop, socketId: socket.id }, tracer.currentRun)) as Run

  // No public hook covers onAny, acknowledgements or the disconnect. All of them pass through these three methods.
  const wrap = (method: string, eventOf: (packet: { data?: unknown[] }) => unknown): void => {
    wrapOwn(socket, method, (original, self, args) => {
      const ids = { ...hop, traceId: run.traceId, spanId: tracer.newSpanId(), parentSpanId: hop.spanId }
      const event = quietly(() => eventOf(args[0] as object))
      return tracer.within(run, () => Logger.run({ ...ids, event }, () => original.apply(self, args)))
    })
  }
  wrap('onevent', packet => packet.data?.[0])
  wrap('onack', () => 'ack')
  wrap('_onclose', () => 'disconnect')
  return run
}
