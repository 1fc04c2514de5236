// From Node's objects to their hop, which is made when the first tracer meets them.
import { BUILD } from '../../platform/shared.js'
import { Http1Hop } from './http1.js'
import { Http2Hop } from './http2.js'
import type { Connection, Http2Stream, NodeRequest, NodeResponse, ServerRequest, ServerResponse } from './messages.js'
import type { NodeHop } from './node-hop.js'

/** Where a request, or its HTTP/2 stream, keeps its hop. */
const HOP: unique symbol = Symbol.for(`${BUILD}.hop`)

type Holder = { [HOP]?: NodeHop }

export function hopOfRequest(req: NodeRequest, res: NodeResponse): NodeHop {
  const request: ServerRequest = req
  const stream = http2StreamOf(request)
  const hop = stream
    ? hopOfStream(stream, req.headers)
    : http1Hop(
        request,
        request.socket ?? (res as ServerResponse).socket ?? undefined,
        req.headers.upgrade !== undefined,
      )
  if (!hop.res) hop.attach(req, res)
  return hop
}

/** For an upgrade or a CONNECT, which is answered on the socket. */
export function hopOfUpgrade(req: NodeRequest, socket?: Connection): NodeHop {
  return http1Hop(req, socket ?? (req as ServerRequest).socket ?? undefined, true)
}

export function hopOfStream(stream: Http2Stream, headers: NodeRequest['headers']): Http2Hop {
  const holder = stream as { [HOP]?: Http2Hop }
  holder[HOP] ??= new Http2Hop(stream, headers)
  return holder[HOP]
}

/** `undefined` for a request that nothing traces. */
export function knownHop(req: NodeRequest): NodeHop | undefined {
  return ((http2StreamOf(req) ?? req) as Holder)[HOP]
}

function http1Hop(req: ServerRequest, socket: Connection | undefined, mayUpgrade: boolean): NodeHop {
  const holder = req as Holder
  if (holder[HOP]) return holder[HOP]
  const hop = new Http1Hop(req, socket)
  if (mayUpgrade) hop.watchHandshake()
  holder[HOP] = hop
  return hop
}

function http2StreamOf(req: ServerRequest): Http2Stream | undefined {
  return req.httpVersionMajor === 2 ? req.stream : undefined
}
