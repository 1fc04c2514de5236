import { Outage } from '../../diagnostics/outage.js'
import { callOnError, reasonOf } from '../../diagnostics/warnings.js'
import type { ByteBuffer } from '../../json/byte-buffer.js'
import { contract } from '../../platform/contract.js'
import { isExiting, setExitTask } from '../../platform/exit.js'
import { monotonicMs, setRealTimeout, sleepSync } from '../../platform/timers.js'
import { endsMidLine, type PartialWrite, recordsIn, unwritten, writeBytes, writeLineFeed } from '../descriptor.js'
import { DEADLINE_MS, waitForProgress } from '../progress.js'

/** The app's own stream on the same descriptor, as Node makes it for a pipe or socket. */
export interface AppStream {
  readonly writableLength: number
  cork(): void
  uncork(): void
  _handle?: { setBlocking?(isBlocking: boolean): unknown; writeQueueSize?: number } | null
}

const { unfinished } = contract

const MOST_QUEUED_BYTES = 16 * 1024 * 1024
const RETRY_MS = 5
const CLOSED_CODES: readonly unknown[] = ['EPIPE', 'ECONNRESET', 'EBADF', 'EIO', 'EOF']

/**
 * Writes whole lines, in order, to the descriptor behind stdout or stderr.
 *
 * Node makes a pipe non-blocking and queues what does not fit, which is how lines get lost at exit and torn by other
 * writes. So the pipe is made blocking, for the app's writes too. Lines wait in a queue here only when the user has
 * asked for that, or while a write that the app began earlier is still half done.
 */
export class Pipe {
  readonly appStreams: AppStream[] = []
  private blocks = true
  private isClosed = false
  private isMidLine = false
  private queue: Buffer[] = []
  /** The queue's first entry of which nothing is written. */
  private next = 0
  private bytesQueued = 0
  private bytesSettled = 0
  private triedAt = 0
  private hasTimer = false
  private isCorked = false
  private readonly outage: Outage

  constructor(
    private readonly fd: number,
    private readonly label: string,
  ) {
    this.outage = new Outage(label)
  }

  setBlocking(blocks: boolean): void {
    this.blocks = blocks
    for (const stream of this.appStreams) stream._handle?.setBlocking?.(blocks)
  }

  write({ bytes, length }: ByteBuffer): void {
    if (this.isClosed) return
    if (this.isWaiting || this.isMidLine || this.appIsWriting()) {
      this.enqueue(Buffer.from(bytes.subarray(0, length)), 0)
      return
    }
    const partial = writeBytes(this.fd, bytes, length)
    if (!partial) this.outage.recover()
    else if (partial.error.code === 'EAGAIN') this.enqueue(Buffer.from(partial.bytes), partial.offset)
    else this.fail(partial)
  }

  flush(): Promise<void> {
    return waitForProgress(this.bytesQueued, () => {
      this.drain(false)
      return this.isWaiting ? this.bytesSettled : Infinity
    })
  }

  private get isWaiting(): boolean {
    return this.queue.length > 0 || unfinished[this.fd] !== undefined
  }

  private appIsWriting(): boolean {
    for (const stream of this.appStreams) {
      if (stream.writableLength > 0 && (stream._handle?.writeQueueSize ?? 0) > 0) return true
    }
    return false
  }

  private enqueue(bytes: Buffer, offset: number): void {
    const isFull = this.bytesQueued - this.bytesSettled > MOST_QUEUED_BYTES
    if (isFull && !this.blocks && !isExiting()) {
      this.outage.fail('is not being read; lines are dropped until it is', recordsIn(bytes.toString()).length)
    } else {
      if (offset > 0) unfinished[this.fd] = bytes.subarray(offset)
      else this.queue.push(bytes)
      this.bytesQueued += bytes.length - offset
    }
    // A full pipe answers with an exception, which is too dear to ask for on every line.
    const isDue = this.blocks || this.queue.length <= 1 || monotonicMs() - this.triedAt >= 1
    if (isDue || isExiting()) this.drain(isExiting() || (isFull && this.blocks))
  }

