import { setImmediate as startImmediate } from 'node:timers'
import { isExiting, setExitTask } from '../platform/exit.js'
import { isMainThread } from '../platform/host.js'

/** Taken now, so that a test runner's fake timers cannot hold lines back. */
const afterThisTurn: typeof startImmediate = startImmediate

/** A worker's exit handlers do not run when the main thread exits, so a worker writes every line at once. */
export const canBatch: () => boolean = isMainThread

/** Characters in one write to a file. A longer string would be allocated as a large object, which is slower. */
export const FILE_BATCH: number = 120 * 1024

/** Joins whole lines until the end of the event-loop turn, a size limit, exit, or a call of `flush`. */
export class Batch {
  private text = ''
  private size = 0
  private isScheduled = false

  /** A batch exceeds `limit` only when it is a single line. It is in characters, or with `isExact` in bytes. */
  constructor(
    private readonly write: (text: string) => void,
    private readonly limit: number,
    private readonly isExact: boolean = false,
  ) {}

  add(line: string): void {
    const size = this.isExact ? Buffer.byteLength(line) : line.length
    if (this.size + size > this.limit) this.flush()
    this.size += size
    this.text += line
    if (!this.isScheduled) this.flushLater()
  }

  flush(): void {
    const { text } = this
    if (this.size === 0) return
    this.text = ''
    this.size = 0
    this.write(text)
  }

  private flushLater(): void {
    if (isExiting()) {
      this.flush()
      return
    }
    this.isScheduled = true
    setExitTask('exit', this.endTurn, true)
    afterThisTurn(this.endTurn)
  }

  private readonly endTurn = (): void => {
    this.isScheduled = false
    setExitTask('exit', this.endTurn, false)
    this.flush()
  }
}
