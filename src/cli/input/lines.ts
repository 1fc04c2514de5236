import { StringDecoder } from 'node:string_decoder'

const LONGEST_LINE = 16 * 1024 * 1024

/**
 * Splits bytes into lines, at LF, CRLF or CR, in UTF-8 or UTF-16. A line that is too long comes as `undefined`.
 * An empty chunk gives an empty list, and nothing else does.
 */
export async function* linesOf(
  chunks: AsyncIterable<Buffer>,
  onBadBytes: () => void,
): AsyncGenerator<(string | undefined)[]> {
  let decode: ((chunk: Buffer) => string) | undefined
  /** The start of a line whose end has not come, or `undefined` once that is too long. */
  let pending: string | undefined = ''
  let isAfterReturn = false
  for await (const chunk of chunks) {
    if (chunk.length === 0) {
      yield []
      continue
    }
    decode ??= decoderFor(chunk)
    const decoded = decode(chunk)
    // A U+FFFD that was logged as such ends in the byte BD, or in UTF-16 holds FD.
    if (decoded.includes('\ufffd') && !chunk.includes(0xbd) && !chunk.includes('\ufffd', 0, 'utf16le')) onBadBytes()
    const text: string = isAfterReturn && decoded.startsWith('\n') ? decoded.slice(1) : decoded
    isAfterReturn = decoded.endsWith('\r')
    const lines: (string | undefined)[] = text.includes('\r') ? text.split(/\r\n?|\n/) : text.split('\n')
    const first = lines[0] as string
    lines[0] = pending === undefined || pending.length + first.length > LONGEST_LINE ? undefined : pending + first
    pending = lines.pop()
    if (lines.length > 0) yield lines
  }
  if (pending !== '') yield [pending]
}

/** PowerShell's `>` writes UTF-16. Without a byte-order mark, the zero half of an ASCII character gives it away. */
function decoderFor([first, second]: Buffer): (chunk: Buffer) => string {
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) {
    const decoder = new TextDecoder('utf-16be')
    return chunk => decoder.decode(chunk, { stream: true })
  }
  const decoder = new StringDecoder((first === 0xff && second === 0xfe) || (first && second === 0) ? 'utf16le' : 'utf8')
  return chunk => decoder.write(chunk)
}
