// What the HTTP adapters share. Like them, it uses nothing but the public API.

import { Logger } from '../entry/api.js'
import { BUILD } from '../platform/shared.js'

/** `Request` is the request as the framework gives it. */
export interface TracingOptions<Request> {
  /** Requests that get a trace but no line: a path (and all below it), a pattern for the path, a list, or a test. */
  ignore?: string | RegExp | readonly (string | RegExp)[] | ((request: Request) => boolean) | undefined
  /** Details for every line of the request. */
  details?: ((request: Request) => object | undefined) | undefined
  /** `false` logs no line for any request. */
  log?: boolean | undefined
}

/** The parts of Node's request and response that are used. */
export interface NodeRequest {
  method?: string | undefined
  url?: string | undefined
  originalUrl?: string | undefined
  headers: Record<string, string | string[] | undefined>
  emit(event: string, ...args: unknown[]): boolean
}

export interface NodeResponse {
  statusCode: number
  readonly headersSent: boolean
  readonly writableEnded: boolean
  writeHead(...args: never[]): unknown
  hasHeader(name: string): boolean
  setHeader(name: string, value: string): unknown
  emit(event: string, ...args: unknown[]): boolean
}

export type Enter = <T>(fn: () => T) => T

/** The run of one request. It is kept on the request, so that every tracer that meets it uses the same one. */
export class Hop {
  readonly enter: Enter = here()
  readonly traceId: string = Logger.traceId ?? ''
  isQuiet = false
  private readonly startedAt = performance.now()

  constructor(
    private readonly method: string | undefined,
    private readonly path: string,
  ) {}

  /** Call it inside the run. */
  apply<Request>({ ignore, details, log }: TracingOptions<Request>, request: Request): void {
    if (log === false) this.isQuiet = true
    if (ignore)
      guarded(() => {
        this.isQuiet ||= typeof ignore === 'function' ? ignore(request) : this.isAt([ignore].flat())
      })
    if (details) guarded(() => Logger.addContext(details(request) ?? {}))
  }

  /** Logs the request's line, once. Without a status, the client left before it had its answer. */
  end(req: object, status: number | undefined, error?: unknown): void {
    if (this.isQuiet) return
    this.isQuiet = true
    const durationMs = Math.round((performance.now() - this.startedAt) * 1000) / 1000
    const message = `${this.method} ${this.path} ${status ?? 'aborted'}`
    const fields =
      status === undefined ? { req, aborted: true, durationMs } : { req, res: { status }, durationMs, error }
    const log = status === undefined ? logger.warn : status >= 500 ? logger.error : logger.info
    if (message.includes('%')) log('%s', message, fields)
    else log(message, fields)
  }

  private isAt(places: readonly (string | RegExp)[]): boolean {
    const { path } = this
    return places.some(place =>
      typeof place === 'string' ? path === place || path.startsWith(`${place}/`) : path.search(place) !== -1,
    )
  }
}

export const ID_HEADER = 'x-request-id'

const HOP: unique symbol = Symbol.for(`${BUILD}.hop`)

const logger = new Logger('http')

/** A request never nests in whatever run its server or its connection happened to start in. */
export const outsideAnyRun: Enter = here()

/** Runs a function from the options, whose failure must not become the request's. */
export function guarded(fn: () => void): void {
  try {
    fn()
  } catch (error) {
    logger.warn('an option of tracing() threw', error)
  }
}

/** A way back into the current run. */
export function here(): Enter {
  return Logger.bind(call)
}

/** It declares no parameter, which spares `bind` the slow step of copying its length. */
function call<T>(...args: [fn: () => T]): T {
  return args[0]()
}

/** Calls `fn` in the request's run. If it has none yet, one is made, and `open` makes its hop. */
export function inHop<T>(request: object, headers: object, open: () => Hop, fn: (hop: Hop) => T): T {
  const holder = request as { [HOP]?: Hop }
  const known = holder[HOP]
  if (known) return known.enter(() => fn(known))
  const start = (): T => {
    holder[HOP] = open()
    return fn(holder[HOP])
  }
  return outsideAnyRun(() => Logger.run(Logger.fromHeaders(headers), start))
}

/** Calls `next` in the run of a Node request, which also becomes the run of that request's and response's events. */
export function traceRequest<Request, T>(
  req: NodeRequest,
  res: NodeResponse,
  request: Request,
  options: TracingOptions<Request>,
  next: () => T,
): T {
  return inHop(
    req,
    req.headers,
    () => watch(req, res),
    hop => {
      hop.apply(options, request)
      return next()
    },
  )
}

function watch(req: NodeRequest, res: NodeResponse): Hop {
  const url = req.originalUrl ?? req.url ?? ''
  const query = url.indexOf('?')
  const hop = new Hop(req.method, query === -1 ? url : url.slice(0, query))
  const { emit } = res
  const { emit: emitOnRequest } = req
  // A listener runs in the context of whoever emits, which for a body is the socket.
  req.emit = Logger.bind((...args: Parameters<typeof emit>) => emitOnRequest.apply(req, args))
  res.emit = Logger.bind((...args: Parameters<typeof emit>) => {
    // HTTP/2 emits `finish` after an abort too.
    if (args[0] === 'finish') hop.end(req, res.writableEnded ? res.statusCode : undefined)
    else if (args[0] === 'close') hop.end(req, undefined)
    return emit.apply(res, args)
  })
  if (!res.headersSent && !res.hasHeader(ID_HEADER)) echo(res, hop.traceId)
  return hop
}

/** Once any header is set, Node's `writeHead` drops the repeats in a list of headers, and rejects a list of pairs. */
function echo(res: NodeResponse, id: string): void {
  const { writeHead } = res
  res.setHeader(ID_HEADER, id)
  res.writeHead = (...args) => Reflect.apply(writeHead, res, args.length === 1 ? args : args.map(byName))
}

function byName(list: unknown): unknown {
  if (!Array.isArray(list)) return list
  const flat: unknown[] = Array.isArray(list[0]) ? list.flat() : list
  if (flat.length % 2 === 1) return list
  const headers = new Map<string, [name: unknown, value: unknown]>()
  for (let i = 0; i < flat.length; i += 2) {
    const key = String(flat[i]).toLowerCase()
    const earlier = headers.get(key)
    headers.set(key, earlier ? [earlier[0], [earlier[1], flat[i + 1]].flat()] : [flat[i], flat[i + 1]])
  }
  return Object.fromEntries(headers.values())
}
