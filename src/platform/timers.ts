import { setTimeout as startTimer } from 'node:timers'

/** Taken now, so that a test runner's fake timers cannot hold lines back. */
export const setRealTimeout: typeof startTimer = startTimer
export const monotonicMs: () => number = (
  uptime => () =>
    uptime() * 1000
)(process.uptime.bind(process))

export function pause(milliseconds: number): Promise<void> {
  return new Promise(resolve => setRealTimeout(resolve, milliseconds))
}

/** Blocks the thread without using the processor. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds)
}
