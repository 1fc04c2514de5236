// The keys under which loggers write each part of a record. Case and the marks `_ - . @ /` make no difference.
import type { CoreName } from '../../format/shapes.js'
import type { Scale } from './levels.js'

export type Path = readonly string[]

export interface Name {
  readonly part: CoreName
  /** Of two keys for one part, the lower wins; of equals, the first on the line. */
  readonly priority: number
  readonly scale: Scale
  /** The field stays among the details too, as the part is not all that it says. */
  readonly isCopied: boolean
}

/** Each string is one priority. A leading `+` marks a key that is copied, and `:scale` says what its numbers mean. */
const NAMES: Readonly<Record<CoreName, readonly string[]>> = {
  timestamp: [
    'timestamp time ts t datetime asctime timemillis instant timeunixnano eventtime logtime timelocal timeiso8601',
    'date starttime',
  ],
  level: [
    'level severity:severity loglevel l lvl levelname severitytext loglevelname',
    'levelno:python severitynumber:otel syslogseverity:syslog',
  ],
  message: ['msg message', 'm renderedmessage shortmessage', 'mt messagetemplate', 'event', 'body log'],
  category: ['category loglogger', 'logger loggername categoryname sourcecontext', 'component'],
  service: ['service servicename', '+app +appname +application'],
  project: ['project labelsproject'],
  module: ['module labelsmodule'],
  hostname: ['hostname hosthostname'],
  pid: ['pid processpid'],
  traceId: [
    'logginggoogleapiscomtrace',
    'traceid',
    '+tr +ddtraceid +oteltraceid +xb3traceid +traceparent',
    '+reqid +requestid +xrequestid +correlationid +awsrequestid +functionrequestid +xraytraceid',
  ],
  spanId: ['spanid logginggoogleapiscomspanid', '+sp +ddspanid +otelspanid'],
  parentSpanId: ['parentspanid'],
  source: ['source src logorigin logginggoogleapiscomsourcelocation'],
}

export const PARTS = Object.keys(NAMES) as readonly CoreName[]

/** Where a part that no top-level key holds may lie. An id stays among the details too. */
export const NESTED: Readonly<Partial<Record<CoreName, readonly Path[]>>> = {
  timestamp: paths('record.time.timestamp _meta.date'),
  level: paths('log.level level.levelStr level.name level.label record.level.name _meta.logLevelName context.logLevel'),
  message: paths('fields.message record.message'),
  category: paths('log.logger logger.name _meta.name Properties.SourceContext'),
  service: paths('service.name dd.service serviceContext.service'),
  traceId: paths(
    'trace.id dd.trace_id span.trace_id fields.trace_id mdc.traceId context.traceId extra.trace_id req.id',
  ),
  spanId: paths('span.id dd.span_id'),
}

const KEYS_KEPT = 5000
const BY_SPELLING = new Map<string, Name>()
for (const [part, lists] of Object.entries(NAMES) as [CoreName, readonly string[]][]) {
  for (const [priority, list] of lists.entries()) {
    for (const [, plus, spelling = '', scale = 'usual'] of list.matchAll(/(\+)?(\w+)(?::(\w+))?/g))
      BY_SPELLING.set(spelling, { part, priority, scale: scale as Scale, isCopied: plus !== undefined })
  }
}
const known = new Map<string, Name | null>()

/** The part that a key may hold. */
export function nameOf(key: string): Name | null {
  let name = known.get(key)
  if (name === undefined) {
    name = lookUp(key)
    if (known.size >= KEYS_KEPT) known.clear()
    if (key.length <= 100) known.set(structuredClone(key), name)
  }
  return name
}

function lookUp(key: string): Name | null {
  if (key === 'parent.id') return lookUp('parentSpanId')
  // A leading underscore marks a repeated key, or a detail that was moved aside.
  const name = key.startsWith('_') ? undefined : BY_SPELLING.get(key.toLowerCase().replace(/[-_.@/]/g, ''))
  if (!name) return null
  // One or two letters are a name only in Serilog's `@l` and `@m`, or for a time.
  if (key.length <= 2 && !key.startsWith('@') && name.part !== 'timestamp') return null
  return key === 'trace_id' || key === 'span_id' ? { ...name, isCopied: true } : name
}

function paths(list: string): string[][] {
  return list
    .toLowerCase()
    .split(' ')
    .map(path => path.split('.'))
}
