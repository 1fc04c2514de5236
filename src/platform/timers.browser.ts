// What timers.ts gives, for a browser and the edge.
const clock: typeof performance = performance

export const setRealTimeout: typeof setTimeout = setTimeout
export const clearRealTimeout: typeof clearTimeout = clearTimeout

export function monotonicMs(): number {
  return clock.now()
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise(resolve => setRealTimeout(resolve, milliseconds))
}

export function inBackground(task: () => void, milliseconds: number): () => void {
  try {
    const timer = setRealTimeout(task, milliseconds)
    return () => clearRealTimeout(timer)
  } catch {
    // workerd allows no timer outside a request.
    return () => undefined
  }
}
