import { Logger } from '../entry/api.js'
import { BUILD } from '../platform/shared.js'
import { type Enter, guarded, here, outsideAnyRun } from './request.js'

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
    const holder = socket as { [TRACED]?: Enter }
    holder[TRACED] ??= connect(socket)
    holder[TRACED](() => {
      if (details) guarded(() => Logger.addContext(details(socket) ?? {}))
      next()
    })
  }
}

function connect(socket: Socket): Enter {
  const hop = Logger.fromHeaders(socket.handshake.headers)
  const enter = outsideAnyRun(() => Logger.run({ ...hop, socketId: socket.id }, here))
  const traceId = enter(() => Logger.traceId)

  // No public hook covers onAny, acknowledgements or the disconnect. All of them pass through these three methods.
  const wrap = (method: string, eventOf: (packet: { data?: unknown[] }) => unknown): void => {
    const original: unknown = Reflect.get(socket, method)
    if (typeof original !== 'function') return
    Reflect.set(socket, method, (...args: unknown[]): unknown => {
      const ids = { ...hop, ...Logger.fromHeaders(undefined), traceId, parentSpanId: hop.spanId }
      return enter(() => Logger.run({ ...ids, event: eventOf(args[0] as object) }, () => original.apply(socket, args)))
    })
  }
  wrap('onevent', packet => packet.data?.[0])
  wrap('onack', () => 'ack')
  wrap('_onclose', () => 'disconnect')
  return enter
}
