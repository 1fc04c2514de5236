import { closeSync, fstatSync, type Stats, statSync } from 'node:fs'
import { Outage } from '../../diagnostics/outage.js'
import { callOnError, reasonOf, warnOnce } from '../../diagnostics/warnings.js'
import { bytesOf, type Line, TextLine } from '../../format/line.js'
import { type ByteBuffer, buffers } from '../../json/byte-buffer.js'
import { quietly } from '../../patch/wrap.js'
import { now } from '../../platform/clock.js'
import { onSnapshot } from '../../platform/snapshot.js'
import { monotonicMs } from '../../platform/timers.js'
import { Batch, FILE_BATCH } from '../batch.js'
import { writeStderr } from '../built-in.js'
import { endsMidLine, recordsIn, unwritten, writeBytes } from '../descriptor.js'
import { Archives } from './archives.js'
import { GRACE_MS, wasWrittenAfterCompression } from './compress.js'
import { targetOf } from './links.js'
import { isCutOff, openToAppend } from './open.js'
import { endOfPeriod } from './period.js'
import { copyPermissions, PERMISSION_BITS, setMode } from './permissions.js'
import type { Rotation } from './rotation.js'

/** Looking at the path costs as much as a write. Each millisecond earns one look, and this many can be saved up. */
const MOST_LOOKS_SAVED = 32
/** A file's modification time comes from a clock that can lag the real one by this much. */
const MTIME_LAG_MS = 10
const ROTATION_RETRY_MS = 1000

/**
 * The live file at one path.
 *
 * Processes that share it take no lock. Each appends whole lines in one write, any of them may rename the file to an
 * archive, and each notices that the path has a new file by looking at it.
 */
export class LogFile {
  readonly batch: Batch = new Batch(lines => this.writeBatch(lines), FILE_BATCH)
  private archives: Archives | undefined
  private readonly outage: Outage
  private fd: number | undefined
  /** The file as it was last seen. It outlasts the descriptor, so that the next file can take its permissions. */
  private opened: Stats | undefined
  private size = 0
  private periodEnd = Infinity
  /** A time in the current period. If the clock is set back before it, that period may be over. */
  private periodSeenAt = -Infinity
  /** The wall clock at the last look, and the monotonic one. */
  private lookedAt = 0
  private lookTick = 0
  private looksSaved = 0
  private rotationFailedAt = -Infinity
  private isMidLine = false
  private isFirstOpen = true

  constructor(
    private readonly path: string,
    private rotation: Rotation,
    private mode: number | undefined,
  ) {
    this.outage = new Outage(`file ${path}`, ' to stderr')
    onSnapshot(() => {
      this.release()
      this.lookTick = 0
    })
  }

  configure(rotation: Rotation, mode: number | undefined): void {
    if (mode !== this.mode) this.release()
    this.rotation = rotation
    this.mode = mode
    if (this.fd !== undefined) this.startPeriod(now())
  }

  write(line: Line, time: number): void {
    const bytes = bytesOf(line)
    this.writeLines(bytes, time)
    buffers.release(bytes)
  }

  /** Closes the descriptor. The next line opens the path again. */
  release(): void {
    this.batch.flush()
    this.forget()
  }

  async close(): Promise<void> {
    this.release()
    await this.archives?.finish()
  }

  private writeBatch(lines: ByteBuffer): void {
    const time = now()
    const { size } = this.rotation
    if (size === Infinity || (this.fd !== undefined && this.size + lines.length <= size)) this.writeLines(lines, time)
    else for (const part of partsWithin(lines.text(), size - this.size, size)) this.write(new TextLine(part), time)
  }

  private writeLines(lines: ByteBuffer, time: number): void {
    let fd: number
    try {
      fd = this.prepare(lines.length, time)
    } catch (error) {
      this.divert(lines.text(), error)
      return
    }
    const { bytes, length } = this.isMidLine ? bytesOf(new TextLine(`\n${lines.text()}`)) : lines
    const partial = writeBytes(fd, bytes, length)
    if (partial) {
      if (partial.offset > 0) this.isMidLine = endsMidLine(partial)
      this.looksSaved = 1
      this.divert(unwritten(partial), partial.error)
      return
    }
    this.size += length
    this.isMidLine = false
    this.outage.recover()
    // Only a process that was frozen between its look and its write can have written to an archive too late.
    if (this.rotation.gzip && monotonicMs() - this.lookTick >= GRACE_MS && wasWrittenAfterCompression(fd)) {
      this.release()
      this.writeLines(lines, now())
    }
  }

  private prepare(bytes: number, time: number): number {
    const isStale = time !== this.lookedAt || this.looksSaved > 0 || monotonicMs() - this.lookTick >= 1
    if (isStale || this.fd === undefined) this.look()
    if (this.isDue(bytes)) {
      // Another process may have rotated it in this very millisecond.
      this.look()
      if (this.isDue(bytes)) this.rotate()
    }
    return this.fd as number
  }

