// A worker that starts each job's run from the last makes an endless chain of nested runs. Sampled as one request, all
// its jobs would be kept or none. So past some length, each turn of the loop counts as a request of its own.

/** The runs that were each started later, from the one before. */
export interface Chain {
  readonly length: number
  /** The sites of those since `root`. */
  readonly sites: readonly string[]
  /** The first site that came twice, which is where the loop starts. */
  readonly loop: string | undefined
  /** The trace id of the run that began the present turn. */
  readonly root: string | undefined
}

/** No request nests this deep. */
const LONGEST = 16

/** `site` tells one call of `Logger.run` in the source from another, as far as that can be done cheaply. */
export function extended(chain: Chain | undefined, site: string, traceId: string): Chain {
  const { length = 0, sites = [], root } = chain ?? {}
  const loop = chain?.loop ?? (sites.includes(site) ? site : undefined)
  const isTurn = length >= LONGEST && (site === loop || sites.length >= 2 * LONGEST)
  return { length: length + 1, sites: isTurn ? [site] : [...sites, site], loop, root: isTurn ? traceId : root }
}

export function siteOf(fn: unknown, details: unknown): string {
  const source = Function.prototype.toString.call(fn)
  try {
    return typeof details === 'object' && details !== null ? `${Object.keys(details)} ${source}` : source
  } catch {
    return source
  }
}
