import { ambientWaitUntil } from '../platform/invocation.js'
import { monotonicMs, pause } from '../platform/timers.js'
import { builtInSink, type Output, type Sink } from './output.js'

/** How long a line waits for company. Every flush costs the app one of its subrequests. */
const LINGER_MS = 500

/**
 * Has a built-in output flushed shortly after it is written to, through the host's `waitUntil`, so that it delivers on the
 * edge also where no adapter wraps the handler.
 */
export function flushThroughWaitUntil<T extends Output>(output: T): T {
  const sink = builtInSink(output) as Sink
  const write = sink.write.bind(sink)
  /** When the flush that will take a new line was asked for. One that is long overdue has ended with its invocation. */
  let askedAt = -Infinity

  async function flushSoon(): Promise<void> {
    askedAt = monotonicMs()
    try {
      await pause(LINGER_MS)
    } finally {
      askedAt = -Infinity
    }
    await sink.flush?.()
  }

  sink.write = (line, record) => {
    write(line, record)
    // The pause fails outside any invocation, and the line then leaves with the next flush.
    if (monotonicMs() - askedAt > 2 * LINGER_MS) ambientWaitUntil()?.(flushSoon().catch(() => undefined))
  }
  return output
}
