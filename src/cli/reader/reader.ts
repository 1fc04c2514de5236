import { setTimeout as pause } from 'node:timers/promises'
import { countOf } from '../../diagnostics/warnings.js'
import { quietly } from '../../patch/wrap.js'
import { Filter } from '../filter/filter.js'
import type { Test } from '../filter/test.js'
import type { Flags } from '../flags.js'
import { CHUNK_BYTES, chunkAt, chunksOf, type Input, isSeekable, openInput, STDIN } from '../input/bytes.js'
import { MAGIC_BYTES, packingOf, unpacked } from '../input/compression.js'
import { filesNamed, isFolder } from '../input/files.js'
import { follow } from '../input/follow.js'
import type { Entry, ParsedRecord } from '../recognise/entry.js'
import { clearProgress, notice, showProgress } from '../terminal/screen.js'
import { DocumentParser } from './document-parser.js'
import { adviceFor, FileReader } from './file-reader.js'
import { outliveFirstInterrupt } from './interrupt.js'
import { startOfLast } from './last-lines.js'
import { Latest } from './latest.js'
import { merged } from './merge.js'

const POLL_MS = 50
const FOLDER_POLL_MS = 500
/** These are only ever made from a file that was followed. */
const ARCHIVE = /\.(?:gz|zst|bz2|xz)$|Z-[\da-f]{6}\b/
const PROGRESS = { afterMs: 300, everyMs: 100 } as const
/** Well below the 256 descriptors that macOS allows by default. */
const MOST_OPEN = 128
/** A merge holds a chunk of each file, so many files share this. */
const MERGE_BYTES = 2 * 1024 * 1024
const LEAST_CHUNK_BYTES = 2048
/** Where most lines are passed over, the work for each chunk is what counts. */
const SCAN_BYTES = 4 * CHUNK_BYTES

/** The lines of some files that pass the filter, merged by time. */
export class Reader {
  private readonly inputs: readonly Input[]
  private readonly files: FileReader[] = []
  private readonly filter: Filter | undefined
  private readonly folders: readonly string[]
  private hasSaidUnmerged = false

  /** `own` are a command's tests, beside those of the flags. */
  constructor(
    names: readonly string[],
    private readonly flags: Flags,
    own: readonly Test[] = [],
  ) {
    this.folders = flags.follow ? names.filter(isFolder) : []
    const look = flags.follow ? 'first' : 'only'
    const paths = names.length > 0 ? filesNamed(names, path => startsWithRecord(path, flags), look) : [STDIN]
    const staysOpen = (path: string): boolean => paths.length <= MOST_OPEN || (flags.follow && !path.endsWith('.gz'))
    this.inputs = paths.map(path => openInput(path, staysOpen(path)))
    const tests = [...own, ...flags.tests]
    this.filter = tests.length > 0 ? new Filter(tests, flags.renames) : undefined
    const isPiped = this.inputs.some(({ name, size }) => name === STDIN && size === undefined) && !process.stdin.isTTY
    if (isPiped) outliveFirstInterrupt()
  }

  get isMerged(): boolean {
    return this.inputs.length > 1 || this.folders.length > 0
  }

  async *batches(onChunk?: () => void): AsyncGenerator<Entry[]> {
    const sources: AsyncGenerator<Entry[]>[] = []
    for (const input of this.inputs) sources.push(await this.entriesOf(input, onChunk))
    if (this.folders.length > 0) sources.push(this.newFiles(sources))
    let latest = this.flags.lines === undefined ? undefined : new Latest<Entry>(this.flags.lines)
    for await (const batch of this.isMerged ? merged(sources) : (sources[0] ?? [])) {
      if (batch.length === 0) {
        // What was in the followed files has been read.
        if (latest) yield latest.drain()
        latest = undefined
        for (const file of this.files) file.reportWhileFollowing()
        this.report()
        await pause(POLL_MS)
      } else if (latest) for (const entry of batch) latest.add(entry)
      else yield batch
    }
    if (latest) yield latest.drain()
    for (const file of this.files) file.reportUnjudged()
    this.report()
    if (this.sum('records') === 0 && !this.files.some(({ hasExplained }) => hasExplained)) notice(this.whyNoRecords())
  }

