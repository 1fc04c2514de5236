import type { ByteBuffer, Fragment } from '../json/byte-buffer.js'
import { unquote } from '../json/quote.js'
import type { SpanContext, TraceIds } from '../platform/contract.js'
import type { LogInfo } from './info.js'
import { type RecordBuffer, recordBuffers } from './record-buffer.js'

/** A line's own ids, and those of the request it belongs to. They differ in a run nested in a request. */
export interface Trace extends TraceIds {
  readonly span: SpanContext
  /** Left to the JSON formats, which encode the ids once. To be cleared if they change. */
  encodedIds?: { readonly owner: object; readonly json: Fragment }[] | undefined
}

/** What is the same for every line of one category and level, under one configuration. */
export interface Metadata
  extends Pick<LogInfo['meta'], 'level' | 'category' | 'project' | 'service' | 'module' | 'hostname' | 'pid'> {
  readonly rank: number
  /** Whether the console, a file or a stream gets these lines. */
  readonly isKeptLocally: boolean
  /** Left to the JSON formats, each of which encodes all this once. */
  readonly layouts: object[]
}

/** Where a copy of a record's JSON stands: its message, and then its details. */
export interface JsonCopy {
  readonly json: ByteBuffer
  readonly start: number
  readonly detailsStart: number
  readonly end: number
}

/**
 * A finished record. It refers to nothing that was logged. Its message and details are JSON: bytes in a buffer that is
 * lent until `release`, and text once that is asked for. Whatever holds a record past its delivery calls `keep`.
 */
export class LogRecord {
  private messageText: string | undefined = undefined
  private detailsText: string | undefined = undefined
  private copy: JsonCopy | undefined = undefined
  private parsed: LogInfo | undefined = undefined

  constructor(
    readonly metadata: Metadata,
    readonly time: number,
    readonly trace: Trace | undefined,
    readonly source: string | undefined,
    public buffer: RecordBuffer | undefined,
    /** The message, if there is no need to decode it. */
    private readonly plainMessage?: string,
  ) {}

  /** The same line with this JSON for its message and details. */
  with(message: string, details: string, metadata: Metadata = this.metadata): LogRecord {
    const record = new LogRecord(metadata, this.time, this.trace, this.source, undefined)
    record.messageText = message
    record.detailsText = details
    return record
  }

  /** A JSON string, with its quotes. */
  get message(): string {
    const buffer = this.buffer as RecordBuffer
    const { plainMessage, copy } = this
    if (copy) this.messageText ??= copy.json.text(copy.start, copy.detailsStart)
    this.messageText ??= plainMessage === undefined ? buffer.json.text(0, buffer.detailsStart) : `"${plainMessage}"`
    return this.messageText
  }

  /** A JSON object. */
  get details(): string {
    const buffer = this.buffer as RecordBuffer
    const { copy } = this
    if (copy) this.detailsText ??= copy.json.text(copy.detailsStart, copy.end)
    this.detailsText ??= buffer.json.length === buffer.detailsStart + 2 ? '{}' : buffer.json.text(buffer.detailsStart)
    return this.detailsText
  }

  keep(): this {
    this.messageText = this.message
    this.detailsText = this.details
    this.copy = undefined
    return this
  }

  /** As `keep`, for a holder that has copied the bytes and may never need the text. */
  keepAs(copy: JsonCopy): void {
    if (this.messageText === undefined || this.detailsText === undefined) this.copy = copy
  }

  release(): void {
    const { buffer } = this
    this.buffer = undefined
    if (buffer) recordBuffers.release(buffer)
  }

  /** Made on first use, and for built-in code only: it must not be changed. */
  get info(): LogInfo {
    this.parsed ??= this.toInfo()
    return this.parsed
  }

  /** A copy for users' code, which may do as it likes with it. */
  toInfo(): LogInfo {
    const { details } = this
    return {
      message: this.plainMessage ?? unquote(this.message),
      meta: this.toMeta(),
      details: details === '{}' ? {} : (JSON.parse(details) as LogInfo['details']),
    }
  }

  toMeta(): LogInfo['meta'] {
    const { trace, source } = this
    const { level, category, project, service, module, hostname, pid } = this.metadata
    const meta: LogInfo['meta'] = { timestamp: new Date(this.time), level, category, service, hostname, pid }
    if (project !== undefined) meta.project = project
    if (module !== undefined) meta.module = module
    if (trace) meta.traceId = trace.traceId
    if (trace?.spanId !== undefined) meta.spanId = trace.spanId
    if (trace?.parentSpanId !== undefined) meta.parentSpanId = trace.parentSpanId
    if (source !== undefined) meta.source = source
    return meta
  }
}
