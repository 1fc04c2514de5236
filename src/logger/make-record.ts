import { sourceOfCall } from '../category/source.js'
import type { Config } from '../config/config.js'
import { activeTrace } from '../context/active-trace.js'
import type { Run } from '../context/run.js'
import { templateMessage } from '../format/template.js'
import type { Callee } from '../platform/call-site.js'
import { now } from '../platform/clock.js'
import type { Call } from '../record/call.js'
import { Encoder } from '../record/encoder.js'
import { encodeDetails } from '../record/fields.js'
import { LogRecord } from '../record/record.js'
import type { Route } from '../route/route.js'
import type { LoggerState } from './state.js'

/** `entry` is the function that users' code called. */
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
  const text = encoder.escaped(call.message)
  const details = encodeDetails(encoder, call.fields, state.fields, run?.fields, route.details)
  const message = encoder.concealedText(text)
  const source = config.source ? sourceOfCall(entry) : undefined
  const record = new LogRecord(route, time, activeTrace(run), message, details, source)
  if (!state.template) return record
  const rewritten = encoder.escaped(templateMessage(state.template, record.toInfo()))
  return new LogRecord(route, time, record.trace, rewritten, details, source)
}
