// What host.ts gives, for a browser.
import type { Channel, Environment, Storage } from './host.js'

export const recordChannel: Channel = { hasSubscribers: false, publish: () => undefined }

/** `localStorage` stands in for the environment. Only prefixed names and `DEBUG` count: the rest belongs to the page. */
export function environment(): Environment {
  return { ...stored(), NODE_ENV: buildMode() }
}

/** A bundler writes the value in the place of this very expression. */
export function buildMode(): string | undefined {
  try {
    return process.env.NODE_ENV
  } catch {
    return undefined
  }
}

function stored(): Environment {
  try {
    const entries = Object.entries<string>((globalThis as { localStorage?: Record<string, string> }).localStorage ?? {})
    return Object.fromEntries(entries.filter(([name]) => /^(?:NLOGS_|LOGGER_|DEBUG$)/.test(name)))
  } catch {
    // A sandboxed frame may not touch it.
    return {}
  }
}

export function identity(): { hostname: string; pid: number } {
  return { hostname: (globalThis as { location?: { hostname: string } }).location?.hostname ?? '', pid: 0 }
}

export const IS_BROWSER: boolean = true

export const IS_EDGE: boolean = false

export const HAS_ASYNC_CONTEXT: boolean = false

/** A run lasts while its function is on the stack. */
export function createStorage<T>(): Storage<T> {
  let current: T | undefined
  return {
    getStore: () => current,
    run<R>(store: T, fn: () => R): R {
      const outer = current
      current = store
      try {
        return fn()
      } finally {
        current = outer
      }
    },
  }
}

const encoder = /* @__PURE__ */ new TextEncoder()
const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true })

export function byteLength(text: string): number {
  return encoder.encode(text).length
}

export function allocate(size: number): Uint8Array {
  return new Uint8Array(size)
}

export function writeUtf8(bytes: Uint8Array, at: number, text: string, room: number): number {
  return encoder.encodeInto(text, bytes.subarray(at, at + room)).written
}

export function readUtf8(bytes: Uint8Array, start: number, end: number): string {
  return decoder.decode(bytes.subarray(start, end))
}

export function randomHex(bytes: number): string {
  return Array.from(crypto.getRandomValues(new Uint8Array(bytes)), byte => byte.toString(16).padStart(2, '0')).join('')
}

export function inspect(data: unknown): string {
  return typeof data === 'object' || typeof data === 'string' ? JSON.stringify(data) : String(data)
}
