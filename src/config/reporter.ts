import type { Format } from '../format/format.js'
import { type Reporter, reportFailure } from '../output/trouble.js'
import { stderrColors, writeStderr } from '../platform/outputs.js'
import { Encoder } from '../record/encoder.js'
import { LogRecord } from '../record/record.js'
import { RANK } from '../rules/levels.js'
import type { Config } from './config.js'

/** nlogs' own troubles, as `warn` records of the category `nlogs`. */
export function reporterFor(config: Config): Reporter {
  const site = { meta: { level: 'warn', category: 'nlogs', ...config.meta }, rank: RANK.warn, isKeptLocally: true }
  return {
    onError: config.onError,
    warn(message: string): void {
      const json = new Encoder(config.policy).escaped(message)
      writeToStderr(new LogRecord(site, Date.now(), undefined, json, '', undefined), config)
    },
  }
}

/** Writes a record past all outputs and filters, in the format that a reader of stderr expects. */
export function writeToStderr(record: LogRecord, config: Config): void {
  const route = config.routes.find(({ sink }) => sink.label === 'console' || sink.label === 'stderr')
  const { formatter, shape } = route ?? config
  // The formatter may be the very thing that is logging.
  const isSuspect =
    typeof formatter === 'function' && config.routes.some(other => other.isBusy && other.formatter === formatter)
  const format = config.formats.get(
    isSuspect ? 'string' : formatter,
    shape,
    () => route?.sink.colors?.(RANK.warn) ?? stderrColors(),
  )
  writeStderr(formatted(record, format, config))
}

/** A formatter that throws is reported, and the line is still written. */
export function formatted(record: LogRecord, format: Format, config: Config): string {
  try {
    return format(record)
  } catch (error) {
    reportFailure(format, 'a formatter', error)
    return config.formats.get('json', config.shape)(record)
  }
}
