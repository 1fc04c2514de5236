import { isSpanId } from '../../../context/ids.js'
import { qualifiedCategory } from '../../../format/text.js'
import { ByteBuffer } from '../../../json/byte-buffer.js'
import { Pool } from '../../../json/pool.js'
import { now } from '../../../platform/clock.js'
import type { Metadata } from '../../../record/record.js'
import { JsonWriter } from './json-writer.js'
import { type Entry, resourceOf, severityOf } from './mapping.js'
import { ProtobufWriter } from './protobuf-writer.js'
import type { RecordSize } from './record-limits.js'
import * as otlp from './schema.js'
import type { OtlpSettings } from './settings.js'
import { ValueTranscoder } from './values.js'

/** What is the same for all records of one category and level. */
interface Kind {
  readonly writer: otlp.MessageWriter
  /** Its two fields, as they were written for the first record. */
  severity: Uint8Array | undefined
}

/** More than the keys, brackets and lengths around a resource or a scope take. */
const ENVELOPE_BYTES = 100

/** Buffers of a request's size, if they were made anew for each, would set off full garbage collections. */
class RequestBuffer extends ByteBuffer {
  override reset(): boolean {
    super.reset()
    return this.bytes.length < 2_200_000
  }
}

const buffers = new Pool<ByteBuffer>(() => new RequestBuffer())

/** One `ExportLogsServiceRequest`, which is encoded as its records are added. Each category is a scope. */
export class ExportRequest {
  lines = 0
  /** No less than the finished request will have. */
  bytes = 0
  /** For the JSON of each resource, and the name of each of its scopes, the records as they stand in their list. */
  private readonly resources = new Map<string, Map<string, otlp.MessageWriter>>()
  private readonly kinds = new Map<Metadata, Kind>()
  private readonly values = new ValueTranscoder()
  private lastOut!: ByteBuffer
  private lastStart = 0

  constructor(private readonly settings: Pick<OtlpSettings, 'protocol' | 'resource'>) {}

  /** The size that it returns holds until the next call. */
  add(entry: Entry): Readonly<RecordSize> {
    const { record, droppedAttributes, span } = entry
    const kind = this.kinds.get(record.metadata) ?? this.newKind(record.metadata)
    const { writer } = kind
    this.lastOut = writer.out
    this.lastStart = writer.out.length
    // At module scope a Worker's clock may read 0, and a receiver would drop a line of 1970 as too old.
    const time = Math.floor(record.time > 0 ? record.time : Math.max(now(), 1))
    const start = writer.open(otlp.LOG_RECORDS)
    writer.time(otlp.TIME, time)
    writer.time(otlp.OBSERVED_TIME, time)
    if (kind.severity) writer.out.appendBytes(kind.severity)
    else kind.severity = writeSeverity(writer, record.metadata)
    this.values.content(writer, entry)
    if (droppedAttributes > 0) writer.uint32(otlp.DROPPED_ATTRIBUTES, droppedAttributes)
    if (span) writer.id(otlp.TRACE_ID, span.traceId)
    if (isSpanId(span?.spanId)) writer.id(otlp.SPAN_ID, span.spanId)
    if (span?.flags !== undefined) writer.fixed32(otlp.FLAGS, span.flags)
    writer.close(start)
    this.lines++
    this.bytes += writer.out.length - this.lastStart
    return this.values
  }

  /** Takes back the record that was just added. */
  undo(): void {
    this.lines--
    this.bytes -= this.lastOut.length - this.lastStart
    this.lastOut.length = this.lastStart
  }

  /** Lends the finished request's bytes to `send`, until that settles. */
  async finish<T>(send: (body: Uint8Array) => Promise<T>): Promise<T> {
    const out = buffers.take()
    const writer = this.writerOn(out)
    const isJson = writer instanceof JsonWriter
    out.reserve(this.bytes)
    if (isJson) out.appendText('{')
    writer.openList(otlp.RESOURCE_LOGS)
    for (const [resource, scopes] of this.resources) {
      const logs = writer.open(otlp.RESOURCE_LOGS)
      this.values.resource(writer, resource)
      writer.openList(otlp.SCOPE_LOGS)
      for (const [name, records] of scopes) writeScope(writer, name, records.out)
      writer.closeList()
      writer.close(logs)
    }
    writer.closeList()
    if (isJson) out.appendText('}')
    const result = await send(out.range(0, out.length))
    buffers.release(out)
    return result
  }

  private newKind(metadata: Metadata): Kind {
    const resource = resourceOf(metadata, this.settings.resource)
    const name = qualifiedCategory(metadata)
    const scopes = this.resources.get(resource) ?? new Map<string, otlp.MessageWriter>()
    const writer = scopes.get(name) ?? this.writerOn(buffers.take())
    if (scopes.size === 0) {
      const { out } = writer
      this.values.resource(writer, resource)
      this.bytes += ENVELOPE_BYTES + out.length
      out.length = 0
    }
    if (!scopes.has(name)) this.bytes += ENVELOPE_BYTES + 3 * name.length
    this.resources.set(resource, scopes.set(name, writer))
    const kind = { writer, severity: undefined }
    this.kinds.set(metadata, kind)
    return kind
  }

  private writerOn(out: ByteBuffer): otlp.MessageWriter {
    return this.settings.protocol === 'http/json' ? new JsonWriter(out) : new ProtobufWriter(out)
  }
}

function writeSeverity(writer: otlp.MessageWriter, metadata: Metadata): Uint8Array {
  const { out } = writer
  const start = out.length
  writer.uint32(otlp.SEVERITY_NUMBER, severityOf(metadata))
  writer.string(otlp.SEVERITY_TEXT, metadata.level.toUpperCase())
  return out.range(start, out.length).slice()
}

function writeScope(writer: otlp.MessageWriter, name: string, out: ByteBuffer): void {
  if (out.length > 0) {
    const logs = writer.open(otlp.SCOPE_LOGS)
    const scope = writer.open(otlp.SCOPE)
    writer.string(otlp.SCOPE_NAME, name)
    writer.close(scope)
    writer.openList(otlp.LOG_RECORDS)
    writer.out.appendBytes(out.range(0, out.length))
    writer.closeList()
    writer.close(logs)
  }
  buffers.release(out)
}
