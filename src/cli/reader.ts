import { setTimeout as pause } from 'node:timers/promises'
import { countOf } from '../diagnostics/warnings.js'
import type { Flags } from './flags.js'
import { chunksOf, type Input, isGzip, openInput, readChunk, STDIN, unpacked } from './input/bytes.js'
import { follow } from './input/follow.js'
import { capYoungGeneration } from './input/heap.js'
import { linesOf } from './input/lines.js'
import type { ParsedRecord } from './parse/conventions.js'
import { recordReader } from './parse/dialects.js'
import { MOST_DEPTH, objectIn, TOO_DEEP } from './parse/json-line.js'
import { readOwnLine } from './parse/own-line.js'
import { clearProgress, notice, showProgress } from './terminal/screen.js'

/** A line that is no record. It has the time of the record before it, which keeps it there in a merge. */
export interface Foreign {
  readonly info?: undefined
  readonly text: string
  readonly time: number
}

export type Entry = ParsedRecord | Foreign

const POLL_MS = 50
const PROGRESS = { afterMs: 300, everyMs: 100 } as const

/** The lines of some files that pass the filter, merged by time. */
export class Reader {
  private readonly inputs: readonly Input[]
  /** Set while `each` reads. */
  private onChunk: (() => void) | undefined
  private readonly seen = { lines: 0, objects: 0, records: 0 }

  constructor(
    names: readonly string[],
    private readonly flags: Flags,
  ) {
    this.inputs = (names.length > 0 ? [...new Set(names)] : [STDIN]).map(openInput)
    // Ctrl-C reaches the whole pipeline, and the app's last lines are still to come. A second one ends the viewer.
    const isPiped = this.inputs.some(({ name, size }) => name === STDIN && size === undefined) && !process.stdin.isTTY
    if (isPiped) process.once('SIGINT', () => undefined)
  }

  async *batches(): AsyncGenerator<Entry[]> {
    const sources = this.inputs.map(input => this.entriesOf(input))
    for await (const batch of sources.length > 1 ? merged(sources) : (sources[0] ?? [])) {
      if (batch.length > 0) yield batch
      else await pause(POLL_MS)
    }
    if (this.seen.records === 0) notice(this.whyNoRecords())
  }

  /** Reads to the end, with progress on a terminal. */
  async each(visit: (record: ParsedRecord) => void): Promise<void> {
    const total = this.inputs.reduce((sum, { size }) => sum + (size ?? Number.NaN), 0)
    let dueAt = process.stderr.isTTY ? performance.now() + PROGRESS.afterMs : Infinity
    this.onChunk = (): void => {
      if (performance.now() < dueAt) return
      dueAt = performance.now() + PROGRESS.everyMs
      const share = this.inputs.reduce((sum, { bytesRead }) => sum + bytesRead, 0) / total
      showProgress(`reading: ${share <= 1 ? `${Math.floor(share * 100)}%, ` : ''}${countOf(this.seen.lines, 'line')}`)
    }
    for await (const batch of this.batches()) for (const entry of batch) if (entry.info) visit(entry)
    clearProgress()
    const { lines, records } = this.seen
    if (records > 0 && lines > records) notice(`left out ${countOf(lines - records, 'line')} that held no record`)
  }

  /** An empty batch means that a followed file has nothing new. */
  private async *entriesOf(input: Input): AsyncGenerator<Entry[]> {
    const { seen, flags } = this
    const { filter } = flags
    const read = recordReader(flags.renames)
    const isFollowed =
      flags.follow && input.name !== STDIN && input.size !== undefined && !isGzip(readChunk(input.fd, 0))
    const name = input.name === STDIN ? 'standard input' : input.name
    // The fast reader's strings keep their whole chunk in memory, which `each`'s callers would pile up.
    const isPassing = !this.onChunk && flags.renames.size === 0
    let hasBadBytes = false
    const onBadBytes = (): void => {
      if (!hasBadBytes) notice(`${name}: some bytes are not UTF-8, and are shown as \ufffd; iconv can convert the file`)
      hasBadBytes = true
    }
    let number = 0
    let time = -Infinity
    try {
      for await (const lines of linesOf(unpacked(isFollowed ? follow(input) : chunksOf(input)), onBadBytes)) {
        const entries: Entry[] = []
        for (const text of lines) {
          number++
          const own = text !== undefined && isPassing ? readOwnLine(text) : undefined
          const data = text === undefined || own ? undefined : objectIn(text)
          if (text === undefined || data === TOO_DEEP) {
            notice(
              `${name}, line ${number}: skipped, as it is ${data ? `nested over ${MOST_DEPTH} deep` : 'over 16 MiB long'}`,
            )
            continue
          }
          const record = own ?? (data && read(data))
          if (!record && text.trim() === '') continue
          seen.lines++
          if (record) seen.records++
          else if (data) seen.objects++
          if (record && !Number.isNaN(record.time)) time = record.time
          if (record ? !filter || filter(record) : !filter) entries.push(record ?? { text, time })
        }
        capYoungGeneration()
        this.onChunk?.()
        if (entries.length > 0 || lines.length === 0) yield entries
      }
    } catch (error) {
      notice(`${name}: reading stopped after line ${number}: ${(error as Error).message}`)
      process.exitCode = 1
    }
  }

  private whyNoRecords(): string {
    const { lines, objects } = this.seen
    if (lines === 0) return 'no log records: the input has no line to read'
    const cause =
      objects > 0
        ? 'they are JSON, but with no level and message or time; if keys were renamed, pass --fields'
        : 'none is JSON; run the app with NLOGS_FORMATTER=json'
    return `no log records in ${countOf(lines, 'line')}: ${cause}`
  }
}

/** Always takes the earliest waiting entry. A record without a time goes as soon as its turn in its own file comes. */
async function* merged(sources: readonly AsyncGenerator<Entry[]>[]): AsyncGenerator<Entry[]> {
  let cursors = sources.map(source => ({ source, entries: [] as Entry[], at: 0, isDone: false }))
  while (cursors.length > 0) {
    for (const cursor of cursors.filter(({ entries, at }) => at === entries.length)) {
      const next = await cursor.source.next()
      Object.assign(cursor, { entries: next.value ?? [], at: 0, isDone: next.done })
    }
    cursors = cursors.filter(({ isDone }) => !isDone)
    const ready = cursors.filter(({ entries }) => entries.length > 0)
    const timeOf = ({ entries, at }: (typeof cursors)[number]): number => (entries[at] as Entry).time || -Infinity
    const batch: Entry[] = []
    for (let isDry = ready.length === 0; !isDry; ) {
      const earliest = ready.reduce((best, cursor) => (timeOf(cursor) < timeOf(best) ? cursor : best))
      batch.push(earliest.entries[earliest.at++] as Entry)
      isDry = earliest.at === earliest.entries.length
    }
    if (cursors.length > 0) yield batch
  }
}
