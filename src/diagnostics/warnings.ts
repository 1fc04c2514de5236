import { shared } from '../platform/shared.js'
import { unreadable } from '../values/markers.js'

/** Where nlogs' own warnings go. The configuration in force replaces it. */
export interface Reporter {
  warn(message: string): void
  onError?: ((error: Error) => void) | undefined
}

const WARNINGS_REMEMBERED = 1000

const culprits = new WeakSet<object>()

export const diagnostics: { reporter: Reporter; readonly said: Set<string>; isInOnError: boolean } = shared(
  'diagnostics',
  () => ({
    reporter: { warn: (message: string) => console.error(`nlogs: ${message}`) },
    said: new Set<string>(),
    isInOnError: false,
  }),
)

/** Reports on stderr, whatever the filters. */
export function warn(message: string): void {
  try {
    diagnostics.reporter.warn(message)
  } catch {
    // stderr was the last place to say anything.
  }
}

/** Reports once for each `key`. Returns whether this was that time. */
export function warnOnce(message: string, key: string = message): boolean {
  const { said } = diagnostics
  if (said.has(key)) return false
  if (said.size >= WARNINGS_REMEMBERED) said.clear()
  said.add(key)
  warn(message)
  return true
}

/** Tells the app's `onError`, if it has one. A failure that the handler itself causes is not passed back to it. */
export function callOnError(message: string, cause?: unknown): void {
  if (diagnostics.isInOnError) return
  diagnostics.isInOnError = true
  const complain = (error: unknown): unknown => warnOnce(`onError failed: ${reasonOf(error)}`, 'onError')
  try {
    const code = (cause as { code?: unknown } | undefined)?.code
    const error = Object.assign(new Error(message, { cause }), code === undefined ? {} : { code })
    Promise.resolve(diagnostics.reporter.onError?.(error)).catch(complain)
  } catch (error) {
    complain(error)
  } finally {
    diagnostics.isInOnError = false
  }
}

/** Reports that something threw, once for each `culprit`. */
export function reportFailure(culprit: object, label: string, error: unknown): void {
  if (culprits.has(culprit)) return
  culprits.add(culprit)
  const message = `${label} failed (${reasonOf(error)})`
  warn(message)
  callOnError(message, error)
}

export function reasonOf(error: unknown): string {
  try {
    const { message, code } = (error ?? {}) as { message?: unknown; code?: unknown }
    return String(message || code || error).slice(0, 500)
  } catch (failure) {
    return unreadable(failure)
  }
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`
}
