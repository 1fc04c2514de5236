import type { Config } from '../config/config.js'
import { formatted, writeToStderr } from '../config/reporter.js'
import type { Format } from '../format/format.js'
import { reportFailure } from '../output/trouble.js'
import { recordChannel } from '../platform/host.js'
import type { LogRecord } from '../record/record.js'
import type { Target } from './gate.js'

let isPublishing = false

/** Hands a record to its outputs. If one cannot take it and no local one has, it goes to stderr. */
export function deliver(record: LogRecord, targets: readonly Target[], config: Config): void {
  let line = ''
  let lineFormat: Format | undefined
  let isMissed = false
  let isKept = false
  for (let i = 0; i < targets.length; i++) {
    const { route, format } = targets[i] as Target
    if (route.isBusy) {
      isMissed = true
      continue
    }
    route.isBusy = true
    try {
      if (format !== lineFormat) line = formatted(record, format, config)
      lineFormat = format
      route.sink.put(line, record)
      isKept ||= route.sink.reach === 'local'
    } catch (error) {
      isMissed = true
      reportFailure(route.sink, route.sink.label, error)
    } finally {
      route.isBusy = false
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
