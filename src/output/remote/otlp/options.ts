// The public types, apart from all that names a global of Node or the web, which an app's compiler may not know.
import type { OutputOptions } from '../../output.js'

/** What `otlpOutput` takes. Each wins over its `OTEL_*` variable. */
export interface OtlpOutputOptions extends OutputOptions {
  /** Used exactly as given. Default: from `OTEL_EXPORTER_OTLP_*`, else `http://localhost:4318/v1/logs`. */
  url?: string | undefined
  /** Merged over `OTEL_EXPORTER_OTLP_HEADERS`. */
  headers?: Readonly<Record<string, string>> | undefined
  compression?: 'gzip' | 'none' | undefined
  /** Default `http/json`. VictoriaLogs and Elastic APM Server take only `http/protobuf`. */
  protocol?: 'http/json' | 'http/protobuf' | undefined
}
