// Next.js fails the prerender of a page that calls `Date.now`, as the page might show what it reads. A log line is no
// part of the page, so there the time comes from `performance`, which Next.js leaves free for that purpose.

/** `performance` stands still while the machine sleeps, so it is compared with the wall clock this often. */
const COMPARE_EVERY_MS = 1000
/** A smaller difference is rounding, and to follow it would put lines out of order. */
const TOLERANCE_MS = 5

let dateNow: unknown
let isWatched = false
let origin = 0
let comparedAt = -Infinity

/** Milliseconds since the epoch. Whatever a log call can reach reads the time here. Fake timers set it. */
export function now(): number {
  if (Date.now !== dateNow) {
    dateNow = Date.now
    // Next.js installs a bound function, so that it prints as native code; fake timers install plain ones.
    isWatched = Date.now.name === 'bound now' && typeof File === 'function'
  }
  return isWatched ? unwatchedNow() : Date.now()
}

function unwatchedNow(): number {
  const elapsed = performance.now()
  if (Math.abs(elapsed - comparedAt) >= COMPARE_EVERY_MS) {
    comparedAt = elapsed
    // A new `File` is dated by the wall clock.
    const measured = new File([], '').lastModified - performance.now()
    if (Math.abs(measured - origin) > TOLERANCE_MS) origin = measured
  }
  return Math.floor(origin + performance.now())
}
