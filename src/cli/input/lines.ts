import { isUtf8 } from 'node:buffer'
import { StringDecoder } from 'node:string_decoder'

export const LONGEST_LINE = 16 * 1024 * 1024

/** Each of these may become a value, an escape or a line of its own, which takes far more memory than its text. */
const PART = /(=|":)|[{[,\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]|\\[nu]/g
/** In the lists of our text formats, spaces part the values. */
const PART_OR_SPACE = new RegExp(`${PART.source}| `, 'g')
const MOST_PARTS = 1_000_000
const PARTS_OF_A_KEY = 4
/** No record of ours within the default limits is this long. */
const NEVER_CROWDED = 1200 * 1024

export function isCrowded(line: string): boolean {
  if (line.length <= NEVER_CROWDED) return false
  let count = 0
  for (const [, key] of line.matchAll(line.includes('=[') ? PART_OR_SPACE : PART)) {
    count += key ? PARTS_OF_A_KEY : 1
    if (count > MOST_PARTS) return true
  }
  return false
}

type Encoding = 'utf8' | 'utf16le' | 'utf-16be'

/** A line, `undefined` for one that is too long, or the number of lines that were passed over. */
export type Line = string | undefined | number

/** Picks lines from UTF-8 that starts and ends with a whole line, and has no CR but before an LF. */
export type Select = (bytes: Buffer) => Line[]

/**
 * Splits bytes into lines, at LF, CRLF or CR, in UTF-8 or UTF-16.
 * An empty chunk gives an empty list, and nothing else does.
 */
export async function* linesOf(
  chunks: AsyncIterable<Buffer>,
  onBadBytes: () => void,
  select?: Select,
): AsyncGenerator<Line[]> {
  let splitter: Splitter | undefined
  for await (const chunk of chunks) {
    if (chunk.length === 0) {
      yield []
      continue
    }
    splitter ??= new Splitter(encodingOf(chunk), onBadBytes)
    const lines = (select && splitter.selected(chunk, select)) ?? splitter.split(chunk)
    if (lines.length > 0) yield lines
  }
  if (splitter && splitter.pending !== '') yield [splitter.pending]
}

class Splitter {
  /** The start of a line whose end has not come, or `undefined` once that is too long. */
  pending: string | undefined = ''
  private isAfterReturn = false
  private readonly decode: (chunk: Buffer) => string

  constructor(
    private readonly encoding: Encoding,
    private readonly onBadBytes: () => void,
  ) {
    const decoder = encoding === 'utf-16be' ? new TextDecoder(encoding) : new StringDecoder(encoding)
    this.decode = chunk => ('write' in decoder ? decoder.write(chunk) : decoder.decode(chunk, { stream: true }))
  }

  split(chunk: Buffer): Line[] {
    const { pending } = this
    const decoded = this.decode(chunk)
    if (decoded.includes('\ufffd') && !holdsReplacement(chunk)) this.onBadBytes()
    const text = this.isAfterReturn && decoded.startsWith('\n') ? decoded.slice(1) : decoded
    this.isAfterReturn = decoded.endsWith('\r')
    const lines: (string | undefined)[] = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n')
    const first = lines[0] as string
    lines[0] = pending === undefined || pending.length + first.length > LONGEST_LINE ? undefined : pending + first
    this.pending = lines.pop()
    return lines
  }

  /** Leaves the lines that lie wholly inside the chunk to `select`. */
  selected(chunk: Buffer, select: Select): Line[] | undefined {
    const [start, end] = [chunk.indexOf(0x0a) + 1, chunk.lastIndexOf(0x0a) + 1]
    if (this.encoding !== 'utf8' || start === end) return undefined
    const middle = chunk.subarray(start, end)
    for (let at = middle.indexOf(0x0d); at !== -1; at = middle.indexOf(0x0d, at + 1))
      if (middle[at + 1] !== 0x0a) return undefined
    if (!isUtf8(middle)) this.onBadBytes()
    return this.split(chunk.subarray(0, start)).concat(select(middle), this.split(chunk.subarray(end)))
  }
}

/** Whether a U+FFFD was logged as such, in UTF-8 or UTF-16. The chunk before may have had its first bytes. */
function holdsReplacement(chunk: Buffer): boolean {
  const isSplit = chunk[0] === 0xbd || (chunk[0] === 0xbf && chunk[1] === 0xbd)
  return isSplit || chunk.includes('\ufffd') || chunk.includes('\ufffd', 0, 'utf16le')
}

/** PowerShell's `>` writes UTF-16. Without a byte-order mark, the zero half of an ASCII character gives it away. */
export function encodingOf([first, second]: Buffer): Encoding {
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be'
  return (first === 0xff && second === 0xfe) || (first && second === 0) ? 'utf16le' : 'utf8'
}
