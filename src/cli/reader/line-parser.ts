// From lines to entries, in three steps: unwrap a line, parse what is inside, and recognise its fields.

import type { Renames } from '../../format/renames.js'
import { INDENT } from '../../format/text/escape.js'
import { isObject } from '../../record/info.js'
import { LONGEST_LINE } from '../input/lines.js'
import { parseJson, TOO_DEEP, TOO_DEEP_NOTICE } from '../parse/json.js'
import { parseLogfmt } from '../parse/logfmt.js'
import { readOwnLine } from '../parse/own-line.js'
import { findColumns, padsLevels, readTextRecord, type TextStart } from '../parse/text-line.js'
import { withoutColor } from '../recognise/color.js'
import { type Data, type Entry, keep, type ParsedRecord, PlainLine, type Wrapper } from '../recognise/entry.js'
import { complete, Recogniser } from '../recognise/recogniser.js'
import { readTime } from '../recognise/times.js'
import { openEnvelope, openTextEnvelope, type Unwrapped } from '../unwrap/envelopes.js'
import { openOtlp } from '../unwrap/otlp.js'
import { isSamePrefix, LONGEST_PREFIX, readPrefix } from '../unwrap/prefix.js'
import { SplitLines } from '../unwrap/split-lines.js'

/** A problem with a `topic` is worth saying once. */
export type OnProblem = (problem: string, topic?: string) => void

/** A text with what was around it. */
interface Source {
  readonly raw: string
  readonly wrapper?: Wrapper | undefined
  readonly batch?: object | undefined
  /** How many envelopes were opened to reach it. */
  readonly depth: number
}

/** A record of a text format, whose indented lines may still be coming. */
interface OpenRecord {
  readonly line: string
  readonly start: TextStart
  readonly source: Source
  readonly below: string[]
  raw: string
}

