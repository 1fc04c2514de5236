import { wrapOwn } from '../../patch/wrap.js'
import { type Ending, isEventStream } from '../hop/ending.js'
import { ID_HEADER } from '../hop/hop.js'
import { factsOf, type Http2Stream, type NodeRequest } from './messages.js'
import { NodeHop } from './node-hop.js'

const NO_ERROR = 0
/** The methods that answer a stream, and the place of the headers among their arguments. */
const ANSWERS = { respond: 0, respondWithFile: 1, respondWithFD: 1 }

/** The stream tells how a request ended; the compatibility API emits `finish` whatever happened. */
export class Http2Hop extends NodeHop {
  private readonly session: Http2Stream['session']
  private isCutByServer = false

  constructor(
    private readonly stream: Http2Stream,
    headers: NodeRequest['headers'],
  ) {
    const facts = factsOf(headers[':method'], headers[':path'] ?? headers[':authority'], stream.session?.socket)
    super(facts, headers, { method: facts.method, url: facts.url, headers })
    this.session = stream.session
    this.bind(stream, event => {
      // A client's reset closes the stream first and destroys it afterwards; `destroy()` does the reverse.
      if (event === 'aborted') this.isCutByServer = stream.destroyed === true && !this.session?.destroyed
      else if (event === 'close') this.end(this.ending())
    })
  }

  protected get isOpenEnded(): boolean {
    const headers = Object.entries(this.stream.sentHeaders ?? {})
    const isEvents = headers.some(([name, value]) => name.toLowerCase() === 'content-type' && isEventStream(value))
    return isEvents || this.facts.method === 'CONNECT'
  }

  protected get isMidAnswer(): boolean {
    const { stream } = this
    return stream.sentHeaders !== undefined && !stream.writableEnded && !stream.destroyed
  }

  protected onResponseEvent(event: string): void {
    if (event === 'finish') this.end(this.ending())
  }

  /** For a server that answers on the stream, with no response object. */
  echoOnStream(): void {
    for (const [name, place] of Object.entries(ANSWERS)) {
      wrapOwn(this.stream, name, (answer, stream, args) => {
        if (!this.res) args[place] = withId(args[place], this.run.traceId)
        return answer.apply(stream, args)
      })
    }
  }

  private ending(): Ending {
    const { stream } = this
    const sent = stream.sentHeaders
    const status = sent && Number(sent[':status'] ?? 200)
    const isSent = stream.writableFinished && (stream.rstCode === NO_ERROR || stream.sentTrailers !== undefined)
    const grpcStatus = (stream.sentTrailers ?? sent)?.['grpc-status']
    if (status !== undefined && !stream.aborted && isSent)
      return { status, grpcStatus: grpcStatus === undefined ? undefined : Number(grpcStatus) }
    // Node makes this error itself, from the code of a reset.
    const isReset = (stream.errored as { code?: unknown } | null)?.code === 'ERR_HTTP2_STREAM_ERROR'
    const error = isReset ? undefined : (stream.errored ?? undefined)
    const isByServer = stream.aborted ? this.isCutByServer : error !== undefined && !this.session?.destroyed
    return isByServer ? { status, cutBy: 'server', error: error ?? this.pipedError } : { status, cutBy: 'client' }
  }
}

function withId(headers: unknown, id: string): unknown {
  if (headers !== undefined && (typeof headers !== 'object' || headers === null)) return headers
  const names = Array.isArray(headers) ? headers.filter((_, i) => i % 2 === 0) : Object.keys(headers ?? {})
  if (names.some(name => String(name).toLowerCase() === ID_HEADER)) return headers
  // Either form may have a symbol that marks headers as sensitive.
  return Array.isArray(headers)
    ? Object.assign([], headers, { [headers.length]: ID_HEADER, [headers.length + 1]: id })
    : { ...headers, [ID_HEADER]: id }
}
