import type { ByteBuffer } from './byte-buffer.js'

const ZERO = 0x30
const POINT = 0x2e
const MINUS = 0x2d
/** `-2147483648` or `2147483.647` */
const LONGEST = 11

/**
 * As JSON writes it, but for NaN and the infinities, which become text. V8 is slow to print a fraction, and most that are
 * logged are prices or milliseconds.
 */
export function appendNumber(out: ByteBuffer, value: number): void {
  out.reserve(LONGEST)
  if ((value | 0) === value && value >= 0) out.length = writeDigits(out.bytes, out.length, value | 0)
  else appendOther(out, value)
}

function appendOther(out: ByteBuffer, value: number): void {
  const size = Math.abs(value)
  const thousandths = Math.round(size * 1000)
  if (!(thousandths < 2 ** 31 && thousandths / 1000 === size)) {
    out.appendText(Number.isFinite(value) ? '' + value : `"${value}"`)
    return
  }
  if (value < 0) out.appendByte(MINUS)
  out.reserve(LONGEST)
  const { bytes } = out
  let at = writeDigits(bytes, out.length, size | 0)
  let rest = (thousandths | 0) % 1000
  if (rest > 0) bytes[at++] = POINT
  for (; rest > 0; rest = (rest % 100) * 10) bytes[at++] = ZERO + ((rest / 100) | 0)
  out.length = at
}

/** Returns where they end. */
function writeDigits(bytes: Uint8Array, start: number, value: number): number {
  let end = start + 1
  for (let limit = 10; value >= limit && end - start < 10; limit = Math.imul(limit, 10)) end++
  for (let at = end, rest = value; at > start; ) {
    const tens = (rest / 10) | 0
    bytes[--at] = ZERO + rest - 10 * tens
    rest = tens
  }
  return end
}