const MOST_ENVELOPES = 3
/** Looks back from each `=`, which is quicker than trying every word as a key. */
const FIRST_PAIR = /=(?<=(?<!\S)([\w.@-]{1,64})=)/
const OBJECT_START = /\{\s*"/g
const MOST_BRACES = 3
const MOST_BELOW = 600_000

export class LineParser {
  /** How many lines were JSON objects, but no records. */
  objects = 0
  private readonly recogniser: Recogniser
  private readonly parts = new SplitLines()
  private open: OpenRecord | undefined
  /** Whether the latest line that shows it was padded as ours are. */
  private padsLevels: boolean | undefined

  constructor(
    private readonly renames: Renames,
    private readonly emit: (entry: Entry) => void,
    private readonly onProblem?: OnProblem,
  ) {
    this.recogniser = new Recogniser(renames)
  }

  /** Whether a record waits to see if the next line belongs to it. */
  get isWaiting(): boolean {
    return this.open !== undefined
  }

  /** Looks ahead in the first lines for whose text they are. */
  preview(lines: readonly unknown[]): void {
    for (const line of lines)
      if (typeof line === 'string' && !line.startsWith('{')) this.padsLevels ??= padsLevels(line)
  }

  /** Returns false for a line that holds neither a record nor an envelope, which is the caller's to pass on. */
  read(line: string): boolean {
    const record = this.renames.size === 0 ? readOwnLine(line) : undefined
    if (!record) return this.readText(line, { raw: line, depth: 0 })
    this.flush()
    record.raw = line
    this.emit(record)
    return true
  }

  /** Like `read`, for an object or a list's item that is given whole, on however many lines. */
  readItem(json: string): boolean {
    const value = parseJson(json)
    // CloudWatch Insights gives a row as a list of names and values.
    const isRow = Array.isArray(value) && value.length > 0 && value.every(cell => typeof cell?.field === 'string')
    const data = isRow ? Object.fromEntries(value.map(({ field, value }) => [field, value])) : value
    return isObject(data) && this.readFields(data, { raw: json, depth: 0 })
  }

  passOn(text: string, { raw, wrapper, batch }: Source = { raw: text, depth: 0 }): void {
    if (text.trim() === '') return
    const time = readTime(wrapper?.time)
    const line = new PlainLine(withoutColor(text), typeof time === 'number' ? time : Number.NaN, wrapper?.service)
    line.raw = raw
    line.batch = batch
    line.envelope = both(wrapper?.envelope, wrapper?.details)
    this.flush()
    this.emit(line)
  }

  /** Gives the record that waits. */
  flush(): void {
    if (!this.open) return
    const { line, start, source, below, raw } = this.open
    this.open = undefined
    this.give(readTextRecord(line, start, below), { ...prefixed(source, line.slice(0, start.at)), raw })
  }

  /** Gives what is left at the end of the input. */
  end(): void {
    for (const { unwrapped, raw } of this.parts.rest()) this.readContent(unwrapped, { raw, depth: 0 })
    this.flush()
  }

  private readText(text: string, source: Source): boolean {
    if (this.open && this.extend(this.open, text, source)) return true
    if (text.charCodeAt(0) === 0x7b) return this.readJson(text, 0, source)
    const envelope = source.depth < MOST_ENVELOPES && openTextEnvelope(text)
    if (envelope) return this.readEnvelope(envelope, source)

    // Whichever syntax starts first is the record's; the others may be in its message.
    const plain = withoutColor(text)
    const head = plain.slice(0, LONGEST_PREFIX)
    this.padsLevels = padsLevels(plain) ?? this.padsLevels
    const columns = findColumns(plain, LONGEST_PREFIX, this.padsLevels === false)
    const brace = head.indexOf('{')
    const pair = firstPairIn(head)
    const isBefore = (at: number, other: number): boolean => other === -1 || at < other
    if (
      pair !== -1 &&
      isBefore(pair, brace) &&
      isBefore(pair, columns?.at ?? -1) &&
      this.readLogfmt(plain, pair, source)
    )
      return true
    if (columns && isBefore(columns.at, brace)) return this.startRecord(plain, columns, source)
    if (!plain.includes('{')) return false
    // A file that was truncated under its writer starts with a run of zeros.
    const line = plain.replace(/^\0+/, '')
    let tries = 0
    for (const { index } of line.slice(0, LONGEST_PREFIX).matchAll(OBJECT_START)) {
      if (++tries <= MOST_BRACES && this.readJson(line, index, source)) return true
    }
    return false
  }

  private readJson(line: string, start: number, source: Source): boolean {
    const data = parseJson(line.slice(start, line.endsWith('},') ? -1 : undefined))
    if (data === TOO_DEEP) this.onProblem?.(TOO_DEEP_NOTICE)
    if (!isObject(data)) return data === TOO_DEEP
    if (this.readFields(data, prefixed(source, line.slice(0, start)), source.wrapper)) return true
    // After a sentence, as zap's console encoder puts them, they are only a line's fields.
    if (!/\S\s+\S+\s+\S/.test(line.slice(0, start))) this.objects++
    return false
  }

  private readLogfmt(line: string, start: number, source: Source): boolean {
    // Among plain text, it takes a record's own fields to tell it from a sentence.
    const record = this.recordIn(parseLogfmt(line.slice(start)))
    if (record) this.give(record, prefixed(source, line.slice(0, start)))
    return record !== undefined
  }

  /** What `envelope` says may count towards making a record of the fields. What a prefix says may not. */
  private readFields(data: Data, source: Source, envelope?: Wrapper): boolean {
    const own = this.recogniser.own(data)
    if (!own && source.depth < MOST_ENVELOPES) {
      const unwrapped = openEnvelope(data, text => this.holdsRecord(text))
      if (unwrapped) return this.readEnvelope(unwrapped, source)
      const all = data.resourceLogs === undefined ? [] : openOtlp(data)
      for (const one of all) this.readContent(one, { ...source, batch: all })
      if (all.length > 0) return true
    }
    const record = own ?? this.recogniser.foreign(data, envelope)
    if (record) this.give(record, source)
    return record !== undefined
  }

  private readEnvelope(part: Unwrapped, source: Source): true {
    if (part.problem) this.onProblem?.(part.problem, 'envelope')
    const whole = this.parts.join(part, source.raw)
    if (whole) this.readContent(whole.unwrapped, { ...source, raw: whole.raw })
    return true
  }

  private readContent({ content, wrapper }: Unwrapped, outer: Source): void {
    const source = { ...outer, wrapper: nested(outer.wrapper, wrapper), depth: outer.depth + 1 }
    if (typeof content !== 'string') {
      if (!this.readFields(content, source, source.wrapper)) this.passOn(JSON.stringify(content), source)
      return
    }
    const text = content.replace(/\r?\n$/, '')
    if (this.readText(text, source)) return
    const isRecord = (wrapper.level ?? wrapper.category ?? wrapper.traceId ?? wrapper.details) !== undefined
    const last = { ...source, depth: MOST_ENVELOPES }
    if (!isRecord || !this.readFields({ message: text }, last, wrapper)) this.passOn(text, source)
  }

  private holdsRecord(text: string): boolean {
    if (text.startsWith('{')) return this.recordIn(parseJson(text)) !== undefined
    return findColumns(text, 0) !== undefined || this.recordIn(parseLogfmt(text)) !== undefined
  }

  private recordIn(data: unknown): ParsedRecord | undefined {
    return isObject(data) ? (this.recogniser.own(data) ?? this.recogniser.foreign(data)) : undefined
  }

  private startRecord(text: string, start: TextStart, source: Source): true {
    this.flush()
    // An envelope may hold all the lines of a record.
    const [line = '', ...below] = text.split(/\r?\n/)
    const indented = below.map(next => (next.startsWith(INDENT) ? next : INDENT + next))
    this.open = { line, start, source, below: indented, raw: source.raw }
    return true
  }

  private extend(open: OpenRecord, text: string, { raw, depth, wrapper }: Source): boolean {
    const line = withoutColor(text)
    const { at } = open.start
    const isBelow =
      depth === open.source.depth &&
      wrapper?.service === open.source.wrapper?.service &&
      line.startsWith(INDENT, at) &&
      isSamePrefix(open.line.slice(0, at), line.slice(0, at)) &&
      open.raw.length < LONGEST_LINE &&
      open.below.length < MOST_BELOW
    if (isBelow) {
      open.below.push(line.slice(at))
      open.raw += `\n${raw}`
    }
    return isBelow
  }

  private give(record: ParsedRecord, { raw, wrapper, batch }: Source): void {
    this.flush()
    record.raw = raw
    record.batch = batch
    if (wrapper) complete(record, wrapper)
    this.emit(record)
  }
}

function firstPairIn(text: string): number {
  const found = text.includes('=') ? FIRST_PAIR.exec(text) : null
  return found ? found.index - (found[1] as string).length : -1
}

function prefixed(source: Source, prefix: string): Source {
  const wrapper = prefix === '' ? undefined : readPrefix(prefix)
  return wrapper ? { ...source, wrapper: nested(source.wrapper, wrapper) } : source
}

/** The inner wrapper is nearer to the writer, and so wins. */
function nested(outer: Wrapper | undefined, inner: Wrapper): Wrapper {
  if (!outer) return inner
  const said = Object.entries(inner).filter(([, value]) => value !== undefined && value !== '')
  const [details, envelope] = [both(outer.details, inner.details), both(outer.envelope, inner.envelope)]
  return { ...outer, ...Object.fromEntries(said), details, envelope }
}

function both(first: Data | undefined, second: Data | undefined): Data | undefined {
  if (!first || !second) return first ?? second
  const all = { ...first }
  for (const [key, value] of Object.entries(second)) keep(all, key, value)
  return all
}
