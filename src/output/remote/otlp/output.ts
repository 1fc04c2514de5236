import { warnOnce } from '../../../diagnostics/warnings.js'
import { type Output, type OutputOptions, outputOf, type Sink } from '../../output.js'
import { Exporter } from '../queue/exporter.js'
import { fallBackToStderr } from '../queue/line-queue.js'
import type { Transport } from '../queue/transport.js'
import { entryOf } from './mapping.js'
import { OtlpSender } from './sender.js'
import { disablingVariable, type OtlpSettings, otlpSettings, readChoices } from './settings.js'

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

/** Sends records to an OpenTelemetry receiver over OTLP/HTTP, set up by the standard `OTEL_*` variables. */
export function otlpOutput(options: OtlpOutputOptions = {}): Output {
  const choices = readChoices(options)
  let exporter: Exporter | undefined
  let settings: OtlpSettings
  let disabledBy: string | undefined
  const start = (service: string | undefined): Exporter => {
    disabledBy = disablingVariable()
    if (disabledBy) warnOnce(`otlp sends nothing, as ${disabledBy}; lines that no local output has go to stderr`)
    settings = otlpSettings(choices, service)
    const transport = transportOf(settings)
    exporter ??= new Exporter(transport)
    exporter.transport = transport
    return exporter
  }
  const sink: Sink = {
    label: 'otlp',
    kind: 'remote',
    formatter: 'json',
    start: ({ service }) => start(service),
    write(line, record): void {
      const started = exporter ?? start(undefined)
      const queued = entryOf(line, record, settings.limits)
      if (disabledBy) fallBackToStderr([queued])
      else started.add(queued)
    },
    flush: () => exporter?.flush(),
  }
  return outputOf(sink, options, Object.keys(choices))
}

function transportOf(settings: OtlpSettings): Transport {
  const { lingerMs, batchLines, queueLines } = settings
  return { label: 'otlp', lingerMs, batchLines, queueLines, paceMs: 0, send: new OtlpSender(settings).send }
}
