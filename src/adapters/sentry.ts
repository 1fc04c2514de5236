import { currentRun } from '../context/run.js'
import { active } from '../encoder/config.js'
import { Logger, type LogInfo, type Output, type OutputOptions } from '../entry/api.js'
import { head } from '../json/quote.js'
import { isLoggedError } from '../record/info.js'
import { builtInAtOrBelow, type Level, RANK, readLevel } from '../rules/levels.js'
import { rejection } from '../settings/rejection.js'
import { option, readText } from '../settings/values.js'
import { Breadcrumbs } from './sentry/breadcrumbs.js'
import { fitted, LONGEST_MESSAGE, takeError } from './sentry/event.js'
import type { Breadcrumb, SdkOptions, SentrySdk, Severity } from './sentry/sdk.js'

export type { SentrySdk }

/** What `sentryOutput` takes. `level`, `levels` and `category` choose the lines that it gets, breadcrumbs included. */
export interface SentryOutputOptions extends Pick<OutputOptions, 'level' | 'levels' | 'category'> {
  /** Lines of this level and up are events, and lesser ones their breadcrumbs. Default `'error'`. */
  eventLevel?: Level | undefined
}

const OPTIONS: readonly string[] = ['level', 'levels', 'category', 'eventLevel']
const SEVERITY: Readonly<Record<keyof typeof RANK, Severity>> = {
  trace: 'debug',
  debug: 'debug',
  log: 'info',
  info: 'info',
  warn: 'warning',
  error: 'error',
  fatal: 'fatal',
}
/** The SDK's default. */
const MOST_BREADCRUMBS = 100
/** In characters. With these, an event and its breadcrumbs stay under Sentry's 1 MB. */
const EVENT_ROOM = 64 * 1024
const BREADCRUMB_ROOM = 1024
const FLUSH_MS = 5000

/**
 * Sends errors to Sentry through the app's own SDK, each with the earlier lines of its request as breadcrumbs.
 *
 * @example
 * import * as Sentry from '@sentry/node'
 * Sentry.init({ dsn: process.env.SENTRY_DSN })
 * Logger.configure({ outputs: ['console', sentryOutput(Sentry)] })
 */
export function sentryOutput(sentry: SentrySdk, options: SentryOutputOptions = {}): Output {
  if (typeof sentry?.getIsolationScope !== 'function')
    throw rejection(sentry, "Sentry's SDK, version 8 or later, as `import * as Sentry from '@sentry/node'` gives it")
  for (const key of Object.keys(options))
    if (!OPTIONS.includes(key)) throw rejection(key, 'an option of this output', OPTIONS)
  const { eventLevel, ...rules } = options
  const leastLevel = option('eventLevel', eventLevel, value => readLevel(readText(value), active.ranks)) ?? 'error'
  const breadcrumbs = new Breadcrumbs(() => sentry.getIsolationScope())
  /** For each request that has sent an event, the stacks of its errors. */
  const sent = new WeakMap<object, unknown[]>()

  /** A request's line that tells only what one of the request's events has told. */
  function isRepeat({ meta, details }: LogInfo): boolean {
    const request = currentRun()?.served
    if (!request) return false
    const stack = [details.error, details.err].find(isLoggedError)?.stack
    const stacks = sent.get(request)
    if (meta.category === 'http' && !request.request) return stacks !== undefined && (!stack || stacks.includes(stack))
    sent.set(request, [stack, ...(stacks?.slice(0, 9) ?? [])])
    return false
  }

  return {
    ...rules,
    formatter: 'json',
    write(line, info): void {
      const sdkOptions = sentry.getClient()?.getOptions()
      const rank = rankOf(info.meta.level)
      if (rank < rankOf(leastLevel)) {
        if (sdkOptions) remember(breadcrumbs, info, line.length, sdkOptions)
      } else if (sdkOptions) {
        if (!isRepeat(info)) capture(sentry, info, breadcrumbs.current(info.meta.traceId), sdkOptions)
      } else {
        throw new Error('Sentry.init has not been called')
      }
    },
    async flush(): Promise<void> {
      if (sentry.getClient() && !(await sentry.flush(FLUSH_MS)))
        throw new Error(`Sentry still had events to send after ${FLUSH_MS / 1000} s`)
    },
  }
}

function remember(breadcrumbs: Breadcrumbs, { message, meta, details }: LogInfo, size: number, sdk: SdkOptions): void {
  // A throw out of a run replays its lines where that run has ended, which may be in another request.
  if (details._replayed && meta.traceId !== Logger.traceId) return
  const made: Breadcrumb = {
    timestamp: meta.timestamp.getTime() / 1000,
    level: severityOf(meta.level),
    category: meta.category,
    message: head(message, BREADCRUMB_ROOM),
    data: size > BREADCRUMB_ROOM ? fitted(details, BREADCRUMB_ROOM) : details,
  }
  const breadcrumb = sdk.beforeBreadcrumb ? sdk.beforeBreadcrumb(made) : made
  if (breadcrumb) breadcrumbs.add(breadcrumb, meta.traceId, sdk.maxBreadcrumbs ?? MOST_BREADCRUMBS)
}

function capture(sentry: SentrySdk, { meta, ...info }: LogInfo, breadcrumbs: Breadcrumb[], sdk: SdkOptions): void {
  const { level, category, module, traceId } = meta
  const { error, rest } = takeError(info.details)
  const message = head(info.message, LONGEST_MESSAGE)
  const scope = sentry.getCurrentScope().clone()
  scope.setLevel(severityOf(level))
  scope.setTags({ category, ...(module && { module }), ...(traceId && { traceId }) })
  scope.setExtras(fitted(rest, EVENT_ROOM))
  scope.addEventProcessor(event => {
    const all = [...(event.breadcrumbs ?? []), ...breadcrumbs.map(breadcrumb => ({ ...breadcrumb }))]
    all.sort((a, b) => (a.timestamp ?? 0) - (b.timestamp ?? 0))
    event.breadcrumbs = all.slice(Math.max(all.length - (sdk.maxBreadcrumbs ?? MOST_BREADCRUMBS), 0))
    event.logger = category
    // Not as `message`: the SDK takes two errors from one place for duplicates if that is the same.
    if (error) event.logentry = { message }
    return event
  })
  const isCrash = level === 'fatal' && category === 'process'
  // `captureMessage` would attach the stack of this very call.
  if (error) scope.captureException(error, { mechanism: { type: 'nlogs', handled: !isCrash } })
  else scope.captureEvent({ message })
}

function rankOf(level: string): number {
  return active.ranks.get(level) ?? RANK.info
}

function severityOf(level: string): Severity {
  return SEVERITY[builtInAtOrBelow(rankOf(level))]
}
