// The parts of Node's objects that are used. Lambda wrappers and test clients make them with less than a real server does.
import { RequestFacts } from '../hop/hop.js'

export interface Emitter {
  emit(event: string, ...args: unknown[]): boolean
}

export interface NodeRequest extends Emitter {
  method?: string | undefined
  url?: string | undefined
  originalUrl?: string | undefined
  headers: Record<string, string | string[] | undefined>
}

export interface NodeResponse extends Emitter {
  statusCode: number
  readonly headersSent: boolean
  readonly writableEnded: boolean
  writeHead(...args: never[]): unknown
  hasHeader(name: string): boolean
  setHeader(name: string, value: string): unknown
}

export interface Connection extends Emitter {
  readonly remoteAddress?: string | undefined
  readonly destroyed?: boolean
  readonly errored?: unknown
  readonly readableEnded?: boolean
  readonly writableLength?: number
  on?(event: string, listener: () => void): unknown
  off?(event: string, listener: () => void): unknown
}

export interface Http2Stream extends Connection {
  readonly session?: { readonly destroyed: boolean; readonly socket?: Connection } | undefined
  readonly aborted: boolean
  readonly rstCode?: number
  readonly writableEnded: boolean
  readonly writableFinished: boolean
  readonly sentHeaders?: Readonly<Record<string, unknown>> | undefined
  readonly sentTrailers?: Readonly<Record<string, unknown>> | undefined
}

export interface ServerRequest extends NodeRequest {
  readonly socket?: Connection | null | undefined
  readonly httpVersionMajor?: number
  readonly stream?: Http2Stream
}

export interface ServerResponse extends NodeResponse {
  readonly socket?: Connection | null | undefined
  readonly errored?: unknown
  getHeader?(name: string): unknown
  getHeaderNames?(): string[]
}

export function factsOf(method: unknown, url: unknown, socket: Connection | null | undefined): RequestFacts {
  return new RequestFacts(method as string | undefined, String(url ?? ''), socket?.remoteAddress)
}
