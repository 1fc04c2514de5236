import { warnOnce } from '../../../diagnostics/warnings.js'
import { byteLength } from '../../../platform/host.js'
import { option, problemIn, readBoolean, readCount, readWord } from '../../../settings/values.js'
import { variableNamed } from '../../../settings/variables.js'
import { readPem } from '../http/client.js'
import { type Endpoint, readUrl } from '../http/endpoint.js'

type Compression = 'gzip' | 'none'

export type Protocol = 'http/json' | 'http/protobuf'

/** What code has chosen, which wins over the variables. */
interface OtlpChoices {
  readonly url: URL | undefined
  readonly headers: Readonly<Record<string, string>> | undefined
  readonly compression: Compression | undefined
  readonly protocol: Protocol | undefined
}

/** For the attributes of one record: how many, and the characters in a string. */
export interface AttributeLimits {
  readonly count: number
  readonly valueLength: number
}

export interface OtlpSettings {
  readonly endpoint: Endpoint
  readonly protocol: Protocol
  /** The option or variable that would change the protocol. */
  readonly protocolSetting: string
  readonly isCompressed: boolean
  readonly resource: Readonly<Record<string, string>>
  readonly limits: AttributeLimits
  readonly lingerMs: number
  readonly batchLines: number
  readonly queueLines: number
}

const EXPORTER = 'OTEL_EXPORTER_OTLP_'
/** A timer that is set for 2³¹ ms or more fires at once. The margin is for rounding. */
const MAX_TIMER_MS = 2 ** 31 - 1000

export function readChoices(options: Partial<Record<keyof OtlpChoices, unknown>>): OtlpChoices {
  return {
    url: option('url', options.url, readUrl),
    headers: option('headers', options.headers, readHeaders),
    compression: option('compression', options.compression, readCompression),
    protocol: option('protocol', options.protocol, readProtocol),
  }
}

/** The variable that switches the export of logs off, with its value, if one does. */
export function disablingVariable(): string | undefined {
  if (variable('OTEL_SDK_DISABLED', readBoolean)) return 'OTEL_SDK_DISABLED=true'
  return variable('OTEL_LOGS_EXPORTER', text => text.toLowerCase()) === 'none' ? 'OTEL_LOGS_EXPORTER=none' : undefined
}

/** Reads the standard `OTEL_*` variables. `service` is the name that nlogs was given, if it was given one. */
export function otlpSettings(choices: OtlpChoices, service: string | undefined): OtlpSettings {
  const serviceName = variable('OTEL_SERVICE_NAME', String) ?? service
  const protocolVariable = variableNamed(`${EXPORTER}LOGS_PROTOCOL`)?.name ?? `${EXPORTER}PROTOCOL`
  const queueLines = variable('OTEL_BLRP_MAX_QUEUE_SIZE', text => readCount(text, 1)) ?? 100_000
  return {
    endpoint: {
      url: choices.url ?? variable(`${EXPORTER}LOGS_ENDPOINT`, readUrl) ?? logsUrl(),
      headers: {
        ...variable(`${EXPORTER}HEADERS`, readHeaders),
        ...variable(`${EXPORTER}LOGS_HEADERS`, readHeaders),
        ...choices.headers,
      },
      timeoutMs: exporterSetting('TIMEOUT', readMilliseconds) || 10_000,
      tls: {
        ca: exporterSetting('CERTIFICATE', readPem),
        key: exporterSetting('CLIENT_KEY', readPem),
        cert: exporterSetting('CLIENT_CERTIFICATE', readPem),
      },
    },
    protocol: choices.protocol ?? exporterSetting('PROTOCOL', readProtocol) ?? 'http/json',
    protocolSetting: choices.protocol ? 'the option protocol' : protocolVariable,
    isCompressed: (choices.compression ?? exporterSetting('COMPRESSION', readCompression)) === 'gzip',
    resource: {
      ...variable('OTEL_RESOURCE_ATTRIBUTES', readResource),
      ...(serviceName && { 'service.name': serviceName }),
    },
    limits: { count: attributeLimit('COUNT'), valueLength: attributeLimit('VALUE_LENGTH') },
    lingerMs: variable('OTEL_BLRP_SCHEDULE_DELAY', readMilliseconds) ?? 1000,
    batchLines: Math.min(variable('OTEL_BLRP_MAX_EXPORT_BATCH_SIZE', text => readCount(text, 1)) ?? 512, queueLines),
    queueLines,
  }
}

function readProtocol(value: unknown): Protocol {
  if (/^grpc$/i.test(String(value))) {
    throw new TypeError(
      `otlp sends HTTP, not grpc (use http/protobuf or http/json, with ${EXPORTER}LOGS_ENDPOINT at the HTTP port, 4318)`,
    )
  }
  return readWord(value, 'a protocol', ['http/json', 'http/protobuf'])
}

function readCompression(value: unknown): Compression {
  return readWord(value, 'a compression', ['gzip', 'none'])
}

/** Header names in lower case, so that they merge. The values are credentials and stay out of every message. */
function readHeaders(value: unknown): Record<string, string> {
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

/** VictoriaLogs would answer with success, and drop every record of a resource with such a name. */
function readResource(text: string): Record<string, string> {
  const pairs = Object.entries(readPairs(text)).filter(([name]) => {
    if (!/[=}]/.test(name) && byteLength(name) <= 128) return true
    warnOnce(`OTEL_RESOURCE_ATTRIBUTES: "${name}" is left out, as a name cannot have =, } or over 128 bytes`)
    return false
  })
  return Object.fromEntries(pairs)
}

function readMilliseconds(text: string): number {
  return Math.min(/^\d+$/.test(text) ? Number(text) : readCount(text), MAX_TIMER_MS)
}

function attributeLimit(name: string): number {
  const suffix = `ATTRIBUTE_${name}_LIMIT`
  return variable(`OTEL_LOGRECORD_${suffix}`, readCount) ?? variable(`OTEL_${suffix}`, readCount) ?? Infinity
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
