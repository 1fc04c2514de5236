// The envelopes that runtimes and log stores put around a line.
import { isObject } from '../../record/info.js'
import type { Data, Wrapper } from '../recognise/entry.js'
import { readLevel } from '../recognise/levels.js'

export interface Unwrapped {
  /** A line still to be parsed, or fields that the store has parsed already. */
  readonly content: string | Data
  readonly wrapper: Wrapper
  /** For a runtime that splits long lines: the stream whose parts are to be joined. */
  readonly stream?: string
  /** More of the line is to come. */
  readonly isPartial?: boolean
  /** What the store has left out, and how to get it. */
  readonly problem?: string | undefined
}

const CRI = /^(\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-][\d:]+)) (std(?:out|err)) ([PF])(?::\S*)?(?: |$)/
const LAMBDA = /^(\d{4}-\d\d-\d\dT[\d:.]+Z)\t([\da-f-]{36}|undefined)\t([A-Z]+)\t/
const LEFT_OUT = '[Left out by journalctl without --all]'
const DOCKER_KEYS: readonly string[] = ['log', 'stream', 'time', 'attrs']
/** Where CloudWatch, Fluent Bit, pm2, Loki and Splunk keep the line, its time, and the name of its writer. */
const LINE_KEYS = ['message', '@message', 'log', 'line', '_raw'] as const
const TIME_KEYS = ['timestamp', '@timestamp', 'time', '_time', 'date'] as const
const NAME_KEYS = ['logStreamName', '@logStream', 'logStream', 'container_name', 'app_name'] as const

/** The envelopes that are text: the Kubernetes runtimes' (CRI), and Lambda's. */
export function openTextEnvelope(line: string): Unwrapped | undefined {
  // Both start with a date.
  if (line[4] !== '-') return undefined
  const [cri, time, stream, tag] = CRI.exec(line) ?? []
  if (cri) return { content: line.slice(cri.length), wrapper: { time }, stream, isPartial: tag === 'P' }
  const [lambda, at, requestId, level] = LAMBDA.exec(line) ?? []
  if (!lambda) return undefined
  return { content: line.slice(lambda.length), wrapper: { time: at, level, envelope: { requestId } } }
}

/** `holdsRecord` tells a store's line from a logger's message, where the keys around them are alike. */
export function openEnvelope(data: Data, holdsRecord: (text: string) => boolean): Unwrapped | undefined {
  // A logger's line may have any of these keys as a detail.
  if (data.level !== undefined) return lambda(data, holdsRecord)
  return docker(data) ?? journald(data) ?? googleCloud(data) ?? stored(data, holdsRecord)
}

function docker(data: Data): Unwrapped | undefined {
  const { log, stream, time, attrs } = data
  if (typeof log !== 'string' || typeof stream !== 'string') return undefined
  if (!Object.keys(data).every(key => DOCKER_KEYS.includes(key))) return undefined
  const wrapper = { time, envelope: attrs === undefined ? undefined : { attrs } }
  return { content: log, wrapper, stream, isPartial: !log.endsWith('\n') }
}

function journald(data: Data): Unwrapped | undefined {
  const time = data.__REALTIME_TIMESTAMP
  if (time === undefined && data.PRIORITY === undefined) return undefined
  const { MESSAGE: message, ...envelope } = data
  // A message with a control character, such as a colour's, is given as its bytes.
  const isBytes = Array.isArray(message) && message.every(byte => typeof byte === 'number')
  const content = isBytes ? Buffer.from(message).toString() : message === null ? LEFT_OUT : message
  if (typeof content !== 'string') return undefined
  // All that a service prints has priority 6, its crash too.
  const isUnmarked = data._TRANSPORT === 'stdout' && data.PRIORITY === '6'
  const level = isUnmarked ? undefined : readLevel(data.PRIORITY, 'syslog')?.name
  const service = firstText(data, ['CONTAINER_NAME', '_SYSTEMD_UNIT', 'SYSLOG_IDENTIFIER'])?.replace(/\.service$/, '')
  return {
    content,
    wrapper: { time, level, service, envelope },
    stream: `${service} ${firstText(data, ['_STREAM_ID', '_PID'])}`,
    isPartial: data.CONTAINER_PARTIAL_MESSAGE === 'true' || data._LINE_BREAK === 'line-max',
    problem: message === null ? 'journalctl has left out a message of over 4 KiB; give it --all' : undefined,
  }
}

function googleCloud(data: Data): Unwrapped | undefined {
  const key = ['jsonPayload', 'textPayload', 'protoPayload'].find(key => data[key] !== undefined)
  if (key === undefined && (data.insertId === undefined || data.logName === undefined)) return undefined
  const { [key ?? 'jsonPayload']: content = {}, httpRequest, ...envelope } = data
  if (typeof content !== 'string' && !isObject(content)) return undefined
  const labels = isObject(data.resource) && isObject(data.resource.labels) ? data.resource.labels : {}
  const wrapper = {
    time: data.timestamp,
    level: data.severity === 'DEFAULT' ? undefined : data.severity,
    service: firstText(labels, ['service_name', 'container_name', 'function_name', 'job_name', 'module_id']),
    traceId: firstText(data, ['trace'])?.replace(/^projects\/[^/]+\/traces\//, ''),
    spanId: firstText(data, ['spanId']),
    details: httpRequest === undefined ? undefined : { httpRequest },
    envelope,
  }
  return { content, wrapper }
}

/** Lambda's JSON format wraps what `console.log` was given. */
function lambda(data: Data, holdsRecord: (text: string) => boolean): Unwrapped | undefined {
  if (data.requestId === undefined || Object.keys(data).join() !== 'timestamp,level,requestId,message') return undefined
  const { message: content, ...envelope } = data
  if (typeof content !== 'string' || !holdsRecord(content)) return undefined
  return { content, wrapper: { time: data.timestamp, level: data.level, envelope } }
}

function stored(data: Data, holdsRecord: (text: string) => boolean): Unwrapped | undefined {
  const lineKey = LINE_KEYS.find(key => typeof data[key] === 'string')
  if (lineKey === undefined || data.severity !== undefined || data['log.level'] !== undefined || 'msg' in data)
    return undefined
  const { [lineKey]: content, ...envelope } = data
  const time = data[TIME_KEYS.find(key => key in data) ?? 'time']
  const isSure =
    'ingestionTime' in data ||
    'logStreamName' in data ||
    (lineKey === 'log' && /^std(?:out|err)$/.test(firstText(data, ['stream', 'source']) ?? ''))
  if (!isSure && !holdsRecord(content as string)) return undefined
  const service = firstText(data, NAME_KEYS) ?? (isObject(data.kubernetes) ? firstText(data.kubernetes, NAME_KEYS) : '')
  // CloudWatch Insights gives UTC, and does not say so.
  const isBareUtc = lineKey === '@message' && typeof time === 'string' && /^[\d-]+ [\d:.]+$/.test(time)
  return { content: content as string, wrapper: { time: isBareUtc ? `${time}Z` : time, service, envelope } }
}

function firstText(data: Data, keys: readonly string[]): string | undefined {
  return keys.map(key => data[key]).find(value => typeof value === 'string')
}
