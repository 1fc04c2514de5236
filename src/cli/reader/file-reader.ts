import { setTimeout as pause } from 'node:timers/promises'
import { countOf } from '../../diagnostics/warnings.js'
import type { Filter } from '../filter/filter.js'
import type { Flags } from '../flags.js'
import { type Input, STDIN } from '../input/bytes.js'
import { PackedError } from '../input/compression.js'
import { capYoungGeneration } from '../input/heap.js'
import { isCrowded, type Line, linesOf, type Select } from '../input/lines.js'
import { isTooDeep, TOO_DEEP_NOTICE } from '../parse/json.js'
import type { Entry } from '../recognise/entry.js'
import { timeOfDay } from '../recognise/times.js'
import { notice } from '../terminal/screen.js'
import { Context } from './context.js'
import { DocumentParser } from './document-parser.js'
import { interruptibly } from './interrupt.js'

/** How long a record of a text format waits on a quiet pipe for its indented lines. */
const WAIT_MS = 100
const FOLLOW_NOTICE_MS = 10_000
const CROWDED_NOTICE = "skipped, as it has too many values to hold in memory; jq -c '.[]' splits a list"

/** The entries of one input that pass the filter, and the notices about it. */
export class FileReader {
  lines = 0
  records = 0
  /** Whether it has said that it holds no records. */
  hasExplained = false
  readonly name: string
  private readonly parser: DocumentParser
  private readonly context: Context | undefined
  private batch: Entry[] = []
  private lineNumber = 0
  private hasOnlyClock = false
  private hasShown = false
  private order = -Infinity
  /** The lines that the filter could not judge, by what they lack. */
  private readonly unjudged = new Map<string, number>()
  private readonly said = new Set<string>()
  private unranked: { readonly count: number; readonly level: string } | undefined
  private nextNoticeAt = 0

  /** `start` is the byte from which it is read. */
  constructor(
    private readonly input: Input,
    flags: Flags,
    private readonly filter: Filter | undefined,
    private readonly start: number,
  ) {
    this.name = input.name === STDIN ? 'standard input' : input.name
    const onProblem = (problem: string, topic?: string): void => {
      this.hasExplained = true
      if (topic) this.once(topic, `${this.place()}: ${problem}`)
      else notice(`${this.place()}: ${problem}`)
    }
    this.parser = new DocumentParser(flags.renames, entry => this.take(entry), onProblem)
    if (filter && flags.before + flags.after > 0)
      this.context = new Context(
        flags,
        entry => this.batch.push(entry),
        lack => this.count(lack, -1),
      )
  }

  /** What its shown lines have to be merged by. An ambiguous date has had its own notice. */
  get timing(): 'dates' | 'times of day alone' | 'no times' | undefined {
    if (!this.hasShown) return undefined
    if (this.hasOnlyClock) return 'times of day alone'
    return this.order !== -Infinity ? 'dates' : this.said.has('date') ? undefined : 'no times'
  }

  /** Any line may be a match's context. */
  get select(): Select | undefined {
    return this.context ? undefined : this.filter?.select
  }

  /** How many lines were JSON objects, but no records. */
  get objects(): number {
    return this.parser.lines.objects
  }

  /** An empty batch means that a followed file has nothing new. */
  async *entries(chunks: AsyncIterable<Buffer>, onChunk?: () => void): AsyncGenerator<Entry[]> {
    const { parser, filter } = this
    const onBadBytes = (): void =>
      this.once('bytes', `${this.name}: some bytes are not UTF-8, and are shown as \ufffd; iconv can convert the file`)
    const source = linesOf(chunks, onBadBytes, this.select)
    try {
      for (;;) {
        const coming = source.next()
        if (parser.lines.isWaiting && this.input.size === undefined && (await isLate(coming))) {
          parser.lines.flush()
          yield* this.taken()
        }
        const { done, value: lines } = await coming
        if (done) break
        if (filter?.maySpin) interruptibly(() => this.read(lines))
        else this.read(lines)
        capYoungGeneration()
        onChunk?.()
        yield* this.taken()
        if (lines.length === 0) yield []
      }
    } catch (error) {
      this.fail(error as Error)
    }
    parser.end()
    yield* this.taken()
  }

