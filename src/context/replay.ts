import { type Run, within } from './run.js'

/** Keeps the write of a hidden line, forgetting the oldest beyond `limit`. */
export function hold(run: Run, write: () => void, limit: number): void {
  run.held.push(write)
  while (run.held.length > limit) run.held.shift()
}

export function replay(run: Run): void {
  for (const write of run.held.splice(0)) write()
}

/** Calls `fn` in `run`, and replays the run's held lines if it throws or, when `watchPromise` is set, rejects. */
export function enter<T>(run: Run, fn: () => T, watchPromise: boolean): T {
  let hasThrown = true
  run.isOnStack = true
  try {
    const result = within(run, fn)
    hasThrown = false
    return watchPromise ? watched(result, run) : result
  } finally {
    run.isOnStack = false
    if (hasThrown) replay(run)
  }
}

/**
 * Listening to a promise marks its rejection as handled, so the caller gets a new one that rejects in turn. A promise
 * that carries more than its result, such as a child process, cannot be replaced and goes unwatched.
 */
function watched<T>(result: T, run: Run): T {
  if (!(result instanceof Promise) || result.constructor !== Promise || Object.keys(result).length > 0) return result
  return result.catch((error: unknown) => {
    replay(run)
    throw error
  }) as T
}
