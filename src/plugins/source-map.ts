// Keeps a source map right through edits that add and remove no line.

export interface SourceMap {
  version: number
  sources: string[]
  sourceRoot?: string
  sourcesContent?: string[]
  names: string[]
  mappings: string
}

/** Replaces the code from `start` to `end`. Neither that nor `text` holds a line break. */
export interface Edit {
  readonly start: number
  readonly end: number
  readonly text: string
}

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
/** In a base64 VLQ, each digit has five bits of the number and one that says that more follow. */
const MORE = 32

/** A map from its JSON or its object. One that is made of sections has no `mappings` to edit, and counts as none. */
export function parsedMap(given: unknown): SourceMap | undefined {
  const map = (typeof given === 'string' && given !== '' ? JSON.parse(given) : given) as SourceMap | null | undefined
  return typeof map?.mappings === 'string' ? map : undefined
}

/** The map of a file onto itself, with a segment for each word and punctuator. */
export function identityMap(code: string, source: string): SourceMap {
  let [lastLine, lastColumn] = [0, 0]
  const lines = code.split('\n').map((text, line) =>
    Array.from(text.matchAll(/[\w$]+|\S/g), ({ index }) => {
      const generated = line === lastLine ? index - lastColumn : index
      const segment = [generated, 0, line - lastLine, index - lastColumn].map(encode).join('')
      lastLine = line
      lastColumn = index
      return segment
    }).join(),
  )
  return { version: 3, sources: [source], sourcesContent: [code], names: [], mappings: lines.join(';') }
}

/** From the map of `code`, that of the code after `edits`, which are in order. */
export function editedMap(map: SourceMap, code: string, edits: readonly Edit[]): SourceMap {
  const lines = map.mappings.split(';')
  let start = 0
  for (const [line, { length }] of code.split('\n').entries()) {
    const own = edits.filter(edit => edit.start >= start && edit.start <= start + length)
    const segments = lines[line]
    if (segments && own.length > 0) lines[line] = shifted(segments, start, own)
    start += length + 1
  }
  return { ...map, mappings: lines.join(';') }
}

/** Only a segment's first number changes: its column, as the distance from the segment before it. */
function shifted(segments: string, lineStart: number, edits: readonly Edit[]): string {
  let [offset, lastMoved] = [lineStart, lineStart]
  return segments.replace(/(?<=^|,)[g-z0-9+/]*[A-Za-f]/g, distance => {
    offset += decode(distance)
    const moved = edits.reduce((sum, edit) => sum + shiftOf(offset, edit), offset)
    const text = encode(moved - lastMoved)
    lastMoved = moved
    return text
  })
}

function shiftOf(offset: number, { start, end, text }: Edit): number {
  if (offset >= end) return text.length - (end - start)
  return offset > start ? start - offset : 0
}

function encode(value: number): string {
  let text = ''
  for (let rest = value < 0 ? -value * 2 + 1 : value * 2; text === '' || rest > 0; rest >>>= 5) {
    text += DIGITS[(rest % MORE) + (rest >= MORE ? MORE : 0)]
  }
  return text
}

function decode(text: string): number {
  const value = [...text].reduceRight((sum, digit) => sum * MORE + (DIGITS.indexOf(digit) % MORE), 0)
  return value % 2 === 1 ? (1 - value) / 2 : value / 2
}
