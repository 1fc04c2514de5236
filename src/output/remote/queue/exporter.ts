import { within } from '../../../context/run.js'
import { isExiting, setExitTask } from '../../../platform/exit.js'
import { clearRealTimeout, monotonicMs, pause, setRealTimeout } from '../../../platform/timers.js'
import { DEADLINE_MS } from '../../progress.js'
import { isFatal, LineQueue } from './line-queue.js'
import type { QueuedLine } from './transport.js'

/** What an exit always allows, however long ago the last line was logged. */
const LAST_TRY_MS = 1000
/** An app that logs from every `beforeExit` would otherwise never end. */
const MAX_EXITS_HELD = 3

/** For a process that lives on: sends on timers that do not keep it alive, and holds its natural exit for a while. */
export class Exporter extends LineQueue {
  /** How many lines must have left the queue before lines may linger again. */
  private hurriedUntil = 0
  private newestAt = 0
  private newestTime: number | undefined
  private exitsHeld = 0
  private timer: { readonly dueAt: number; readonly handle: NodeJS.Timeout } | undefined

  async flush(): Promise<void> {
    this.hurry()
    await this.drain()
    this.schedule()
  }

  protected onAdded(queued: QueuedLine): void {
    // The clock is read once for the lines of one millisecond.
    if (!queued.record || queued.record.time !== this.newestTime) this.newestAt = monotonicMs()
    this.newestTime = queued.record?.time
    if (isExiting()) {
      this.endWithProcess()
      return
    }
    if (this.queue.length === 1) this.watchExit(true)
    if (isFatal(queued)) this.hurry()
    else if (this.queue.length === 1 || this.queue.length === this.transport.batchLines) this.schedule()
  }

  protected override remove(count: number): QueuedLine[] {
    const lines = super.remove(count)
    if (this.queue.length === 0) this.watchExit(false)
    return lines
  }

  private hurry(): void {
    this.hurriedUntil = this.settled + this.queue.length
    this.schedule()
  }

  private schedule(): void {
    const { queue, transport, timer } = this
    if (this.request || queue.length === 0) return
    const now = monotonicMs()
    const isUrgent = queue.length >= transport.batchLines || this.settled < this.hurriedUntil || this.failures > 0
    const dueAt = Math.max(isUrgent ? now : now + transport.lingerMs, this.notBefore)
    if (timer && timer.dueAt <= dueAt) return
    clearRealTimeout(timer?.handle)
    // A request belongs to no run, and its timer must not keep one alive.
    const handle = within(undefined, () => setRealTimeout(this.sendNext, Math.ceil(dueAt - now)).unref())
    this.timer = { dueAt, handle }
  }

  private readonly sendNext = async (): Promise<void> => {
    this.timer = undefined
    if (this.queue.length === 0) return
    // These lines have lingered: those that do not fit this request follow it at once.
    const due = Math.min(this.queue.length, this.transport.batchLines)
    this.hurriedUntil = Math.max(this.hurriedUntil, this.settled + due)
    await this.send()
    this.schedule()
  }

  private watchExit(isWanted: boolean): void {
    setExitTask('exit', this.endWithProcess, isWanted)
    setExitTask('beforeExit', this.holdExit, isWanted)
    // For a line logged from `beforeExit` itself: one more turn of the loop brings that event round again.
    if (isWanted && this.exitsHeld < MAX_EXITS_HELD) within(undefined, () => setRealTimeout(() => undefined, 0))
  }

  /** Progress extends the wait only for the lines already queued, or an unreferenced timer that logs would never let go. */
  private readonly holdExit = async (): Promise<void> => {
    if (this.exitsHeld++ >= MAX_EXITS_HELD) return
    const goal = this.settled + this.queue.length
    this.awaitedUntil = goal
    let deadline = Math.max(this.newestAt + DEADLINE_MS, monotonicMs() + LAST_TRY_MS)
    while (this.queue.length > 0 && monotonicMs() < deadline) {
      const { settled } = this
      this.hurry()
      await pause(5)
      if (this.settled > settled && settled < goal) deadline = monotonicMs() + DEADLINE_MS
    }
    this.endWithProcess()
  }

  private readonly endWithProcess = (): void => {
    this.abandon(this.queue.length, 'before the process ended')
  }
}
