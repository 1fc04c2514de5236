import type { Run } from '../../context/run.js'
import { isEventStream } from '../hop/ending.js'
import { tracer } from '../hop/library.js'

type OnEnd = (cutBy?: 'client' | 'server', error?: unknown) => void

let canProbe: boolean | undefined

/**
 * Whether the app makes the body as it goes. Any other body is left alone, since a server that can no longer see its
 * length would send it in chunks.
 */
export function isStreamed(response: Response): boolean {
  const { headers } = response
  if (headers.has('content-length')) return false
  const isDeclared = isEventStream(headers.get('content-type')) || headers.has('transfer-encoding')
  // By the standard, text and bytes become byte streams. Bun and Deno make them look like any other.
  canProbe ??= isByteStream(new Response('-').body as ReadableStream)
  if (!isDeclared && !canProbe) return false
  const { body } = response
  return (
    typeof body?.getReader === 'function' && !body.locked && !response.bodyUsed && (isDeclared || !isByteStream(body))
  )
}

function isByteStream(body: ReadableStream): boolean {
  try {
    body.getReader({ mode: 'byob' }).releaseLock()
    return true
  } catch {
    return false
  }
}

/** The same chunks, pulled in the request's run and no sooner than the server asks for them. */
export function followBody(body: ReadableStream, run: Run, onEnd: OnEnd): ReadableStream {
  const reader = body.getReader()
  let isCancelled = false
  return new ReadableStream(
    {
      async pull(controller) {
        try {
          const { done, value } = await tracer.within(run, () => reader.read())
          if (isCancelled) return
          if (!done) return controller.enqueue(value)
          onEnd()
          controller.close()
        } catch (error) {
          onEnd('server', error)
          throw error
        }
      },
      cancel(reason) {
        isCancelled = true
        onEnd('client')
        return tracer.within(run, () => reader.cancel(reason))
      },
    },
    { highWaterMark: 0 },
  )
}
