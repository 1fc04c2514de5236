import { within } from '../../context/run.js'
import { Outage } from '../../diagnostics/outage.js'
import { callOnError, countOf, reasonOf, warn } from '../../diagnostics/warnings.js'
import { isExiting, setExitTask } from '../../platform/exit.js'
import { monotonicMs, pause, setRealTimeout } from '../../platform/timers.js'
import type { LogRecord } from '../../record/record.js'
import { RANK } from '../../rules/levels.js'
import { writeStderr } from '../built-in.js'
import { DEADLINE_MS, waitForProgress } from '../progress.js'

export interface QueuedLine {
  readonly line: string
  /** Absent for text that is no log line. */
  readonly record: LogRecord | undefined
}

/** How a request ended, when not with every line taken. */
export type ExportFailure =
  | { readonly retry: string; readonly afterMs?: number | undefined }
  | { readonly refused: string /** Default: all. */; readonly lines?: number }

/** What an exporter needs to know of the service that it delivers to. */
export interface Transport {
  readonly label: string
  /** How long a line waits for company, unless `batchLines` have gathered. */
  readonly lingerMs: number
  readonly batchLines: number
  readonly queueLines: number
  /** The least time between two requests. */
  readonly paceMs: number
  /** The first of the waiting lines, as many as go in one request. */
  pick(waiting: readonly QueuedLine[]): readonly QueuedLine[]
  /** A rejection counts as a failed connection, and is retried. */
  send(batch: readonly QueuedLine[], signal: AbortSignal): Promise<ExportFailure | undefined>
}

const MOST_QUEUED_CHARACTERS = 64 * 1024 * 1024
const BACKOFF_MS = { first: 100, most: 2000 } as const
/** What an exit always allows, however long ago the last line was logged. */
const LAST_TRY_MS = 1000
/** An app that logs from every `beforeExit` would otherwise never end. */
const MOST_EXITS_HELD = 3

/** Delivers lines to a remote service, in order and in the background, from a bounded queue. */
export class Exporter {
  private readonly queue: QueuedLine[] = []
  private characters = 0
  /** How many lines have left the queue, delivered or not, and how many must before lines may linger again. */
  private settled = 0
  private hurriedUntil = 0
  private newestAt = 0
  private notBefore = 0
  private failures = 0
  private exitsHeld = 0
  private timer: { readonly dueAt: number; readonly handle: NodeJS.Timeout } | undefined
  private request: AbortController | undefined
  private readonly outages: Readonly<Record<'link' | 'refusal' | 'overflow', Outage>>

  constructor(public transport: Transport) {
    const { label } = transport
    this.outages = { link: new Outage(label), refusal: new Outage(label), overflow: new Outage(label) }
  }

  get isIdle(): boolean {
    return this.queue.length === 0 && monotonicMs() >= this.notBefore
  }

  add(queued: QueuedLine): void {
    const { queue, transport: service } = this
    const isFatal = (queued.record?.metadata.rank ?? 0) >= RANK.fatal
    if (queue.length >= service.queueLines || this.characters > MOST_QUEUED_CHARACTERS) {
      this.outages.overflow.fail('has a full queue; new lines are dropped until it drains', 1)
      if (isFatal) fallBackToStderr([queued])
      return
    }
    queue.push(queued)
    this.characters += queued.line.length
    this.newestAt = monotonicMs()
    if (isFatal) this.hurriedUntil = this.settled + queue.length
    if (isExiting()) {
      this.endWithProcess()
      return
    }
    if (queue.length === 1) this.watchExit(true)
    this.wake()
  }

  async flush(): Promise<void> {
    const goal = this.hurry()
    await waitForProgress(goal, () => this.settled)
    this.abandon(goal - this.settled, 'in time')
  }

  private hurry(): number {
    this.hurriedUntil = this.settled + this.queue.length
    this.wake()
    return this.hurriedUntil
  }

