// What the portable code needs from Node. Other builds take host.edge.ts or host.browser.ts in its place.
import { AsyncLocalStorage } from 'node:async_hooks'
import { Buffer } from 'node:buffer'
import { channel } from 'node:diagnostics_channel'
import { hostname as machineName } from 'node:os'
import { onRestore } from './snapshot.js'

export type Environment = Readonly<Record<string, string | undefined>>

export interface Storage<T> {
  getStore(): T | undefined
  run<R>(store: T, fn: () => R): R
}

export interface Channel {
  readonly hasSubscribers: boolean
  publish(message: unknown): void
}

export const recordChannel: Channel = channel('nlogs:record')

export function environment(): Environment {
  return process.env
}

export function identity(): { hostname: string; pid: number } {
  return { hostname: machineName(), pid: process.pid }
}

/** An edge runtime's console is read by a machine, whatever NODE_ENV says. */
export const IS_EDGE: boolean = false

/** Importing node:worker_threads would add a twentieth to the start-up. */
export function isMainThread(): boolean {
  // Before Node 20.16, a worker is known by the mark on a method that it may not call.
  return process.getBuiltinModule?.('node:worker_threads').isMainThread ?? !('disabled' in process.abort)
}

export const HAS_ASYNC_CONTEXT: boolean = true

export function createStorage<T>(): Storage<T> {
  return new AsyncLocalStorage<T>()
}

/** There a person reads the console, also in production. */
export const IS_BROWSER: boolean = false

export function byteLength(text: string): number {
  return Buffer.byteLength(text)
}

/** What `write` and `toString` call once they have checked their arguments. Unlike TextEncoder's, they take offsets. */
const { utf8Write, utf8Slice } = Buffer.prototype as {
  utf8Write(this: Uint8Array, text: string, at: number, room: number): number
  utf8Slice(this: Uint8Array, start: number, end: number): string
}

/** Bytes for `writeUtf8` and `readUtf8`. */
export function allocate(size: number): Uint8Array {
  return Buffer.alloc(size)
}

/** Returns how many bytes it wrote. `room` must be enough: three for each character is. */
export function writeUtf8(bytes: Uint8Array, at: number, text: string, room: number): number {
  return utf8Write.call(bytes, text, at, room)
}

export function readUtf8(bytes: Uint8Array, start: number, end: number): string {
  return utf8Slice.call(bytes, start, end)
}

/** Random bytes are fetched for many ids at a time, and turned into digits for a few: an id keeps its batch alive. */
const pool = Buffer.allocUnsafeSlow(4096)
const BATCH_BYTES = 256
let poolUsed = pool.length
let digits = ''
onRestore(() => {
  poolUsed = pool.length
  digits = ''
})

export function randomHex(bytes: number): string {
  if (digits.length < bytes * 2) {
    if (poolUsed === pool.length) {
      // Next.js fails a prerender that calls the method on `crypto` itself, though an id in a log is no part of the page.
      const { getRandomValues = crypto.getRandomValues } = Object.getPrototypeOf(crypto) as Partial<typeof crypto>
      getRandomValues.call(crypto, pool)
      poolUsed = 0
    }
    poolUsed += BATCH_BYTES
    digits = pool.toString('hex', poolUsed - BATCH_BYTES, poolUsed)
  }
  const id = digits.slice(0, bytes * 2)
  digits = digits.slice(bytes * 2)
  return id
}

/** Shows plain, already redacted data the way `console.log` would; before Node 20.16, as JSON. */
export function inspect(data: unknown): string {
  // Importing node:util as an ES module would add a tenth to the start-up.
  const util = process.getBuiltinModule?.('node:util')
  const options = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity }
  return util ? util.inspect(data, options) : typeof data === 'object' ? JSON.stringify(data) : String(data)
}
