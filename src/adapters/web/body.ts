// A response's body, followed to its end.
import type { Run } from '../../context/run.js'
import { symbolValue } from '../../patch/internals.js'
import type { Method } from '../../patch/wrap.js'
import { clearRealTimeout, setRealTimeout } from '../../platform/timers.js'
import { isEventStream } from '../hop/ending.js'
import { tracer } from '../hop/library.js'

type OnEnd = (cutBy?: 'client' | 'server', error?: unknown) => void

/** What the controller of one of Node's streams calls its source through. */
interface Algorithms {
  pullAlgorithm?: Method
  cancelAlgorithm?: Method
}

const CLOSED: unique symbol = Symbol.for('nodejs.webstream.isClosedPromise')
/** A body that may be a fixed one, and that nobody has begun to read by then, counts as sent. */
const UNREAD_MS = 1000
/** The types that a text or JSON body gets from the runtime or a framework. */
const FIXED_TYPE = /^(?:text\/plain; ?charset=UTF-8|application\/json)$/

let canProbe: boolean | undefined

/**
 * Has `onEnd` called when a body that is made as it goes has ended, and has it pulled in the request's run. Returns the
 * response to answer with, or `undefined` for a body that is whole already.
 */
export function followed(response: Response, run: Run, onEnd: OnEnd): Response | undefined {
  const { headers } = response
  const isDeclared = isEventStream(headers.get('content-type')) || headers.has('transfer-encoding')
  // By the standard, text and bytes become byte streams. Bun and Deno make them look like any other.
  canProbe ??= isByteStream(new Response('-').body as ReadableStream)
  if (!isDeclared && !canProbe) return undefined
  const { body } = response
  if (typeof body?.getReader !== 'function' || body.locked || response.bodyUsed) return undefined

  const algorithms = symbolValue<Algorithms>(symbolValue<{ controller?: object }>(body, 'kState')?.controller, 'kState')
  if (!algorithms?.pullAlgorithm || !(CLOSED in body)) {
    // A server that can no longer see a body's length would send it in chunks.
    const isStreamed = !headers.has('content-length') && (isDeclared || !isByteStream(body))
    return isStreamed ? new Response(relayed(body, run, onEnd), response) : undefined
  }
  const isFixed = isDeclared ? false : hasFixedBody(response, body)
  if (isFixed) return undefined
  watch(body, algorithms, run, onEnd, isFixed === undefined)
  return response
}

/** `undefined` if there is no telling, as from Node 24 on, where a response hides what its body was made from. */
function hasFixedBody(response: Response, body: ReadableStream): boolean | undefined {
  const made = symbolValue<{ body?: { source?: unknown } }>(response, 'state')?.body
  if (made) return made.source != null
  if (!isByteStream(body)) return false
  const { headers } = response
  // An answer that is passed on from another server has its date.
  return FIXED_TYPE.test(headers.get('content-type') ?? '') && !headers.has('date') && !headers.has('content-length')
    ? true
    : undefined
}

function isByteStream(body: ReadableStream): boolean {
  try {
    body.getReader({ mode: 'byob' }).releaseLock()
    return true
  } catch {
    return false
  }
}

/** On Node, where the stream and its response can stay what they are. */
function watch(body: object, algorithms: Algorithms, run: Run, onEnd: OnEnd, mayGoUnread: boolean): void {
  const { pullAlgorithm, cancelAlgorithm } = algorithms as Required<Algorithms>
  const timer = mayGoUnread ? setRealTimeout(() => (body as ReadableStream).locked || onEnd(), UNREAD_MS) : undefined
  const end: OnEnd = (cutBy, error) => {
    clearRealTimeout(timer)
    onEnd(cutBy, error)
  }
  algorithms.pullAlgorithm = (...args) => tracer.within(run, () => pullAlgorithm(...args))
  algorithms.cancelAlgorithm = (...args) => {
    end('client')
    return tracer.within(run, () => cancelAlgorithm(...args))
  }
  const { promise } = (body as { [CLOSED]: { promise: Promise<void> } })[CLOSED]
  promise.then(
    () => end(),
    error => end('server', error),
  )
}

/** The same chunks, pulled no sooner than the server asks for them. Until then, `body` is as it was. */
function relayed(body: ReadableStream, run: Run, onEnd: OnEnd): ReadableStream {
  let reader: ReadableStreamDefaultReader | undefined
  let isCancelled = false
  return new ReadableStream(
    {
      async pull(controller) {
        try {
          const { done, value } = await tracer.within(run, () => {
            reader ??= body.getReader()
            return reader.read()
          })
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
        return tracer.within(run, () => (reader ?? body).cancel(reason))
      },
    },
    { highWaterMark: 0 },
  )
}
