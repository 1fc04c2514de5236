import type { Config } from '../config/config.js'
import { writeToStderr } from '../config/stderr.js'
import { reportFailure } from '../diagnostics/warnings.js'
import type { Format, Line } from '../format/line.js'
import { recordChannel } from '../platform/host.js'
import type { LogRecord } from '../record/record.js'
import type { Destination } from './route.js'

let isPublishing = false

/** Hands a record to its outputs. If one cannot take it and no local one has, it goes to stderr. */
export function deliver(record: LogRecord, destinations: readonly Destination[], config: Config): void {
  let line: Line | undefined
  let lineFormat: Format | undefined
  let isMissed = false
  let isKept = false
  for (let i = 0; i < destinations.length; i++) {
    const { handler, format } = destinations[i] as Destination
    if (handler.isBusy) {
      isMissed = true
      continue
    }
    handler.isBusy = true
    try {
      if (line === undefined || format !== lineFormat) line = config.formats.line(record, format)
      lineFormat = format
      handler.sink.write(line, record)
      isKept ||= handler.sink.kind === 'local'
    } catch (error) {
      isMissed = true
      reportFailure(handler.sink, handler.sink.label, error)
    } finally {
      handler.isBusy = false
    }
  }
  if (isMissed && !isKept) writeToStderr(record, config)
  if (recordChannel.hasSubscribers && !isPublishing) publish(record)
}

/** A line that a subscriber logs is not published in turn. */
function publish(record: LogRecord): void {
  isPublishing = true
  try {
    recordChannel.publish(record.toInfo())
  } finally {
    isPublishing = false
  }
}
