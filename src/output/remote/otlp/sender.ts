import { warnOnce } from '../../../diagnostics/warnings.js'
import type { HttpClient } from '../http/client.js'
import { post, type Reply } from '../http/post.js'
import type { Outcome, QueuedLine, Sender } from '../queue/transport.js'
import { BatchSize } from './batch-size.js'
import { ENCODINGS } from './encodings.js'
import { type Entry, entryOf, exportRequest } from './mapping.js'
import { cutToLimits, foldIfVast, isWithin, KnownLimits } from './record-limits.js'
import { readPartialSuccess, readStatusMessage } from './replies.js'
import type { OtlpSettings, Protocol } from './settings.js'

interface Batch {
  readonly entries: readonly Entry[]
  readonly body: Uint8Array
}

/** The only statuses that the specification allows a retry for. */
const RETRIED: readonly number[] = [429, 502, 503, 504]
/** The statuses that one record can be the cause of. */
const ABOUT_CONTENT: readonly number[] = [400, 413, 422]
/** What receivers say of a body in an encoding that they lack, most of them by failing to parse it as the other. */
const ABOUT_ENCODING: Readonly<Record<Protocol, RegExp>> = {
  'http/json': /protobuf|proto:|wire ?type|(?:content|media).?type|json.{0,30}support|support.{0,30}json/i,
  'http/protobuf': /json|(?:content|media).?type|protobuf.{0,30}support|support.{0,30}protobuf/i,
}

export function otlpSender(client: HttpClient, settings: OtlpSettings): Sender {
  const sender = new OtlpSender(client, settings)
  return (waiting, signal) => sender.send(waiting, signal)
}

/** Makes the requests to one receiver, and learns from its refusals what it takes. */
class OtlpSender {
  private readonly size: BatchSize
  private readonly limits = new KnownLimits()
  /** Set once the receiver has refused a record whole, and taken it cut. */
  private isCutting = false

  constructor(
    private readonly client: HttpClient,
    private readonly settings: OtlpSettings,
  ) {
    this.size = new BatchSize(settings.batchLines)
  }

  async send(waiting: readonly QueuedLine[], signal: AbortSignal): Promise<Outcome> {
    const batch = this.encode(this.pick(waiting))
    const reply = await this.post(batch, signal).catch((error: unknown) => {
      this.size.noteUnanswered(batch.entries.length, batch.body.length)
      throw error
    })
    const [first, second] = batch.entries
    if (!first || second || isWithin(first)) return this.outcomeOf(reply, batch)
    if (reply.isOk) this.limits.noteAccepted(first)
    if (!ABOUT_CONTENT.includes(reply.status)) return this.outcomeOf(reply, batch)

    const cut = this.encode([cutToLimits(first)])
    const replyToCut = await this.post(cut, signal)
    if (replyToCut.isOk) {
      this.isCutting = true
      const refusal = reply.describe(readStatusMessage(reply))
      warnOnce(`otlp cuts records that pass the receiver's limits, as one was refused (${refusal})`, 'otlp cuts')
    }
    return this.outcomeOf(replyToCut, cut)
  }

  /**
   * A record that the receiver is not known to take goes alone. Loki keeps the rest of a batch that it refuses, so to look
   * for the record by halves would send the others twice.
   */
  private pick(waiting: readonly QueuedLine[]): Entry[] {
    const entries: Entry[] = []
    let characters = 0
    for (const { record } of waiting) {
      if (!record || entries.length === this.size.lines) break
      // A guess that mostly spares a second encoding: an error's stack is sent twice.
      characters += 2 * (record.message.length + record.details.length)
      if (entries.length > 0 && characters > this.size.bytes) break
      const entry = foldIfVast(entryOf(record, this.settings.limits))
      if (this.limits.allows(entry)) entries.push(entry)
      else if (this.isCutting) entries.push(cutToLimits(entry))
      else return entries.length > 0 ? entries : [entry]
    }
    return entries
  }

  /** As many of the entries as fit a request. */
  private encode(entries: readonly Entry[]): Batch {
    const { protocol, resource } = this.settings
    const body = ENCODINGS[protocol].encode(exportRequest(entries, resource))
    if (body.length <= this.size.bytes || entries.length === 1) return { entries, body }
    const fitting = Math.floor((0.9 * entries.length * this.size.bytes) / body.length)
    return this.encode(entries.slice(0, Math.max(fitting, 1)))
  }

  private async post({ body }: Batch, signal: AbortSignal): Promise<Reply> {
    const { endpoint, protocol, isCompressed } = this.settings
    const headers = { 'content-type': ENCODINGS[protocol].contentType }
    const gzip = isCompressed ? this.client.gzip : undefined
    const payload = gzip
      ? { body: await gzip(body), headers: { ...headers, 'content-encoding': 'gzip' } }
      : { body, headers }
    return post(this.client, endpoint, payload, signal)
  }

  private outcomeOf(reply: Reply, { entries, body }: Batch): Outcome {
    const settled = entries.length
    if (reply.isOk) {
      this.size.noteAccepted()
      return successOf(reply, settled)
    }
    const message = readStatusMessage(reply)
    const refused = reply.describe(message)
    if (RETRIED.includes(reply.status)) return { retry: refused, afterMs: reply.retryAfterMs }
    if (this.pointsToEncoding(reply.status, message)) return { settled, refused: `${refused}; ${this.otherEncoding()}` }
    if (reply.status === 413 && settled > 1) this.size.noteTooLarge(body.length)
    return ABOUT_CONTENT.includes(reply.status) && this.size.noteRefused(settled)
      ? { settled: 0 }
      : { settled, refused }
  }

  private pointsToEncoding(status: number, message: string): boolean {
    if (this.size.hasAccepted || ![400, 415, 500].includes(status)) return false
    return status === 415 || ABOUT_ENCODING[this.settings.protocol].test(message)
  }

  private otherEncoding(): string {
    const { protocol, protocolSetting } = this.settings
    return `it may need another encoding: set ${protocolSetting}=${protocol === 'http/json' ? 'http/protobuf' : 'http/json'}`
  }
}

/** A partial success must not be retried. */
function successOf(reply: Reply, settled: number): Outcome {
  const { rejected, message } = readPartialSuccess(reply)
  const reason = reply.quote(message)
  if (rejected > 0) {
    return { settled, refused: reason || 'the collector gave no reason', partly: Math.min(rejected, settled) }
  }
  if (reason) warnOnce(`otlp: the collector warns: ${reason}`, 'otlp warning')
  return { settled }
}
