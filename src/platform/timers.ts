// The clock and the timers for every wait and poll. A test's fake timers must not hold lines back, or keep a flush waiting.
import { clearTimeout, setImmediate, setTimeout } from 'node:timers'

/** Each is taken as nlogs loads. The fakes of Sinon, Jest and Vitest, if they came first, lead to what they replaced. */
function real<T extends object>(name: string, given: T): T {
  return (given as { clock?: Record<string, T> }).clock?.[`_${name}`] ?? given
}

export const setRealTimeout: typeof setTimeout = real('setTimeout', setTimeout)
export const clearRealTimeout: typeof clearTimeout = real('clearTimeout', clearTimeout)
export const setRealImmediate: typeof setImmediate = real('setImmediate', setImmediate)

const uptime: () => number = process.uptime.bind(process)

export function monotonicMs(): number {
  return uptime() * 1000
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise(resolve => setRealTimeout(resolve, milliseconds))
}

/** Calls `task` after a while, unless the process has nothing else to do. Returns the way to cancel it. */
export function inBackground(task: () => void, milliseconds: number): () => void {
  const timer = setRealTimeout(task, Math.max(milliseconds, 0)).unref()
  return () => clearRealTimeout(timer)
}

/** Blocks the thread without using the processor. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds)
}
