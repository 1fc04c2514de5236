import type { Call } from '../call/call.js'
import { sourceOfCall } from '../category/source.js'
import type { Config } from '../config/config.js'
import { activeTrace } from '../context/active-trace.js'
import type { Run } from '../context/run.js'
import { encodeBody, finished, rewritten } from '../encoder/encode.js'
import { Encoder } from '../encoder/encoder.js'
import { templateMessage } from '../format/template.js'
import type { Callee } from '../platform/call-site.js'
import { now } from '../platform/clock.js'
import { LogRecord } from '../record/record.js'
import type { Route } from '../route/route.js'
import type { LoggerState } from './state.js'

/** `entry` is the function that users' code called. The record is to be released. */
export function makeRecord(
  call: Call,
  state: LoggerState,
  route: Route,
  run: Run | undefined,
  config: Config,
  entry: Callee,
): LogRecord {
  const time = now()
  const encoder = new Encoder(config.encoding)
  encodeBody(encoder, call.message, call.fields, state.fields, run?.fields, route.details)
  const source = config.source ? sourceOfCall(entry) : undefined
  const { buffer } = encoder
  const plainMessage = buffer.isMessagePlain ? call.message : undefined
  const record = finished(new LogRecord(route, time, activeTrace(run), source, buffer, plainMessage), encoder)
  if (!state.template) return record
  const message = templateMessage(state.template, record.toInfo())
  return rewritten(record, encoder.jsonOf(message) as string)
}
