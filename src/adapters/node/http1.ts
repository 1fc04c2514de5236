import { ownMethod, quietly, wrapOwn } from '../../patch/wrap.js'
import { type Ending, isEventStream } from '../hop/ending.js'
import { type Connection, factsOf, type ServerRequest, type ServerResponse } from './messages.js'
import { NodeHop } from './node-hop.js'

/** What Node itself destroys a socket with: its client is gone, too slow, or does not speak HTTP. */
const CLIENT_FAULT =
  /^(?:ECONNRESET|ECONNABORTED|EPIPE|ETIMEDOUT|E(?:HOST|NET)UNREACH|ERR_HTTP_REQUEST_TIMEOUT|HPE_|ERR_SSL_)/
/** A final status, or the one that switches protocols. */
const STATUS_LINE = /^HTTP\/1\.[01] (101|[2-9]\d\d)/

export class Http1Hop extends NodeHop {
  private hadBacklog = false
  private isUpgraded = false

  constructor(
    req: ServerRequest,
    private readonly socket: Connection | undefined,
  ) {
    super(factsOf(req.method, req.originalUrl ?? req.url, socket), req.headers, req)
  }

  protected get isOpenEnded(): boolean {
    return this.isUpgraded || isEventStream(this.res?.getHeader?.('content-type'))
  }

  protected get isMidAnswer(): boolean {
    return this.res?.headersSent === true && !this.res.writableEnded
  }

  override fail(error: unknown): void {
    // Koa reports the loss of the client as an error of the app's.
    if (error !== this.socket?.errored || error === this.res?.errored) super.fail(error)
  }

  protected onResponseEvent(event: string, res: ServerResponse): void {
    const { socket } = this
    if (event === 'prefinish') this.hadBacklog = Boolean(socket?.writableLength)
    else if (event === 'close') this.end(this.cut())
    // Before Node 24, `finish` also follows a last write that never left.
    else if (event === 'finish')
      this.end(this.hadBacklog && socket?.destroyed ? this.cut() : { status: res.statusCode })
  }

  /**
   * An upgrade is answered on the socket itself, so its status is read from the first bytes written there. Its line is
   * logged then, and the connection's later events stay in the run.
   */
  watchHandshake(): void {
    const socket = this.socket as (Connection & Record<string, unknown>) | undefined
    if (!socket) return
    const onClose = (): void => this.end(this.cut())
    const watched = ['write', 'end'].map(name => {
      const own = ownMethod(socket, name)
      wrapOwn(socket, name, (write, self, args) => {
        const status = this.hasEnded || this.res?.headersSent ? undefined : quietly(() => statusIn(args[0]))
        if (status !== undefined) this.onHandshake(status, socket)
        if (this.hasEnded || this.res?.headersSent) stop()
        return write.apply(self, args)
      })
      return { name, own, watcher: socket[name] }
    })
    const stop = (): void => {
      for (const { name, own, watcher } of watched) {
        if (socket[name] !== watcher) continue
        if (own) socket[name] = own
        else delete socket[name]
      }
      socket.off?.('close', onClose)
    }
    socket.on?.('close', onClose)
  }

  private onHandshake(status: number, socket: Connection): void {
    this.isUpgraded = status === 101 || (this.facts.method === 'CONNECT' && status < 300)
    if (this.isUpgraded) this.bind(socket)
    this.end({ status })
  }

  private cut(): Ending {
    const { res, socket } = this
    const status = res?.headersSent ? res.statusCode : undefined
    const lost = socket?.errored ?? undefined
    const error = res?.errored ?? (CLIENT_FAULT.test(String((lost as { code?: unknown })?.code)) ? undefined : lost)
    // A socket that tells nothing is a stand-in, whose `close` can only mean that the caller gave up.
    const hasClientLeft = socket?.readableEnded !== false || (lost !== undefined && lost !== error)
    return hasClientLeft ? { status, cutBy: 'client' } : { status, cutBy: 'server', error: error ?? this.pipedError }
  }
}

function statusIn(chunk: unknown): number | undefined {
  const start = chunk instanceof Uint8Array ? String.fromCharCode(...chunk.subarray(0, 12)) : String(chunk)
  const digits = STATUS_LINE.exec(start)?.[1]
  return digits === undefined ? undefined : Number(digits)
}
