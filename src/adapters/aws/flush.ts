// The environment freezes once an invocation has its result, so lines must have left by then.

import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { Logger } from '../../entry/api.js'
import { clearRealTimeout, setRealTimeout } from '../../platform/timers.js'

export interface Deadline {
  getRemainingTimeInMillis?(): number
}

/** Left over for the runtime to post the result, when a slow output would use up the invocation. */
const MARGIN_MS = 200
const RECORDS = 'nlogs:record'

let stopFlushing: (() => void) | undefined

export function flushInTime(context: Deadline | undefined): Promise<void> {
  const left = context?.getRemainingTimeInMillis?.()
  return new Promise(resolve => {
    const timer = left === undefined ? undefined : setRealTimeout(resolve, Math.max(left - MARGIN_MS, 0))
    void Logger.flush().then(() => {
      clearRealTimeout(timer)
      resolve()
    })
  })
}

/**
 * For an invocation that ends when the event loop is empty, which is too late to begin a flush. From now on every line
 * starts one, and that keeps the loop from being empty.
 */
export function flushEachLine(context: Deadline | undefined): void {
  stopFlushingEachLine()
  let flushed = Promise.resolve()
  let isQueued = false
  const queueFlush = (): void => {
    if (isQueued) return
    isQueued = true
    flushed = flushed.then(() => {
      isQueued = false
      return flushInTime(context)
    })
  }
  subscribe(RECORDS, queueFlush)
  stopFlushing = () => unsubscribe(RECORDS, queueFlush)
  queueFlush()
}

export function stopFlushingEachLine(): void {
  stopFlushing?.()
  stopFlushing = undefined
}
