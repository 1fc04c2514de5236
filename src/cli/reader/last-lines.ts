// Finds the place in a file from which `-n` has to read.
import type { Filter } from '../filter/filter.js'
import type { Flags } from '../flags.js'
import { CHUNK_BYTES, chunkAt, fileChunks, type Input, isSeekable } from '../input/bytes.js'
import { packingOf } from '../input/compression.js'
import { encodingOf, isCrowded, linesOf } from '../input/lines.js'
import { DocumentParser } from './document-parser.js'

const GROWTH = 8
/** Read from the middle, the first lines may be the rest of a record. After a whole record, or this many, none is. */
const UNSURE_LINES = 200

/** The start of a line after which at least `count` lines pass the filter, or else 0. */
export async function startOfLast(count: number, input: Input, flags: Flags, filter?: Filter): Promise<number> {
  if (!isSeekable(input)) return 0
  const head = chunkAt(input, 0, CHUNK_BYTES)
  const isDocument = /^(?:\xef\xbb\xbf)?\s*(?:\[\s*\{|\{[ \t]*[\r\n])/.test(head.toString('latin1'))
  if (packingOf(head) || encodingOf(head) !== 'utf8' || isDocument) return 0
  const { size = 0 } = input
  for (let length = CHUNK_BYTES; length < size; length *= GROWTH) {
    const lineEnd = chunkAt(input, size - length, CHUNK_BYTES).indexOf(0x0a)
    const start = size - length + lineEnd + 1
    if (lineEnd !== -1 && (await hasEnough(count, fileChunks(input, start, CHUNK_BYTES), flags, filter))) return start
  }
  return 0
}

async function hasEnough(
  count: number,
  chunks: AsyncIterable<Buffer>,
  flags: Flags,
  filter?: Filter,
): Promise<boolean> {
  let [unsure, found] = [UNSURE_LINES, 0]
  const parser = new DocumentParser(flags.renames, entry => {
    if (unsure > 0) unsure = entry.info ? 0 : unsure - 1
    else if (!filter || filter.judge(entry) === true) found++
  })
  for await (const lines of linesOf(chunks, () => undefined, filter?.select)) {
    for (const line of lines) if (typeof line === 'string' && !isCrowded(line)) parser.read(line)
    if (found >= count) return true
  }
  return false
}
