import { untraced } from '../../../context/active-trace.js'
import { within } from '../../../context/run.js'
import { Outage } from '../../../diagnostics/outage.js'
import { callOnError, countOf, reasonOf, warn } from '../../../diagnostics/warnings.js'
import { quietly } from '../../../patch/wrap.js'
import { randomHex } from '../../../platform/host.js'
import { monotonicMs, pause } from '../../../platform/timers.js'
import { RANK } from '../../../rules/levels.js'
import { writeStderr } from '../../built-in.js'
import { DEADLINE_MS } from '../../progress.js'
import type { Answer, Outcome, QueuedLine, Retry, Transport } from './transport.js'

const MAX_QUEUED_BYTES = 64 * 1024 * 1024
/** While a flush or the exit waits, a long pause could outlast both the outage and their patience. */
const BACKOFF_MS = { first: 100, max: 2000, maxAwaited: 500 } as const
/** However long a request may take, a flush waits no longer than this for its answer. */
const MAX_FLUSH_WAIT_MS = 30_000

/** Delivers lines to a remote service from a bounded queue: in order, one request at a time. `Exporter` decides when. */
export abstract class LineQueue {
  protected readonly queue: QueuedLine[] = []
  /** How many lines have left the queue, delivered or not. */
  protected settled = 0
  /** How many requests in a row are to be retried. */
  protected failures = 0
  protected notBefore = 0
  /** The request that is under way. */
  protected request: AbortController | undefined
  /** A flush or the exit is waiting until `settled` reaches this. */
  protected awaitedUntil = 0
  private bytes = 0
  private answers = 0
  private refusedAt = 0
  private readonly outages: Readonly<Record<'link' | 'refusal' | 'overflow', Outage>>

  constructor(public transport: Transport) {
    const { label } = transport
    this.outages = { link: new Outage(label), refusal: new Outage(label), overflow: new Outage(label) }
  }

  get isIdle(): boolean {
    return this.queue.length === 0 && monotonicMs() >= this.notBefore
  }

  add(queued: QueuedLine): void {
    if (this.queue.length >= this.transport.queueLines || this.bytes > MAX_QUEUED_BYTES) {
      this.outages.overflow.fail('has a full queue; new lines are dropped until it drains', 1)
      if (isFatal(queued)) fallBackToStderr([queued])
      return
    }
    this.queue.push(queued)
    this.bytes += queued.length
    this.onAdded(queued)
  }

  /** Settles once every line queued so far is delivered or given up. */
  abstract flush(): Promise<void>

  protected abstract onAdded(queued: QueuedLine): void

  /**
   * Waits for the lines queued so far, and gives them up after a spell with no answer. A request that is under way as
   * that spell ends may still finish. `poll` is called before each pause, with the length of the last.
   *
   * Time is counted in pauses, so that a spell in which the app kept the thread busy is not held against the service.
   */
  protected async drain(poll?: (pausedMs: number) => void): Promise<void> {
    const goal = this.settled + this.queue.length
    this.awaitedUntil = goal
    let awaited: AbortController | undefined
    for (let quietMs = 0, pausedMs = 0; this.settled < goal && quietMs < MAX_FLUSH_WAIT_MS; ) {
      if (quietMs <= DEADLINE_MS) awaited = this.request
      else if (!awaited || awaited !== this.request) break
      const { answers } = this
      poll?.(pausedMs)
      pausedMs = quietMs < 100 ? 5 : 50
      await pause(pausedMs)
      quietMs = this.answers === answers ? quietMs + pausedMs : 0
    }
    this.abandon(goal - this.settled, 'in time')
  }

  /** Makes one request, outside any run or trace, and acts on its outcome. Never rejects. */
  protected async send(): Promise<void> {
    const request = new AbortController()
    this.request = request
    const outcome = await within(undefined, () => untraced(() => this.attempt(request.signal)))
    if (this.request !== request) return
    this.request = undefined
    this.notBefore = monotonicMs() + this.transport.paceMs
    if ('retry' in outcome) this.backOff(outcome)
    else this.settle(outcome)
  }

  /** Gives up the first `count` lines. */
  protected abandon(count: number, when: string): void {
    if (count <= 0) return
    this.cancelRequest()
    const rescued = fallBackToStderr(this.remove(count))
    const problem = `${this.transport.label} could not deliver ${countOf(count, 'line')} ${when}`
    const message = rescued === 0 ? problem : `${problem}; ${rescued} that no local output has went to stderr`
    warn(message)
    callOnError(message)
  }

  /** Its lines stay in the queue, and its outcome is ignored. */
  protected cancelRequest(): void {
    const { request } = this
    if (!request) return
    this.request = undefined
    this.notBefore = monotonicMs() + this.transport.paceMs
    // workerd lets only the request that made a signal abort it.
    quietly(() => request.abort())
  }

  protected remove(count: number): QueuedLine[] {
    const lines = this.queue.splice(0, count)
    this.settled += count
    for (const queued of lines) this.bytes -= queued.length
    return lines
  }

  private async attempt(signal: AbortSignal): Promise<Outcome> {
    try {
      return await this.transport.send(this.queue, signal)
    } catch (error) {
      return { retry: reasonOf(error) }
    }
  }

  private backOff({ retry, afterMs }: Retry): void {
    const jitter = 0.75 + Number.parseInt(randomHex(1), 16) / 512
    const max = this.settled < this.awaitedUntil ? BACKOFF_MS.maxAwaited : BACKOFF_MS.max
    const backoff = Math.min(BACKOFF_MS.first * 2 ** this.failures, max) * jitter
    this.notBefore = Math.max(this.notBefore, monotonicMs() + (afterMs ?? backoff))
    // One failure is routine: a kept-alive connection that the server has just closed, or a rate limit.
    if (++this.failures > 1) this.outages.link.fail(`cannot deliver (${retry}); it keeps trying`, 0)
  }

  private settle({ settled, refused, partly }: Answer): void {
    const { link, refusal, overflow } = this.outages
    const lines = this.remove(settled)
    this.answers++
    this.failures = 0
    link.recover()
    if (this.queue.length * 2 < this.transport.queueLines) overflow.recover()
    if (refused !== undefined) {
      this.refusedAt = monotonicMs()
      refusal.fail(`was refused (${refused})`, partly ?? settled)
      if (partly === undefined) fallBackToStderr(lines)
    } else if (settled > 0 && (this.queue.length === 0 || monotonicMs() > this.refusedAt + DEADLINE_MS)) {
      // Refused lines that come close together, among good ones, make one report.
      refusal.recover()
    }
  }
}

export function isFatal({ record }: QueuedLine): boolean {
  return (record?.metadata.rank ?? 0) >= RANK.fatal
}

/** Writes to stderr the lines that would otherwise be nowhere. Returns how many. */
export function fallBackToStderr(lines: readonly QueuedLine[]): number {
  const orphans = lines.filter(({ record }) => !record?.metadata.isKeptLocally)
  for (const { line, record } of orphans) writeStderr(line.text, record?.metadata.rank)
  return orphans.length
}
