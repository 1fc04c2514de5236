import { Logger } from '../../entry/api.js'
import { option, readDuration } from '../../settings/values.js'

/** `Request` is the request as the framework gives it. */
export interface TracingOptions<Request> {
  /**
   * Requests that get a trace but no line: a path (and all below it), a pattern for the path, a list, or a test.
   * It adds to `NLOGS_HTTP_IGNORE`.
   */
  ignore?: string | RegExp | readonly Place[] | ((request: Request) => boolean) | undefined
  /** A request slower than this, `'2s'` or `2000`, has a `warn` line and replays its held lines. Default: `NLOGS_HTTP_SLOW`. */
  slow?: number | string | undefined
  /** Details for every line of the request. */
  details?: ((request: Request) => object | undefined) | undefined
  /** `false` logs no line for any request. */
  log?: boolean | undefined
}

type Place = string | RegExp

/** The options of one tracer, read once. */
export interface HopOptions<Request> {
  readonly isIgnored?: ((request: Request, path: string) => boolean) | undefined
  readonly slowMs?: number | undefined
  readonly details?: TracingOptions<Request>['details']
}

export const NO_OPTIONS: HopOptions<unknown> = {}

export const httpLogger: Logger = new Logger('http')

/** @throws TypeError on a bad `slow`. */
export function readOptions<Request>({ ignore, slow, details, log }: TracingOptions<Request>): HopOptions<Request> {
  return {
    isIgnored: log === false ? () => true : testFor(ignore),
    slowMs: option('slow', slow, readDuration),
    details,
  }
}

function testFor<Request>(ignore: TracingOptions<Request>['ignore']): HopOptions<Request>['isIgnored'] {
  if (!ignore) return undefined
  if (typeof ignore === 'function') return request => ignore(request)
  const places = [ignore].flat()
  return (_, path) => isAtAny(path, places)
}

export function isAtAny(path: string, places: readonly Place[]): boolean {
  for (const place of places) if (typeof place === 'string' ? isAt(path, place) : path.search(place) !== -1) return true
  return false
}

/** `/` alone is the home page, not the whole site. */
function isAt(path: string, place: string): boolean {
  const { length } = place
  return (
    path.startsWith(place) && (path.length === length || path[length] === '/' || (length > 1 && place.endsWith('/')))
  )
}

/** Runs a function from the options, whose failure must not become the request's. */
export function guarded(fn: () => void): void {
  try {
    fn()
  } catch (error) {
    httpLogger.warn('an option of tracing() threw', error)
  }
}
