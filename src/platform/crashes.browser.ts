export function watchCrashes(listener: (error: unknown, isRejection: boolean) => void): void {
  const page = globalThis as {
    addEventListener?(type: string, handler: (event: Record<string, unknown>) => void): void
  }
  page.addEventListener?.('error', event => listener(event.error ?? event.message, false))
  page.addEventListener?.('unhandledrejection', event => listener(event.reason, true))
}
