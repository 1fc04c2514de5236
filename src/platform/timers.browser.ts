// What timers.ts gives, for a browser and the edge.

/** Stands for the timer's id, so that `clearTimeout` takes it. */
interface Timer {
  unref(): Timer
  valueOf(): unknown
}

/** While a Worker loads it may set no timer, and `callback` is then never called. */
export function setRealTimeout(callback: () => void, milliseconds: number): Timer {
  let id: unknown = 0
  try {
    id = setTimeout(callback, milliseconds)
  } catch {}
  const timer: Timer = { unref: () => timer, valueOf: () => id }
  return timer
}

export function monotonicMs(): number {
  return performance.now()
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise(resolve => setTimeout(resolve, milliseconds))
}
