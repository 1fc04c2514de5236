import { warnOnce } from '../../diagnostics/warnings.js'
import { option } from '../../settings/values.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../output.js'
import { Exporter, type ExportFailure, type QueuedLine, type Transport } from './exporter.js'
import { otlpPayload } from './otlp-payload.js'
import { type OtlpChoices, type OtlpSettings, otlpSettings, readCompression, readHeaders } from './otlp-settings.js'
import { post, type Reply, readUrl } from './post.js'

/** What `otlpOutput` takes. Each wins over its `OTEL_*` variable. */
export interface OtlpOutputOptions extends OutputOptions {
  /** Used exactly as given. Default: from `OTEL_EXPORTER_OTLP_*`, else `http://localhost:4318/v1/logs`. */
  url?: string | undefined
  /** Merged over `OTEL_EXPORTER_OTLP_HEADERS`. */
  headers?: Readonly<Record<string, string>> | undefined
  compression?: 'gzip' | 'none' | undefined
}

/** The only statuses that the specification allows a retry for. */
const RETRIED: readonly number[] = [429, 502, 503, 504]
const BATCH_CHARACTERS = 1024 * 1024

/** Sends records to an OpenTelemetry collector as OTLP/HTTP JSON, set up by the standard `OTEL_*` variables. */
export function otlpOutput(options: OtlpOutputOptions = {}): Output {
  const choices: OtlpChoices = {
    url: option('url', options.url, readUrl),
    headers: option('headers', options.headers, readHeaders),
    compression: option('compression', options.compression, readCompression),
  }
  let exporter: Exporter | undefined
  const connect = (name: string | undefined): Exporter => {
    const service = collector(otlpSettings(choices, name))
    exporter ??= new Exporter(service)
    exporter.transport = service
    return exporter
  }
  const sink: Sink = {
    label: 'otlp',
    kind: 'remote',
    formatter: 'json',
    start: ({ service }) => connect(service),
    write: (line, record) => (exporter ?? connect(undefined)).add({ line, record }),
    flush: () => exporter?.flush(),
  }
  return outputOf(sink, options, ['url', 'headers', 'compression'])
}

function collector({ endpoint, isCompressed, resource, lingerMs, batchLines, queueLines }: OtlpSettings): Transport {
  return {
    label: 'otlp',
    lingerMs,
    batchLines: Math.min(batchLines, queueLines),
    queueLines,
    paceMs: 0,
    pick(waiting: readonly QueuedLine[]): QueuedLine[] {
      let characters = 0
      return waiting.slice(0, batchLines).filter(({ line }, index) => {
        characters += line.length
        return index === 0 || characters <= BATCH_CHARACTERS
      })
    },
    async send(batch: readonly QueuedLine[], signal: AbortSignal): Promise<ExportFailure | undefined> {
      const json = otlpPayload(
        batch.flatMap(({ record }) => record ?? []),
        resource,
      )
      const body = isCompressed ? await gzipped(json) : json
      return failureIn(await post(endpoint, body, signal))
    },
  }
}

async function gzipped(text: string): Promise<Buffer> {
  const [{ gzip }, { promisify }] = await Promise.all([import('node:zlib'), import('node:util')])
  return promisify(gzip)(text)
}

function failureIn({ status, text, retryAfterMs }: Reply): ExportFailure | undefined {
  if (RETRIED.includes(status)) return { retry: `HTTP ${status}`, afterMs: retryAfterMs }
  if (status < 200 || status > 299) return { refused: `HTTP ${status} ${text.slice(0, 200)}`.trim() }
  const { rejectedLogRecords, errorMessage } = partialSuccessIn(text)
  const reason = String(errorMessage ?? '').slice(0, 200)
  const lines = Number(rejectedLogRecords)
  if (lines > 0) return { refused: reason || 'the collector gave no reason', lines }
  if (reason) warnOnce(`otlp: the collector warns: ${reason}`, 'otlp warning')
  return undefined
}

function partialSuccessIn(text: string): { rejectedLogRecords?: unknown; errorMessage?: unknown } {
  try {
    return JSON.parse(text).partialSuccess ?? {}
  } catch {
    return {}
  }
}
