import type { Line } from '../format/line.js'
import { type ByteBuffer, buffers } from '../json/byte-buffer.js'
import { isExiting, setExitTask } from '../platform/exit.js'
import { isMainThread } from '../platform/host.js'
import { setRealImmediate } from '../platform/timers.js'

/** A worker's exit handlers do not run when the main thread exits, so a worker writes every line at once. */
export const canBatch: () => boolean = isMainThread

/** Bytes in one write to a file. */
export const FILE_BATCH: number = 120 * 1024

/** Gathers whole lines until the end of the event-loop turn, a size limit, exit, or a call of `flush`. */
export class Batch {
  private lines: ByteBuffer | undefined = undefined
  private isScheduled = false

  /** A batch exceeds `limit` bytes only when it is a single line. `write` must copy what it keeps, and may log. */
  constructor(
    private readonly write: (lines: ByteBuffer) => void,
    private readonly limit: number,
  ) {}

  add(line: Line): void {
    this.lines ??= buffers.take()
    const { lines } = this
    const start = lines.length
    try {
      line.appendTo(lines)
    } catch (error) {
      lines.length = start
      throw error
    }
    if (lines.length > this.limit && start > 0) this.writeUpTo(lines, start)
    if (!this.isScheduled) this.flushLater()
  }

  flush(): void {
    const { lines } = this
    if (lines === undefined) return
    this.lines = undefined
    if (lines.length > 0) this.write(lines)
    buffers.release(lines)
  }

  /** What lies after `end` starts the next batch. */
  private writeUpTo(lines: ByteBuffer, end: number): void {
    const rest = buffers.take()
    rest.appendBytes(lines.range(end, lines.length))
    lines.length = end
    this.lines = rest
    this.write(lines)
    buffers.release(lines)
  }

  private flushLater(): void {
    if (isExiting()) {
      this.flush()
      return
    }
    this.isScheduled = true
    setExitTask('exit', this.endTurn, true)
    setRealImmediate(this.endTurn)
  }

  private readonly endTurn = (): void => {
    this.isScheduled = false
    setExitTask('exit', this.endTurn, false)
    this.flush()
  }
}
