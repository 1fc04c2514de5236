import { createSupportsColor } from 'supports-color'
import type { ColorDepth } from '../../format/text/themes.js'

/** An explicit choice wins, then `FORCE_COLOR`, then `NO_COLOR`, then whether this stream is a terminal. */
export function colorDepth(stream: { isTTY?: boolean | undefined }, choice?: boolean): ColorDepth {
  const { FORCE_COLOR, NO_COLOR, NODE_DISABLE_COLORS } = process.env
  // supports-color reads neither NO_COLOR nor, on some CI systems, the stream.
  const isWanted = choice ?? (FORCE_COLOR !== undefined || (!NO_COLOR && !NODE_DISABLE_COLORS && stream.isTTY === true))
  if (!isWanted || (choice === undefined && (FORCE_COLOR === '0' || FORCE_COLOR === 'false'))) return 0
  const support = createSupportsColor({ isTTY: true } as NodeJS.WriteStream, { sniffFlags: false })
  if (!support) return choice ? 16 : 0
  return support.has256 || Number(FORCE_COLOR) >= 2 ? 256 : 16
}
