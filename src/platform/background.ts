import { clearTimeout, setTimeout } from 'node:timers'

/** Calls `task` after a while, unless the process has nothing else to do. Returns the way to cancel it. */
export function inBackground(task: () => void, milliseconds: number): () => void {
  const timer = setTimeout(task, Math.max(milliseconds, 0)).unref()
  return () => clearTimeout(timer)
}
