import type { Reporter } from '../diagnostics/warnings.js'
import { ownRecord } from '../encoder/encode.js'
import { builtIn, writeStderr } from '../output/built-in.js'
import { now } from '../platform/clock.js'
import type { LogRecord } from '../record/record.js'
import { RANK } from '../rules/levels.js'
import type { Config } from './config.js'

/** nlogs' own warnings, as `warn` records of the category `nlogs`. */
export function reporterFor(config: Config): Reporter {
  const metadata = {
    level: 'warn',
    category: 'nlogs',
    ...config.meta,
    rank: RANK.warn,
    isKeptLocally: true,
    layouts: [],
  }
  return {
    onError: config.onError,
    warn(message: string): void {
      const record = ownRecord(config.encoding, metadata, now(), message)
      writeToStderr(record, config)
      record.release()
    },
  }
}

/** Writes a record past all outputs and filters, in the format that a reader of stderr expects. */
export function writeToStderr(record: LogRecord, config: Config): void {
  const handler = config.handlers.find(({ sink }) => sink.label === 'console' || sink.label === 'stderr')
  const { formatter, shape } = handler ?? config
  // The formatter may be the very thing that is logging.
  const isSuspect =
    typeof formatter === 'function' && config.handlers.some(other => other.isBusy && other.formatter === formatter)
  const format = config.formats.get(
    isSuspect ? 'string' : formatter,
    shape,
    () => handler?.sink.colors?.(RANK.warn) ?? builtIn.stderrColors(),
  )
  writeStderr(config.formats.line(record, format).text, record.metadata.rank)
}
