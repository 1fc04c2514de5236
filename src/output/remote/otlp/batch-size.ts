/** New Relic takes less than 1,000,000 bytes, which is the least of the receivers that were read. */
const MAX_BYTES = 999_000
/** A request of less than this does not fail for its size. */
const MIN_BYTES = 16_000
/** A receiver that has refused this many lone records, and never taken one, is taken to refuse everything. */
const MAX_LONE_REFUSALS = 32

/**
 * How much goes into the next request. A refusal does not say which record it is for, so batches are halved until that
 * record is alone, and doubled again with each success.
 */
export class BatchSize {
  lines: number
  /** Encoded, before compression. A single record may exceed it. */
  bytes: number = MAX_BYTES
  /** Whether the receiver has ever taken a request. */
  hasAccepted = false
  private loneRefusals = 0

  constructor(private readonly maxLines: number) {
    this.lines = maxLines
  }

  noteAccepted(): void {
    this.hasAccepted = true
    this.lines = Math.min(this.lines * 2, this.maxLines)
  }

  noteTooLarge(bytes: number): void {
    this.bytes = Math.min(this.bytes, Math.max(bytes / 2, MIN_BYTES))
  }

  /** It may have been too large to send in time, or for a proxy that hangs up rather than answer. */
  noteUnanswered(lines: number, bytes: number): void {
    if (bytes > MIN_BYTES) this.lines = Math.ceil(lines / 2)
  }

  /** Returns whether the batch is worth sending again in parts. */
  noteRefused(lines: number): boolean {
    if (lines === 1) this.loneRefusals++
    if (!this.hasAccepted && this.loneRefusals >= MAX_LONE_REFUSALS) {
      // Whole batches take turns with one record, which shows when that has changed.
      this.lines = lines === 1 ? this.maxLines : 1
      return false
    }
    this.lines = Math.ceil(lines / 2)
    return lines > 1
  }
}
