// What host.ts gives, for Cloudflare Workers, Next.js's edge runtime and their like.
import { asyncContext } from './async-context.edge.js'
import { randomHex as secureRandomHex } from './host.browser.js'

export { createStorage } from './async-context.edge.js'
export { environment } from './bindings.edge.js'
export { allocate, byteLength, identity, inspect, readUtf8, recordChannel, writeUtf8 } from './host.browser.js'

export const HAS_ASYNC_CONTEXT: boolean = asyncContext.AsyncLocalStorage !== undefined

export const IS_BROWSER: boolean = false

/** Bundlers also pick this build for a browser's workers, which have a `location` and whose console a person reads. */
export const IS_EDGE: boolean = (globalThis as { location?: unknown }).location === undefined

export function randomHex(bytes: number): string {
  try {
    return secureRandomHex(bytes)
  } catch {
    // A Worker may not ask for random bytes while it loads.
    return Array.from({ length: bytes * 2 }, () => Math.floor(Math.random() * 16).toString(16)).join('')
  }
}
