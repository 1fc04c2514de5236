// Decides from the raw bytes which lines cannot match. It passes over only JSON lines that start and end as ours do,
// so every other line is still parsed, judged and counted.
import { CHUNK_BYTES } from '../input/bytes.js'
import type { Line, Select } from '../input/lines.js'
import { ownLineStart } from '../parse/own-line.js'
import type { Test } from './test.js'

/** The escapes that can spell a letter, a digit or a slash, and so hide a needle. */
const ESCAPE = /\\[u/]/g

interface Patterns {
  readonly needles: readonly RegExp[]
  /** The start of any line of ours, and of one at a level that cannot pass. */
  readonly ours: RegExp
  readonly refused: RegExp | undefined
  /** A line that has one of these is kept, whatever else it has or lacks. */
  readonly probed: readonly RegExp[]
}

export function shortcutFor(tests: readonly Test[]): Select | undefined {
  const needles = tests.flatMap(({ needle }) => needle ?? [])
  const refusals = tests.flatMap(({ refusesRank }) => refusesRank ?? [])
  if (needles.length + refusals.length === 0) return undefined
  const ours = ownLineStart()
  const refused = refusals.length > 0 ? ownLineStart(rank => refusals.some(refuses => refuses(rank))) : undefined

  const probed = (): RegExp[] => tests.flatMap(({ probe }) => probe?.pattern() ?? [])
  return bytes => new Scan(bytes, { needles, ours, refused, probed: probed() }).lines()
}

/** One pass over some whole lines. */
class Scan {
  private readonly kept: Line[] = []
  /** How many lines were passed over since the last that was kept, and where the last of them starts. */
  private passed = 0
  private lastPassed = 0
  private isAfterOurs = false

  constructor(
    private readonly bytes: Buffer,
    private readonly patterns: Patterns,
  ) {}

  lines(): Line[] {
    const { bytes } = this
    for (let start = 0, end = 0; start < bytes.length; start = end) {
      end = bytes.lastIndexOf(0x0a, start + CHUNK_BYTES) + 1
      if (end <= start) end = bytes.indexOf(0x0a, start) + 1
      this.scan(bytes.toString('latin1', start, end), start)
    }
    this.endRun(bytes.length, true)
    return this.kept
  }

  /** `offset` is the place of the text among the bytes. */
  private scan(text: string, offset: number): void {
    const { needles, ours, refused, probed } = this.patterns
    const probes = probed.map(pattern => new Finder(pattern, text))
    const finders = needles.map(needle => new Finder(needle, text))
    const hasEscapes = needles.length > 0 && (text.includes('\\u') || text.includes('\\/'))
    const escapes = hasEscapes ? new Finder(ESCAPE, text) : undefined
    /** No line that ends before this place has all the needles. */
    let clearTo = -1
    for (let start = 0, end = 0; start < text.length; start = end + 1) {
      end = text.indexOf('\n', start)
      if (clearTo < start && needles.length > 0) {
        for (const finder of finders) clearTo = Math.max(clearTo, finder.from(start))
        if (escapes) clearTo = Math.min(clearTo, escapes.from(start))
      }
      const isClosed = endsAsOurs(text, start, text.charCodeAt(end - 1) === 0x0d ? end - 1 : end)
      const isHopeless = isClosed && startsAt(end < clearTo ? ours : refused, text, start)
      // The neighbours of another kind of line are read too: they end what it began, and give it its time in a merge.
      if (isHopeless && this.isAfterOurs && (probes.length === 0 || !hasAny(probes, start, end))) {
        this.passed++
        this.lastPassed = offset + start
        continue
      }
      this.isAfterOurs = isHopeless || (isClosed && startsAt(ours, text, start))
      this.endRun(offset + start, !this.isAfterOurs)
      this.keep(offset + start, offset + end)
    }
  }

  /** Ends the lines that were passed over, before the place `next`. */
  private endRun(next: number, keepsLast: boolean): void {
    if (this.passed === 0) return
    this.kept.push(this.passed - Number(keepsLast))
    if (keepsLast) this.keep(this.lastPassed, next - 1)
    this.passed = 0
  }

  private keep(start: number, end: number): void {
    this.kept.push(this.bytes.toString('utf8', start, this.bytes[end - 1] === 0x0d ? end - 1 : end))
  }
}

/** The default shape, which alone starts with `{"m`, closes its details too. */
function endsAsOurs(text: string, start: number, end: number): boolean {
  return text.charCodeAt(end - 1) === 0x7d && (text.charCodeAt(end - 2) === 0x7d || text.charCodeAt(start + 2) !== 0x6d)
}

function hasAny(finders: readonly Finder[], start: number, end: number): boolean {
  return finders.some(finder => finder.from(start) < end)
}

function startsAt(pattern: RegExp | undefined, text: string, start: number): boolean {
  if (!pattern) return false
  pattern.lastIndex = start
  return pattern.test(text)
}

/** Searches a text once, however often it is asked. */
class Finder {
  private found = -1

  constructor(
    private readonly pattern: RegExp,
    private readonly text: string,
  ) {}

  /** A place in the first match at or after `start`, or `Infinity`. */
  from(start: number): number {
    if (this.found < start)
      this.found = startsAt(this.pattern, this.text, start) ? this.pattern.lastIndex - 1 : Infinity
    return this.found
  }
}
