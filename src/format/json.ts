import type { LogRecord, Metadata, Trace } from '../record/record.js'
import { quote, toJson } from '../record/text/quote.js'
import { isoTime } from './time.js'

const DETAILS = '},"details":{'

/** The `nlogs` shape: the `LogInfo` on one line, joined from as few parts as can be, each rendered once. */
export function nlogsJson({ metadata, time, trace, message, details, source }: LogRecord): string {
  const meta = metadata.json?.time === time ? metadata.json : metaAt(metadata, time)
  const start = '{"message":"' + message
  if (source !== undefined) {
    const ids = idsOf(trace).slice(0, -DETAILS.length)
    return `${start}${meta.open}${ids},"source":${quote(source)}${DETAILS}${details}}}\n`
  }
  return (trace ? start + meta.open + idsOf(trace) : start + meta.closed) + details + '}}\n'
}

/** From the message's closing quote on: `open` can take more of `meta`, and `closed` goes on to the details. */
function metaAt(metadata: Metadata, time: number): NonNullable<Metadata['json']> {
  const { level, category, project, service, module, hostname, pid } = metadata
  const fixed =
    metadata.json?.fixed ?? toJson({ level, category, project, service, module, hostname, pid }).slice(1, -1)
  const open = ['","meta":{"timestamp":"', isoTime(time), '",', fixed].join('')
  metadata.json = { time, fixed, open, closed: [open, DETAILS].join('') }
  return metadata.json
}

/** The rest of `meta`, up to the details. */
function idsOf(trace: Trace | undefined): string {
  if (!trace) return DETAILS
  if (trace.json !== undefined) return trace.json
  const { traceId, spanId, parentSpanId } = trace
  trace.json = [
    ',"traceId":' + quote(traceId),
    spanId === undefined ? '' : ',"spanId":' + quote(spanId),
    parentSpanId === undefined ? '' : ',"parentSpanId":' + quote(parentSpanId),
    DETAILS,
  ].join('')
  return trace.json
}