  private wake(): void {
    const { queue, transport: service, timer } = this
    if (this.request || queue.length === 0) return
    const now = monotonicMs()
    const isUrgent = queue.length >= service.batchLines || this.settled < this.hurriedUntil || this.failures > 0
    const dueAt = Math.max(isUrgent ? now : now + service.lingerMs, this.notBefore)
    if (timer && timer.dueAt <= dueAt) return
    clearTimeout(timer?.handle)
    // A request belongs to no run, and its timer must not keep one alive.
    this.timer = { dueAt, handle: within(undefined, () => setRealTimeout(this.send, Math.ceil(dueAt - now)).unref()) }
  }

  private readonly send = async (): Promise<void> => {
    this.timer = undefined
    if (this.queue.length === 0) return
    const { transport: service } = this
    const batch = service.pick(this.queue)
    const request = new AbortController()
    this.request = request
    const failure = await service.send(batch, request.signal).catch((error: unknown) => ({ retry: reasonOf(error) }))
    this.request = undefined
    this.notBefore = monotonicMs() + service.paceMs
    if (!request.signal.aborted) this.settle(batch, failure)
    this.wake()
  }

  private settle(batch: readonly QueuedLine[], failure: ExportFailure | undefined): void {
    const { link, refusal, overflow } = this.outages
    if (failure && 'retry' in failure) {
      const backoff = Math.min(BACKOFF_MS.first * 2 ** this.failures, BACKOFF_MS.most) * (0.75 + Math.random() / 2)
      this.notBefore = Math.max(this.notBefore, monotonicMs() + (failure.afterMs ?? backoff))
      // One failure is routine: a kept-alive connection that the server has just closed, or a rate limit.
      if (++this.failures > 1) link.fail(`cannot deliver (${failure.retry}); it keeps trying`, 0)
      return
    }
    this.failures = 0
    this.remove(batch.length)
    link.recover()
    if (this.queue.length * 2 < this.transport.queueLines) overflow.recover()
    if (failure) {
      refusal.fail(`was refused (${failure.refused})`, failure.lines ?? batch.length)
      if (failure.lines === undefined) fallBackToStderr(batch)
    } else {
      refusal.recover()
    }
  }

  private remove(count: number): QueuedLine[] {
    const batch = this.queue.splice(0, count)
    this.settled += count
    for (const { line } of batch) this.characters -= line.length
    if (this.queue.length === 0) this.watchExit(false)
    return batch
  }

  private abandon(count: number, when: string): void {
    if (count <= 0) return
    this.request?.abort()
    const batch = this.remove(count)
    const rescued = fallBackToStderr(batch)
    const problem = `${this.transport.label} could not deliver ${countOf(count, 'line')} ${when}`
    const message = rescued === 0 ? problem : `${problem}; ${rescued} that no local output has went to stderr`
    warn(message)
    callOnError(message)
  }

  private watchExit(isWanted: boolean): void {
    setExitTask('exit', this.endWithProcess, isWanted)
    setExitTask('beforeExit', this.holdExit, isWanted)
    // For a line logged from `beforeExit` itself: one more turn of the loop brings that event round again.
    if (isWanted && this.exitsHeld < MOST_EXITS_HELD) within(undefined, () => setRealTimeout(() => undefined, 0))
  }

  private readonly holdExit = async (): Promise<void> => {
    if (this.exitsHeld++ >= MOST_EXITS_HELD) return
    const deadline = Math.max(this.newestAt + DEADLINE_MS, monotonicMs() + LAST_TRY_MS)
    while (this.queue.length > 0 && monotonicMs() < deadline) {
      this.hurry()
      await pause(5)
    }
    this.endWithProcess()
  }

  private readonly endWithProcess = (): void => {
    this.abandon(this.queue.length, 'before the process ended')
  }
}

/** Writes to stderr the lines that would otherwise be nowhere. Returns how many. */
export function fallBackToStderr(batch: readonly QueuedLine[]): number {
  const orphans = batch.filter(({ record }) => !record?.metadata.isKeptLocally)
  for (const { line } of orphans) writeStderr(line)
  return orphans.length
}
