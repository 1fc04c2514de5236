import { clearRealTimeout, setRealTimeout } from '../../../platform/timers.js'
import { type HttpClient, readBody, timeoutError } from './client.js'

/** Next.js's edge runtime lacks it, and refuses a bundle that names it. */
const Compressor: typeof CompressionStream | undefined = Reflect.get(globalThis, 'CompressionStream')

/** Needs only what the web platform has. */
export const fetchClient: HttpClient = {
  async post(endpoint, body, signal) {
    const { url, headers, timeoutMs } = endpoint
    const request = new AbortController()
    const abort = (): void => request.abort(signal.reason)
    signal.throwIfAborted()
    signal.addEventListener('abort', abort)
    const timer = setRealTimeout(() => request.abort(timeoutError(endpoint)), timeoutMs)
    try {
      const response = await fetch(url.href, {
        method: 'POST',
        headers,
        body,
        redirect: 'manual',
        signal: request.signal,
      })
      return {
        status: response.status,
        header: name => response.headers.get(name) ?? undefined,
        body: await readBody(response.body),
      }
    } finally {
      clearRealTimeout(timer)
      signal.removeEventListener('abort', abort)
    }
  },

  gzip:
    Compressor &&
    (async bytes => {
      const compressed = new Blob([bytes]).stream().pipeThrough(new Compressor('gzip'))
      return new Uint8Array(await new Response(compressed).arrayBuffer())
    }),
}