  private isDue(bytes: number): boolean {
    const { lookedAt, periodEnd } = this
    const isOver = lookedAt >= periodEnd || (lookedAt < this.periodSeenAt && this.endOfPeriod(lookedAt) !== periodEnd)
    return isOver || (this.size > 0 && this.size + bytes > this.rotation.size)
  }

  /** Makes sure that the descriptor is the file now at the path, and learns what other processes have added. */
  private look(): void {
    const tick = monotonicMs()
    const earned = Math.floor(tick) - Math.floor(this.lookTick)
    this.looksSaved = Math.max(Math.min(this.looksSaved + earned, MOST_LOOKS_SAVED) - 1, 0)
    this.lookTick = tick
    this.lookedAt = now()
    const stats = this.fd === undefined ? undefined : quietly(() => statSync(this.path, { throwIfNoEntry: false }))
    if (stats && stats.ino === this.opened?.ino && stats.dev === this.opened.dev) {
      this.opened = stats
      this.size = stats.size
    } else {
      this.open(false)
    }
  }

  /** A file that something else has put at the path, as logrotate does, keeps the permissions that it was given. */
  private open(hasRotated: boolean): void {
    this.forget()
    const earlier = this.opened?.isFile() ? this.opened : undefined
    const { fd, isNew } = openToAppend(this.path, this.mode ?? (earlier && earlier.mode & PERMISSION_BITS))
    this.fd = fd
    if (earlier && (isNew || hasRotated)) copyPermissions(fd, this.path, earlier, this.mode)
    if (this.mode !== undefined) this.enforceMode(fd, this.mode)
    const stats = fstatSync(fd)
    this.opened = stats
    this.size = stats.size
    this.startPeriod(stats.size > 0 ? Math.min(stats.mtimeMs + MTIME_LAG_MS, this.lookedAt) : this.lookedAt)
    this.isMidLine = (this.isFirstOpen || this.isMidLine) && isCutOff(this.path, stats)
    if (this.isFirstOpen && stats.isFile()) this.tidy()
    this.isFirstOpen = false
  }

  private enforceMode(fd: number, mode: number): void {
    try {
      if (fstatSync(fd).isFile()) setMode(fd, this.path, mode)
    } catch (error) {
      this.report(
        `cannot be given mode ${mode.toString(8)} (${reasonOf(error)}); it is written all the same`,
        'mode',
        error,
      )
    }
  }

  /** Those of the file that the path leads to now. A link stays where it is, and its target is rotated. */
  private currentArchives(): Archives {
    const target = targetOf(this.path)
    if (this.archives?.livePath !== target) this.archives = new Archives(target)
    return this.archives
  }

  private tidy(): void {
    this.currentArchives().tidy(this.rotation.keep, this.rotation.gzip)
  }

  private startPeriod(time: number): void {
    this.periodSeenAt = time
    this.periodEnd = this.endOfPeriod(time)
  }

  private endOfPeriod(time: number): number {
    const { every, timezone } = this.rotation
    return every ? endOfPeriod(time, every, timezone) : Infinity
  }

  private rotate(): void {
    if (this.size === 0 || !this.opened?.isFile()) {
      this.startPeriod(this.lookedAt)
      return
    }
    if (this.lookTick - this.rotationFailedAt < ROTATION_RETRY_MS) return
    try {
      this.currentArchives().add(fstatSync(this.fd as number).mtimeMs)
    } catch (error) {
      this.rotationFailedAt = this.lookTick
      this.report(`cannot be rotated (${reasonOf(error)}); it keeps growing`, 'rotate', error)
      return
    }
    this.tidy()
    this.lookedAt = now()
    this.lookTick = monotonicMs()
    this.open(true)
  }

  private report(problem: string, kind: string, error: unknown): void {
    const message = `file ${this.path} ${problem}`
    if (warnOnce(message, `${kind} ${this.path}`)) callOnError(message, error)
  }

  private forget(): void {
    const { fd } = this
    this.fd = undefined
    try {
      if (fd !== undefined) closeSync(fd)
    } catch (error) {
      warnOnce(`file ${this.path} failed as it was closed (${reasonOf(error)})`)
    }
  }

  private divert(text: string, error: unknown): void {
    const records = recordsIn(text)
    this.outage.fail(
      `cannot be written (${reasonOf(error)}); its lines go to stderr until it can`,
      records.length,
      error,
    )
    for (const record of records) writeStderr(record)
  }
}

/** Splits a batch between records: the first part fits in `room` bytes, and each later one in `size`. */
function partsWithin(text: string, room: number, size: number): string[] {
  const parts = ['']
  let left = room
  for (const record of recordsIn(text)) {
    const bytes = Buffer.byteLength(record)
    if (bytes > left) {
      parts.push('')
      left = size
    }
    parts[parts.length - 1] += record
    left -= bytes
  }
  return parts.filter(part => part !== '')
}
