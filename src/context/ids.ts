import { randomHex } from '../platform/host.js'

export function newTraceId(): string {
  return randomHex(16)
}

export function newSpanId(): string {
  return randomHex(8)
}

/** Whether W3C Trace Context and OTLP can carry it: lower-case hex of the right length, and not all zeros. */
export function isTraceId(id: unknown): id is string {
  return typeof id === 'string' && /^(?!0+$)[0-9a-f]{32}$/.test(id)
}

export function isSpanId(id: unknown): id is string {
  return typeof id === 'string' && /^(?!0+$)[0-9a-f]{16}$/.test(id)
}
