// What client.ts gives, with only what the web platform has.
import { clearRealTimeout, setRealTimeout } from '../../../platform/timers.js'
import { type Endpoint, timeoutError } from './endpoint.js'
import { type HttpResponse, readBody } from './response.js'

/** Next.js's edge runtime lacks it, and refuses a bundle that names it. */
const Compressor: typeof CompressionStream | undefined = Reflect.get(globalThis, 'CompressionStream')

export async function postOnce(endpoint: Endpoint, body: Uint8Array, signal: AbortSignal): Promise<HttpResponse> {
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
}

export const gzip: ((bytes: Uint8Array) => Promise<Uint8Array>) | undefined =
  Compressor &&
  (async bytes => {
    const compressed = new Blob([bytes]).stream().pipeThrough(new Compressor('gzip'))
    return new Uint8Array(await new Response(compressed).arrayBuffer())
  })

export function readPem(): never {
  throw new TypeError('this runtime has no files, and its fetch takes no certificates')
}