  /** Reads to the end, with progress on a terminal. */
  async each(visit: (record: ParsedRecord) => void): Promise<void> {
    const total = this.inputs.reduce((sum, { size }) => sum + (size ?? Number.NaN), 0)
    let dueAt = process.stderr.isTTY ? performance.now() + PROGRESS.afterMs : Infinity
    const onChunk = (): void => {
      if (performance.now() < dueAt) return
      dueAt = performance.now() + PROGRESS.everyMs
      const share = this.inputs.reduce((sum, { bytesRead }) => sum + bytesRead, 0) / total
      showProgress(`reading: ${share <= 1 ? `${Math.floor(share * 100)}%, ` : ''}${countOf(this.sum('lines'), 'line')}`)
    }
    for await (const batch of this.batches(onChunk)) for (const entry of batch) if (entry.info) visit(entry)
    clearProgress()
  }

  /** A source with no entries of its own, which adds one for each new log in the folders. */
  private async *newFiles(sources: AsyncGenerator<Entry[]>[]): AsyncGenerator<Entry[]> {
    const known = new Set(this.inputs.map(({ name }) => name))
    for (let lookedAt = performance.now(); ; yield []) {
      if (performance.now() < lookedAt + FOLDER_POLL_MS) continue
      const isLog = (path: string): boolean => known.has(path) || startsWithRecord(path, this.flags)
      for (const path of quietly(() => filesNamed(this.folders, isLog, 'later')) ?? []) {
        if (known.has(path) || ARCHIVE.test(path)) continue
        known.add(path)
        try {
          sources.push(await this.entriesOf(openInput(path), undefined, true))
        } catch (error) {
          notice((error as Error).message)
        }
      }
      lookedAt = performance.now()
    }
  }

  /** Says what the files have shown together. */
  private report(): void {
    for (const finding of this.filter?.probes.flatMap(probe => probe.finding() ?? []) ?? [])
      notice(`--where: ${finding}`)
    const having = (wanted: FileReader['timing']): FileReader | undefined =>
      this.files.find(({ timing }) => timing === wanted)
    const odd = having('no times') ?? (having('dates') && having('times of day alone'))
    if (!odd || this.hasSaidUnmerged || !this.files.some(file => file !== odd && file.timing)) return
    this.hasSaidUnmerged = true
    notice(`${odd.name} has ${odd.timing}, so it could not be merged by time with the other files`)
  }

  private async entriesOf(input: Input, onChunk?: () => void, isNew = false): Promise<AsyncGenerator<Entry[]>> {
    const { flags, filter } = this
    const start = flags.lines === undefined || isNew ? 0 : await startOfLast(flags.lines, input, flags, filter)
    const file = new FileReader(input, flags, filter, start)
    this.files.push(file)
    const share = 2 ** Math.floor(Math.log2(MERGE_BYTES / (this.inputs.length || 1)))
    const chunkBytes = Math.min(Math.max(share, LEAST_CHUNK_BYTES), file.select ? SCAN_BYTES : CHUNK_BYTES)
    const { name, fd } = input
    const isFollowed =
      flags.follow && isSeekable(input) && fd !== undefined && !packingOf(chunkAt(input, 0, MAGIC_BYTES))
    const chunks = isFollowed ? follow(name, fd, start, isNew) : chunksOf(input, start, chunkBytes)
    return file.entries(start === 0 ? unpacked(chunks, chunkBytes) : chunks, onChunk)
  }

  private sum(count: 'lines' | 'records' | 'objects'): number {
    return this.files.reduce((sum, file) => sum + file[count], 0)
  }

  private whyNoRecords(): string {
    const lines = this.sum('lines')
    if (lines === 0) return 'no log records: the input has no line to read'
    return `no log records in ${countOf(lines, 'line')}: ${adviceFor(this.sum('objects'))}`
  }
}

/** Whether a file's first line, or first JSON item, is a record or has an envelope's time. */
function startsWithRecord(path: string, { renames }: Flags): boolean {
  const entries: Entry[] = []
  const parser = new DocumentParser(renames, entry => entries.push(entry))
  try {
    for (const line of chunkAt(openInput(path, false), 0, CHUNK_BYTES).toString().split(/\r?\n/)) {
      if (entries.length === 0) parser.read(line)
    }
  } catch {
    return false
  }
  parser.end()
  return entries[0] !== undefined && (entries[0].info !== undefined || !Number.isNaN(entries[0].time))
}
