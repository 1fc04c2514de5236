/** Next.js marks the errors of `redirect()` and `notFound()` with a digest that ends in the status. */
const NEXT_DIGEST = /^NEXT_(?:REDIRECT|HTTP_ERROR_FALLBACK);(?:.*;)?(\d{3});?$/s

/**
 * The status that a throw out of a handler becomes. Frameworks answer by throwing a Response, or a plain object with a
 * status as SvelteKit does. The `status` of an Error may be another server's, and says nothing.
 */
export function statusOfThrown(thrown: unknown): number {
  const { status, digest } = (thrown ?? {}) as { status?: unknown; digest?: unknown }
  if (digest === 'NEXT_NOT_FOUND') return 404
  if (typeof digest === 'string') return Number(NEXT_DIGEST.exec(digest)?.[1] ?? 500)
  return typeof status === 'number' && !(thrown instanceof Error) ? status : 500
}

/** Whether a throw is no kind of answer: not the framework's, nor an error that names a client's fault. */
export function isFault(thrown: unknown): boolean {
  const { status, statusCode } = Object(thrown) as { status?: unknown; statusCode?: unknown }
  return statusOfThrown(thrown) >= 500 && !(Number(statusCode ?? status) < 500)
}
