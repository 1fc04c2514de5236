import { warnOnce } from '../../../diagnostics/warnings.js'
import { gzip } from '../http/client.js'
import { post, type Reply } from '../http/post.js'
import type { Outcome, QueuedLine } from '../queue/transport.js'
import { BatchSize } from './batch-size.js'
import type { Entry } from './mapping.js'
import { cutToLimits, isWithin, KnownLimits, type RecordSize, withinSilentLimits } from './record-limits.js'
import { readPartialSuccess, readStatusMessage } from './replies.js'
import { ExportRequest } from './request.js'
import type { OtlpSettings, Protocol } from './settings.js'

interface Batch {
  readonly request: ExportRequest
  /** Its only record, if that passes the strictest limits. */
  readonly large?: { readonly entry: Entry; readonly size: RecordSize } | undefined
}

/** With no parameter: Loki and Honeycomb compare the whole header. */
const CONTENT_TYPES: Readonly<Record<Protocol, string>> = {
  'http/json': 'application/json',
  'http/protobuf': 'application/x-protobuf',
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

/** Makes the requests to one receiver, and learns from its refusals what it takes. */
export class OtlpSender {
  private readonly size: BatchSize
  private readonly limits = new KnownLimits()
  /** Set once the receiver has refused a record whole, and taken it cut. */
  private isCutting = false

  constructor(private readonly settings: OtlpSettings) {
    this.size = new BatchSize(settings.batchLines)
  }

  readonly send = async (waiting: readonly QueuedLine[], signal: AbortSignal): Promise<Outcome> => {
    const { request, large } = this.pick(waiting as readonly Entry[])
    const reply = await this.post(request, signal).catch((error: unknown) => {
      this.size.noteUnanswered(request.lines, request.bytes)
      throw error
    })
    if (large && reply.isOk) this.limits.noteAccepted(large.size)
    if (!large || !ABOUT_CONTENT.includes(reply.status)) return this.outcomeOf(reply, request)

    const cut = new ExportRequest(this.settings)
    cut.add(cutToLimits(large.entry))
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
  private pick(waiting: readonly Entry[]): Batch {
    const request = new ExportRequest(this.settings)
    const replaceLast = (entry: Entry): Readonly<RecordSize> => {
      request.undo()
      return request.add(entry)
    }
    let large: Batch['large']
    for (const entry of waiting) {
      if (request.lines === this.size.lines) break
      let size = request.add(entry)
      const fitted = withinSilentLimits(entry, size)
      if (fitted) size = replaceLast(fitted)
      const isUnknown = !this.limits.allows(size)
      if (isUnknown && this.isCutting) replaceLast(cutToLimits(entry))
      else if (request.lines === 1 && !isWithin(size)) large = { entry, size: { ...size } }
      const mustBeAlone = (isUnknown && !this.isCutting) || request.bytes > this.size.bytes
      if (mustBeAlone && request.lines > 1) request.undo()
      if (mustBeAlone) break
    }
    return { request, large: request.lines === 1 ? large : undefined }
  }

  private post(request: ExportRequest, signal: AbortSignal): Promise<Reply> {
    const { endpoint, protocol, isCompressed } = this.settings
    const headers = { 'content-type': CONTENT_TYPES[protocol] }
    return request.finish(async body => {
      const payload =
        isCompressed && gzip
          ? { body: await gzip(body), headers: { ...headers, 'content-encoding': 'gzip' } }
          : { body, headers }
      return post(endpoint, payload, signal)
    })
  }

  private outcomeOf(reply: Reply, { lines: settled, bytes }: ExportRequest): Outcome {
    if (reply.isOk) {
      this.size.noteAccepted()
      return successOf(reply, settled)
    }
    const message = readStatusMessage(reply)
    const refused = reply.describe(message)
    if (RETRIED.includes(reply.status)) return { retry: refused, afterMs: reply.retryAfterMs }
    if (this.pointsToEncoding(reply.status, message)) return { settled, refused: `${refused}; ${this.otherEncoding()}` }
    if (reply.status === 413 && settled > 1) this.size.noteTooLarge(bytes)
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
