// A worker that starts each job's run from the last makes an endless chain of nested runs. Sampled as one request, all
// its jobs would be kept or none. So past some length, each turn of the loop counts as a request of its own.

/** A run's line of descent. */
export interface Chain {
  /** How many of its runs were started later than the one before was called, in all and since `root`. */
  readonly links: number
  readonly sinceRoot: number
  /** Where in the source its runs were started, as far as `siteOf` can tell. */
  readonly sites: readonly string[]
  /** The first site that came twice, which is where the loop starts. */
  readonly loop: string | undefined
  /** The trace id of the run that began the present turn. */
  readonly root: string | undefined
}

/** Up to this many links, it is taken for one request's work. */
const MOST_LINKS = 16
const NO_CHAIN: Chain = { links: 0, sinceRoot: 0, sites: [], loop: undefined, root: undefined }

export function extended(chain: Chain | undefined, site: string, traceId: string, isLink: boolean): Chain {
  const { links, sinceRoot, sites: known, loop: found, root } = chain ?? NO_CHAIN
  const isRepeat = known.includes(site)
  const sites = isRepeat || known.length >= MOST_LINKS ? known : [...known, site]
  if (!isLink) return { links, sinceRoot, sites, loop: found, root }
  const loop = found ?? (isRepeat ? site : undefined)
  const isTurn = links >= MOST_LINKS && (site === loop || sinceRoot >= 2 * MOST_LINKS)
  return { links: links + 1, sinceRoot: isTurn ? 0 : sinceRoot + 1, sites, loop, root: isTurn ? traceId : root }
}

export function siteOf(fn: unknown, details: unknown): string {
  const source = Function.prototype.toString.call(fn)
  try {
    return typeof details === 'object' && details !== null ? `${Object.keys(details)} ${source}` : source
  } catch {
    return source
  }
}
