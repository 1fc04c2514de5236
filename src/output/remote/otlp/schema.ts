// The messages of OTLP that are used here, in the form of its JSON encoding: 64-bit integers and ids are text.

export interface ExportRequest {
  readonly resourceLogs: readonly ResourceLogs[]
}

export interface ResourceLogs {
  readonly resource: { readonly attributes: readonly KeyValue[] }
  readonly scopeLogs: readonly ScopeLogs[]
}

export interface ScopeLogs {
  readonly scope: { readonly name: string }
  readonly logRecords: readonly OtlpRecord[]
}

export interface OtlpRecord {
  readonly timeUnixNano: string
  readonly observedTimeUnixNano: string
  readonly severityNumber: number
  readonly severityText: string
  readonly body: AnyValue
  readonly attributes: readonly KeyValue[]
  readonly droppedAttributesCount: number | undefined
  readonly traceId: string | undefined
  readonly spanId: string | undefined
  readonly flags: number | undefined
}

export interface KeyValue {
  readonly key: string
  readonly value: AnyValue
}

/** One of these is set; none stands for `null`. */
export interface AnyValue {
  readonly stringValue?: string
  readonly boolValue?: boolean
  readonly intValue?: string
  readonly doubleValue?: number
  readonly arrayValue?: { readonly values: readonly AnyValue[] }
  readonly kvlistValue?: { readonly values: readonly KeyValue[] }
}
