import type { CrashListener } from './crashes.js'

export function watchCrashes(listener: CrashListener): void {
  const page = globalThis as {
    addEventListener?(type: string, handler: (event: Record<string, unknown>) => void): void
  }
  page.addEventListener?.('error', event => listener(event.error ?? event.message, false, true))
  page.addEventListener?.('unhandledrejection', event => listener(event.reason, true, true))
}

/** `watchCrashes` already sees every rejection here. */
export function watchRejections(): void {}
