import { quietly } from '../../patch/wrap.js'
import { withoutQuery } from '../../record/request-words.js'
import { isEventStream } from '../hop/ending.js'
import { Hop, ID_HEADER, RequestFacts } from '../hop/hop.js'
import { followed } from './body.js'
import { statusOfThrown } from './thrown.js'

/** What Deno and Bun give a handler after the request. */
export interface ServerInfo {
  readonly remoteAddr?: { readonly hostname?: string }
  requestIP?(request: Request): { readonly address: string } | null
}

/** Responses that have one of our ids. An app may answer many requests with one object. */
const echoed = new WeakSet<Response>()

/** A request that is known only as a `Request`, and whose answer only as a `Response`. */
export class FetchHop extends Hop {
  /** Called once the line is logged. */
  onEnd: (() => void) | undefined = undefined
  private status: number | undefined = undefined
  private isEvents = false

  constructor(
    private readonly request: Request,
    path: string,
    info: ServerInfo | undefined,
  ) {
    const { method, url, headers } = request
    super(new RequestFacts(method, url, addressOf(request, info)), headers, request, path)
    this.facts.ip = ipOf(request)
    // Deno aborts the signal after every answer, and prints a warning if it has been read.
    if (!('Deno' in globalThis)) request.signal?.addEventListener('abort', () => this.finish('client'))
  }

  protected get isOpenEnded(): boolean {
    return this.isEvents || this.status === 101
  }

  protected get isMidAnswer(): boolean {
    return this.status !== undefined
  }

  /** The handler's answer with our id. The line is logged now, or for a streamed body when that ends. */
  answered<T>(result: T): T | Response {
    const response = result as Response | undefined
    if (typeof response?.status !== 'number') {
      // Bun's handler returns nothing once it has upgraded; anywhere else, no response is a 500.
      this.status = this.request.headers.has('upgrade') ? 101 : 500
      this.finish()
      return result
    }
    this.status = response.status
    // Only the runtime can make a 101 or a network error.
    if (response.status < 200 || !response.headers) {
      this.status ||= 500
      this.finish()
      return result
    }
    this.isEvents = isEventStream(quietly(() => response.headers.get('content-type')))
    const onEnd = (by?: 'client' | 'server', error?: unknown): void => this.finish(by, error)
    const streamed = this.request.method === 'HEAD' ? undefined : quietly(() => followed(response, this.run, onEnd))
    if (!streamed) this.finish()
    return this.echo(streamed ?? response, echoed.has(response))
  }

  echo<T>(answer: T, hasEarlierId: boolean = echoed.has(answer as Response)): T | Response {
    return quietly(() => withId(answer as Response, this.run.traceId, hasEarlierId)) ?? answer
  }

  threw(error: unknown): void {
    this.fail(error)
    this.status = quietly(() => statusOfThrown(error)) ?? 500
    this.finish()
  }

  private finish(cutBy?: 'client' | 'server', error?: unknown): void {
    this.end({ status: this.status, cutBy, error })
    this.onEnd?.()
  }
}

export function pathOf(url: string): string {
  const start = url.indexOf('/', url.indexOf('//') + 2)
  return url.startsWith('/') ? withoutQuery(url) : start === -1 ? '/' : withoutQuery(url.slice(start))
}

function addressOf(request: Request, info: ServerInfo | undefined): string | undefined {
  // Bun knows only the Request that it made itself.
  return quietly(() =>
    typeof info?.requestIP === 'function' ? info.requestIP(request)?.address : info?.remoteAddr?.hostname,
  )
}

/** Only on Cloudflare, which sets `cf`, can a client not forge this header. */
function ipOf(request: Request): string | undefined {
  return 'cf' in request ? (request.headers.get('cf-connecting-ip') ?? undefined) : undefined
}

function withId(response: Response, id: string, hasEarlierId: boolean): Response {
  if (!hasEarlierId) {
    if (response.headers.has(ID_HEADER)) return response
    try {
      response.headers.set(ID_HEADER, id)
      echoed.add(response)
      return response
    } catch {
      // The headers of a redirect, or of what `fetch` gave, cannot be changed.
    }
  }
  const copy = new Response(response.body, response)
  copy.headers.set(ID_HEADER, id)
  return copy
}