  /** Says what the filter has left out unjudged since it last said so. */
  reportUnjudged(): void {
    const counts = [...this.unjudged].filter(([, count]) => count > 0)
    const total = counts.reduce((sum, [, count]) => sum + count, 0)
    this.unjudged.clear()
    const { unranked } = this
    this.unranked = undefined
    const kept =
      unranked &&
      `kept ${countOf(unranked.count, 'line')} of ${this.name} whose level cannot be ranked, such as "${unranked.level.slice(0, 40)}"`
    if (total === 0) {
      if (kept) notice(kept)
      return
    }
    this.hasExplained = this.records === 0
    const why = this.hasExplained
      ? `no log records; ${adviceFor(this.objects)}`
      : counts.map(([lack, count]) => `${counts.length > 1 ? `${count} with ` : ''}no ${lack}`).join(', ')
    notice(
      `left out ${countOf(total, 'line')} of ${this.name} that could not be judged: ${why}${kept ? `; ${kept}` : ''}`,
    )
  }

  /** A followed file has no end at which to report. */
  reportWhileFollowing(): void {
    if ((this.unjudged.size === 0 && !this.unranked) || performance.now() < this.nextNoticeAt) return
    this.nextNoticeAt = performance.now() + FOLLOW_NOTICE_MS
    this.reportUnjudged()
  }

  private read(lines: readonly Line[]): void {
    if (lines.length === 0) this.parser.lines.flush()
    if (this.lineNumber === 0) this.parser.lines.preview(lines)
    for (const line of lines) {
      if (typeof line === 'number') {
        this.lineNumber += line
        this.lines += line
        this.records += line
        continue
      }
      this.lineNumber++
      if (line === undefined) notice(`${this.place()}: skipped, as it is over 16 MiB long`)
      else if (isCrowded(line)) notice(`${this.place()}: ${isTooDeep(line) ? TOO_DEEP_NOTICE : CROWDED_NOTICE}`)
      else this.parser.read(line)
    }
  }

  private take(entry: Entry): void {
    this.lines++
    if (!Number.isNaN(entry.time)) this.order = entry.time
    if (entry.info) {
      this.records++
      if (entry.clock !== undefined && this.order === -Infinity) this.hasOnlyClock = true
      if (entry.clock !== undefined) this.order = timeOfDay(entry.clock) ?? this.order
      if (entry.doubt !== undefined)
        this.once(
          'date',
          `${this.place()}: ambiguous date: ${entry.doubt}, so such records have no time; log ISO 8601 times`,
        )
    }
    entry.order = this.order
    const verdict = this.filter ? this.filter.judge(entry) : true
    if (typeof verdict === 'string') this.count(verdict, 1)
    if (verdict === true && entry.info?.meta.level && entry.rank === undefined && this.filter?.keepsUnranked)
      this.unranked = { count: (this.unranked?.count ?? 0) + 1, level: this.unranked?.level ?? entry.info.meta.level }
    if (this.context) this.context.take(entry, verdict)
    else if (verdict === true) this.batch.push(entry)
  }

  private count(lack: string, step: number): void {
    this.unjudged.set(lack, (this.unjudged.get(lack) ?? 0) + step)
  }

  private *taken(): Generator<Entry[]> {
    const { batch } = this
    this.batch = []
    this.hasShown ||= batch.length > 0
    if (batch.length > 0) yield batch
  }

  private fail(error: Error): void {
    process.exitCode = 1
    this.hasExplained = true
    notice(
      error instanceof PackedError
        ? `cannot read ${this.name}: ${error.message}; use: ${error.packing.command} ${this.input.name} | nlogs`
        : `${this.name}: reading stopped after line ${this.lineNumber}: ${error.message}`,
    )
  }

  private once(topic: string, message: string): void {
    if (!this.said.has(topic)) notice(message)
    this.said.add(topic)
  }

  private place(): string {
    return this.start === 0 ? `${this.name}, line ${this.lineNumber}` : this.name
  }
}

/** For input without a record, of which `objects` lines were JSON objects. */
export function adviceFor(objects: number): string {
  return objects > 0
    ? 'they are JSON, but with no two of a level, a message and a time; if keys were renamed, pass --fields'
    : 'they are plain text; run the app with NLOGS_FORMATTER=json'
}

function isLate(coming: Promise<unknown>): Promise<boolean> {
  const isIn = (): boolean => false
  return Promise.race([coming.then(isIn, isIn), pause(WAIT_MS, true, { ref: false })])
}
