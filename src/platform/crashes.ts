/** Watches for an error that nothing caught, without changing how the process then ends. */
export function watchCrashes(listener: (error: unknown, isRejection: boolean) => void): void {
  process.on('uncaughtExceptionMonitor', (error, origin) => listener(error, origin === 'unhandledRejection'))
}
