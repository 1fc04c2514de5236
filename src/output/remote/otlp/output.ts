import { warnOnce } from '../../../diagnostics/warnings.js'
import { option } from '../../../settings/values.js'
import { type Output, outputOf, type Sink } from '../../output.js'
import { readUrl } from '../http/endpoint.js'
import { type Exporter, type ExporterClass, fallBackToStderr } from '../queue/exporter.js'
import type { Sender, Transport } from '../queue/transport.js'
import { entryOf } from './mapping.js'
import type { OtlpOutputOptions } from './options.js'
import {
  disablingVariable,
  type OtlpChoices,
  type OtlpSettings,
  otlpSettings,
  readCompression,
  readHeaders,
  readProtocol,
} from './settings.js'

/** What the output needs of its platform. */
export interface OtlpPlatform {
  readonly Exporter: ExporterClass
  readFile(path: string): string
  otlpSender(settings: OtlpSettings): Sender | Promise<Sender>
}

export function createOtlpOutput(platform: OtlpPlatform, options: OtlpOutputOptions): Output {
  const choices: OtlpChoices = {
    url: option('url', options.url, readUrl),
    headers: option('headers', options.headers, readHeaders),
    compression: option('compression', options.compression, readCompression),
    protocol: option('protocol', options.protocol, readProtocol),
  }
  let exporter: Exporter | undefined
  let settings: OtlpSettings
  let disabledBy: string | undefined
  const start = (service: string | undefined): Exporter => {
    disabledBy = disablingVariable()
    if (disabledBy) warnOnce(`otlp sends nothing, as ${disabledBy}; lines that no local output has go to stderr`)
    settings = otlpSettings(choices, service, platform.readFile)
    const transport = transportOf(platform, settings)
    exporter ??= new platform.Exporter(transport)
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

function transportOf(platform: OtlpPlatform, settings: OtlpSettings): Transport {
  const { lingerMs, batchLines, queueLines } = settings
  return {
    label: 'otlp',
    lingerMs,
    batchLines,
    queueLines,
    paceMs: 0,
    createSender: () => platform.otlpSender(settings),
  }
}
