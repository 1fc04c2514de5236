// The little of Sentry's SDK that is used here. The app brings its own, of any platform, so none is imported.

export type Severity = 'debug' | 'info' | 'warning' | 'error' | 'fatal'

export interface Breadcrumb {
  /** Seconds since the epoch. */
  timestamp?: number
  level?: string
  category?: string
  message?: string
  data?: Record<string, unknown>
}

interface SentryEvent {
  logger?: string
  logentry?: { message?: string }
  breadcrumbs?: Breadcrumb[]
}

export interface SdkOptions {
  maxBreadcrumbs?: number
  beforeBreadcrumb?(breadcrumb: Breadcrumb): Breadcrumb | null
}

interface Scope {
  setLevel(level: Severity): unknown
  setTags(tags: Record<string, string>): unknown
  setExtras(extras: Record<string, unknown>): unknown
  addEventProcessor(processor: <Event extends SentryEvent>(event: Event) => Event): unknown
  captureException(error: unknown, hint: { mechanism: { type: string; handled: boolean } }): unknown
  captureEvent(event: { message: string }): unknown
}

/** What `import * as Sentry` gives, from `@sentry/node` or another of Sentry's SDKs, version 8 or later. */
export interface SentrySdk {
  getClient(): { getOptions(): SdkOptions } | undefined
  getCurrentScope(): { clone(): Scope }
  getIsolationScope(): object
  flush(timeout: number): PromiseLike<boolean>
}