  /** With `mustFinish`, it waits for no event: not even for the app's half-done write, which it cuts off. */
  private drain(mustFinish: boolean): void {
    this.triedAt = monotonicMs()
    if (this.isWaiting && (mustFinish || !this.appIsWriting())) {
      if (!unfinished[this.fd] && this.appIsWriting()) this.isMidLine = true
      this.writeQueue(this.blocks ? Infinity : mustFinish ? DEADLINE_MS : 0)
    }
    if (this.isWaiting && isExiting() && !this.blocks) this.abandon()
    const { isWaiting } = this
    this.holdAppWrites(unfinished[this.fd] !== undefined)
    setExitTask('exit', this.drainAtExit, isWaiting)
    if (isWaiting && !this.hasTimer) {
      this.hasTimer = true
      setRealTimeout(this.retry, RETRY_MS).unref()
    }
  }

  private writeQueue(patienceMs: number): void {
    let movedAt = monotonicMs()
    while (!this.isClosed) {
      const rest = unfinished[this.fd] as Buffer | undefined
      const bytes = rest ?? this.queue[this.next]
      if (!bytes) break
      if (this.isMidLine) this.isMidLine = writeLineFeed(this.fd) !== undefined
      const partial = writeBytes(this.fd, bytes, bytes.length)
      const isFull = partial?.error.code === 'EAGAIN'
      const settled = isFull ? partial.offset : bytes.length
      if (settled > 0) {
        movedAt = monotonicMs()
        this.bytesSettled += settled
        if (!rest) this.next++
        unfinished[this.fd] = isFull ? bytes.subarray(settled) : undefined
      }
      if (isFull) {
        if (monotonicMs() - movedAt >= patienceMs) break
        this.waitForRoom()
      } else if (partial) {
        this.compact()
        this.fail(partial)
        return
      }
    }
    this.compact()
    if (!this.isWaiting) this.outage.recover()
  }

  private compact(): void {
    if (this.next * 2 < this.queue.length) return
    this.queue = this.queue.slice(this.next)
    this.next = 0
  }

  /** A child process or a worker can make the shared pipe non-blocking again, and a worker cannot undo that. */
  private waitForRoom(): void {
    if (this.blocks) this.setBlocking(true)
    sleepSync(1)
  }

  /** While one of our lines is half written, the app's writes must not land in it. */
  private holdAppWrites(hold: boolean): void {
    if (hold === this.isCorked) return
    this.isCorked = hold
    for (const stream of this.appStreams) hold ? stream.cork() : stream.uncork()
  }

  private readonly retry = (): void => {
    this.hasTimer = false
    this.drain(false)
  }

  private readonly drainAtExit = (): void => {
    this.drain(true)
  }

  private abandon(): void {
    this.outage.fail('is not being read, and the process is ending', this.close())
    this.outage.giveUp()
  }

  /** Returns how many lines were still waiting. */
  private close(): number {
    const lost = [unfinished[this.fd] ?? '', ...this.queue.slice(this.next)].reduce(
      (sum, bytes) => sum + recordsIn(bytes.toString()).length,
      0,
    )
    this.isClosed = true
    this.queue = []
    this.next = 0
    unfinished[this.fd] = undefined
    this.bytesSettled = this.bytesQueued
    return lost
  }

  private fail(partial: PartialWrite): void {
    const { error } = partial
    if (CLOSED_CODES.includes(error.code)) {
      // The reader has left, as `head` does when it has seen enough. That is an end, not a fault to print.
      this.close()
      callOnError(`${this.label} was closed by its reader`, error)
      return
    }
    this.isMidLine ||= endsMidLine(partial)
    this.outage.fail(`cannot be written (${reasonOf(error)})`, recordsIn(unwritten(partial)).length, error)
  }
}
