import type { LogInfo } from '../record/info.js'
import { option, readCount } from '../settings/values.js'
import { type Output, type OutputOptions, outputOf, type Sink } from './output.js'

/** What `memoryOutput` takes. */
export interface MemoryOutputOptions extends OutputOptions {
  /** How many records to keep. Default 1,000. */
  limit?: number | undefined
}

/** An output whose records can be read back. */
export interface MemoryOutput extends Output {
  /** The last records, oldest first. Always the same array; set its `length` to 0 to empty it. */
  readonly records: LogInfo[]
}

const SHORT = 4096

/**
 * Keeps the last records in memory: a ring buffer in production, and the recorder for tests.
 *
 * @example
 * const memory = memoryOutput({ level: 'trace' })
 * Logger.configure({ outputs: [memory] })
 * logger.info('paid')
 * assert.equal(memory.records[0].message, 'paid')
 */
export function memoryOutput(options: MemoryOutputOptions = {}): MemoryOutput {
  const limit = option('limit', options.limit, value => (value === Infinity ? value : readCount(value, 1))) ?? 1000
  const records: LogInfo[] = []
  const trimmed = (): LogInfo[] => {
    if (records.length > limit) records.splice(0, records.length - limit)
    return records
  }
  const sink: Sink = {
    label: 'memory',
    kind: 'other',
    formatter: 'json',
    write(_line, record): void {
      const length = records.push(record.toInfo())
      // V8 shifts a short array for free, and a long one by moving all of it; that one is trimmed in bulk, and when read.
      if (limit <= SHORT && length > limit) records.shift()
      else if (length > limit + SHORT) trimmed()
    },
  }
  return {
    ...outputOf(sink, options, ['limit']),
    get records(): LogInfo[] {
      return trimmed()
    },
  }
}
