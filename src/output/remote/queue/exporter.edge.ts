import { warnOnce } from '../../../diagnostics/warnings.js'
import { monotonicMs } from '../../../platform/timers.js'
import { LineQueue } from './line-queue.js'
import type { QueuedLine } from './transport.js'

/** A flush that has not polled for this long has ended with the request that it belonged to. */
const ORPHANED_MS = 1000
/** Lines that wait this long for an app's first flush are not likely to get one. */
const FORGOTTEN_MS = 10_000

/**
 * For the edge, where timers and I/O belong to the incoming request that made them, and end with it unannounced. A log
 * call only queues. Each flush sends on its own behalf, and watches another's request by polling, never by its promise.
 */
export class Exporter extends LineQueue {
  /** Goes up for as long as the flush that made the current request lives. */
  private heartbeat = 0
  private wasFlushed = false
  private firstLineAt = 0

  flush(): Promise<void> {
    this.wasFlushed = true
    let own: AbortController | undefined
    let heard = this.heartbeat
    let silentMs = 0
    return this.drain(pausedMs => {
      silentMs = this.heartbeat === heard ? silentMs + pausedMs : 0
      heard = this.heartbeat
      if (silentMs >= ORPHANED_MS) this.cancelRequest()
      if (!this.request && monotonicMs() >= this.notBefore) {
        void this.send()
        own = this.request
      }
      if (own && own === this.request) this.heartbeat++
    })
  }

  protected onAdded({ record }: QueuedLine): void {
    if (this.wasFlushed || !record) return
    // At module scope, a Worker's clock may read 0.
    this.firstLineAt ||= record.time
    if (record.time - this.firstLineAt > FORGOTTEN_MS)
      warnOnce(`${this.transport.label} sends nothing here until it is flushed; hand Logger.flush() to waitUntil`)
  }
}
