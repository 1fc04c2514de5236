import { pause } from '../platform/timers.js'

/** The longest that a flush, or the exit, waits for a destination that makes no progress. */
export const DEADLINE_MS = 5000

const POLL_MS = 5

/**
 * Settles when `progress` reaches `goal`, or has not moved for the length of the deadline. Time is counted in pauses,
 * so that a spell in which the app kept the thread busy is not held against an output.
 */
export async function waitForProgress(goal: number, progress: () => number): Promise<void> {
  let best = progress()
  for (let stillMs = 0; best < goal && stillMs < DEADLINE_MS; ) {
    const ms = stillMs < 100 ? POLL_MS : POLL_MS * 10
    await pause(ms)
    const now = progress()
    stillMs = now > best ? 0 : stillMs + ms
    best = now
  }
}
