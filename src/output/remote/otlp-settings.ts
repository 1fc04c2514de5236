import { readFileSync } from 'node:fs'
import { warnOnce } from '../../diagnostics/warnings.js'
import { problemIn, readCount, readWord } from '../../settings/values.js'
import { variableNamed } from '../../settings/variables.js'
import { type Endpoint, readUrl } from './post.js'

type Compression = 'gzip' | 'none'

/** What code has chosen, which wins over the variables. */
export interface OtlpChoices {
  readonly url: URL | undefined
  readonly headers: Readonly<Record<string, string>> | undefined
  readonly compression: Compression | undefined
}

export interface OtlpSettings {
  readonly endpoint: Endpoint
  readonly isCompressed: boolean
  readonly resource: Readonly<Record<string, string>>
  readonly lingerMs: number
  readonly batchLines: number
  readonly queueLines: number
}

const EXPORTER = 'OTEL_EXPORTER_OTLP_'

/** Reads the standard `OTEL_*` variables. `service` is the name that nlogs was given, if it was given one. */
export function otlpSettings(choices: OtlpChoices, service: string | undefined): OtlpSettings {
  const isCompressed = (choices.compression ?? exporterSetting('COMPRESSION', readCompression)) === 'gzip'
  const serviceName = variable('OTEL_SERVICE_NAME', String) ?? service
  if (exporterSetting('PROTOCOL', String) === 'grpc') {
    warnOnce(`${EXPORTER}PROTOCOL is grpc, but otlp sends HTTP; set ${EXPORTER}LOGS_ENDPOINT to the HTTP port (4318)`)
  }
  return {
    endpoint: {
      url: choices.url ?? variable(`${EXPORTER}LOGS_ENDPOINT`, readUrl) ?? logsUrl(),
      headers: {
        ...variable(`${EXPORTER}HEADERS`, readHeaders),
        ...variable(`${EXPORTER}LOGS_HEADERS`, readHeaders),
        ...choices.headers,
        ...(isCompressed && { 'content-encoding': 'gzip' }),
      },
      timeoutMs: exporterSetting('TIMEOUT', readCount) || 10_000,
      tls: {
        ca: exporterSetting('CERTIFICATE', path => readFileSync(path)),
        key: exporterSetting('CLIENT_KEY', path => readFileSync(path)),
        cert: exporterSetting('CLIENT_CERTIFICATE', path => readFileSync(path)),
      },
    },
    isCompressed,
    resource: {
      ...variable('OTEL_RESOURCE_ATTRIBUTES', readPairs),
      ...(serviceName && { 'service.name': serviceName }),
    },
    lingerMs: variable('OTEL_BLRP_SCHEDULE_DELAY', readCount) ?? 1000,
    batchLines: variable('OTEL_BLRP_MAX_EXPORT_BATCH_SIZE', text => readCount(text, 1)) ?? 512,
    queueLines: variable('OTEL_BLRP_MAX_QUEUE_SIZE', text => readCount(text, 1)) ?? 100_000,
  }
}

export function readCompression(value: unknown): Compression {
  return readWord(value, 'a compression', ['gzip', 'none'])
}

/** Header names in lower case, so that they merge. The values are credentials and stay out of every message. */
export function readHeaders(value: unknown): Record<string, string> {
  const entries = Object.entries(typeof value === 'string' ? readPairs(value) : (value as object))
  if (entries.some(([name, text]) => !/^[\w!#$%&'*+.^`|~-]+$/.test(name) || /[^\t\x20-\x7e]/.test(String(text)))) {
    throw new TypeError('a name or a value has a character that a header cannot hold')
  }
  return Object.fromEntries(entries.map(([name, text]) => [name.toLowerCase(), String(text)]))
}

/** `key=value,key=value`, percent-encoded. One bad pair discards them all, as the specification asks. */
function readPairs(text: string): Record<string, string> {
  const pairs = text.split(',').filter(pair => pair.trim() !== '')
  return Object.fromEntries(
    pairs.map(pair => {
      const equals = pair.indexOf('=')
      if (equals < 1) throw new TypeError('it is not a list of key=value pairs')
      return [pair.slice(0, equals), pair.slice(equals + 1)].map(part => decodeURIComponent(part.trim()))
    }),
  )
}

function logsUrl(): URL {
  const url = variable(`${EXPORTER}ENDPOINT`, readUrl) ?? new URL('http://localhost:4318')
  url.pathname = `${url.pathname.replace(/\/$/, '')}/v1/logs`
  return url
}

function exporterSetting<T>(name: string, read: (text: string) => T): T | undefined {
  return variable(`${EXPORTER}LOGS_${name}`, read) ?? variable(EXPORTER + name, read)
}

function variable<T>(name: string, read: (text: string) => T): T | undefined {
  const found = variableNamed(name)
  try {
    return found && read(found.text)
  } catch (error) {
    warnOnce(`${name}: ${problemIn(error)}; it is ignored`)
    return undefined
  }
}
