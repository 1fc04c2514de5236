import type { SpanContext, TraceIds } from '../platform/contract.js'
import { RANK } from '../rules/levels.js'
import { Encoder } from './encoder.js'
import { active } from './encoder-config.js'
import type { LogInfo } from './info.js'

/** A line's own ids, and those of the request it belongs to. They differ in a run nested in a request. */
export interface Trace extends TraceIds {
  readonly span: SpanContext
  /** Left to the JSON format, which renders the ids once. */
  json?: string | undefined
}

/** What is the same for every line of one category and level, under one configuration. */
export interface Metadata
  extends Pick<LogInfo['meta'], 'level' | 'category' | 'project' | 'service' | 'module' | 'hostname' | 'pid'> {
  readonly rank: number
  /** Whether the console, a file or a stream gets these lines. */
  readonly isKeptLocally: boolean
  /** Left to the JSON format, which renders the fixed part once a millisecond. */
  json?: { time: number; fixed: string; open: string; closed: string } | undefined
}

/** A finished record. It refers to nothing that was logged, so it can be held, queued and formatted at any time. */
export class LogRecord {
  private parsed: LogInfo | undefined = undefined

  constructor(
    readonly metadata: Metadata,
    readonly time: number,
    readonly trace: Trace | undefined,
    /** The message, escaped for JSON and without the quotes. */
    readonly message: string,
    /** The inside of the `details` object, as JSON. */
    readonly details: string,
    readonly source: string | undefined,
  ) {}

  /** For a built-in output that users' code calls through `write(line, info)`. */
  static from({ message, meta, details }: LogInfo): LogRecord {
    const { timestamp, traceId, spanId, parentSpanId, source, ...fixed } = meta
    const metadata = { ...fixed, rank: active.ranks.get(meta.level) ?? RANK.info, isKeptLocally: false }
    const span = traceId === undefined ? undefined : { traceId, spanId, parentSpanId, flags: 1 }
    const encoder = new Encoder(active.encoding)
    const text = encoder.escaped(message)
    const fields = encoder.value({ ...details })?.slice(1, -1) ?? ''
    return new LogRecord(metadata, timestamp.getTime(), span && { ...span, span }, text, fields, source)
  }

  /** Made on first use, and for built-in code only: it must not be changed. */
  get info(): LogInfo {
    this.parsed ??= this.toInfo()
    return this.parsed
  }

  /** A copy for users' code, which may do as it likes with it. */
  toInfo(): LogInfo {
    const { message, details } = this
    return {
      message: message.includes('\\') ? (JSON.parse(`"${message}"`) as string) : message,
      meta: this.toMeta(),
      details: details === '' ? {} : (JSON.parse(`{${details}}`) as LogInfo['details']),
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
