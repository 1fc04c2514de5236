import { quote, toJson } from '../record/quote.js'
import type { LogRecord, Site, Trace } from '../record/record.js'
import { isoTime } from './time.js'

/** The `nlogs` shape: the `LogInfo` on one line, joined from parts that were each rendered once. */
export function nlogsJson(record: LogRecord): string {
  const { trace, source, details } = record
  let line = `{"message":${record.message}${metaAt(record.site, record.time)}`
  if (trace) line += trace.json ?? traceJson(trace)
  if (source !== undefined) line += `,"source":${quote(source)}`
  return details === '' ? `${line}},"details":{}}` : `${line}},"details":{${details}}}`
}

function metaAt(site: Site, time: number): string {
  if (site.json?.time !== time) {
    const fixed = site.json?.fixed ?? toJson(site.meta).slice(1, -1)
    site.json = { time, fixed, text: [',"meta":{"timestamp":"', isoTime(time), '",', fixed].join('') }
  }
  return site.json.text
}

function traceJson(trace: Trace): string {
  const parts = [',"traceId":', quote(trace.traceId)]
  if (trace.spanId !== undefined) parts.push(',"spanId":', quote(trace.spanId))
  if (trace.parentSpanId !== undefined) parts.push(',"parentSpanId":', quote(trace.parentSpanId))
  trace.json = parts.join('')
  return trace.json
}
