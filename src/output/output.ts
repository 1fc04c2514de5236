import { recordOf } from '../encoder/encode.js'
import type { Formatter, FormatterName } from '../format/format.js'
import { type Line, TextLine } from '../format/line.js'
import type { ShapeName } from '../format/shapes.js'
import type { ColorDepth } from '../format/text/themes.js'
import { BUILD } from '../platform/shared.js'
import type { LogInfo } from '../record/info.js'
import type { LogRecord } from '../record/record.js'
import type { Level } from '../rules/levels.js'
import { rejection } from '../settings/rejection.js'

/** What every output takes, built-in or your own. */
export interface OutputOptions {
  /** As `NLOGS_LEVEL`. With `level` or `levels`, the general level rules and `DEBUG` do not apply to this output. */
  level?: Level | 'off' | undefined
  /** As `NLOGS_LEVELS`. */
  levels?: Level | readonly Level[] | undefined
  /** An allow/deny list that narrows the general one. */
  category?: string | readonly string[] | undefined
  formatter?: FormatterName | Formatter | undefined
  /** The JSON shape. Implies the `json` formatter. */
  json?: ShapeName | undefined
}

/**
 * A destination for lines.
 *
 * @example
 * Logger.configure({ outputs: ['console', { level: 'error', write: (line, info) => alerts.push(info) }] })
 */
export interface Output extends OutputOptions {
  /** Gets each line without a line end. A throw or a rejected promise is reported and affects no other output. */
  write(line: string, info: LogInfo): unknown
  /** Settles once every earlier line is delivered or given up. */
  flush?(): unknown
  /** Releases what the output holds. More lines may follow, if the app logs again. */
  close?(): unknown
}

export type StreamName = 'stdout' | 'stderr'

/** An output as the pipeline drives it, with no `LogInfo` to build. */
export interface Sink {
  /** Names it in messages, so it holds no credentials. */
  readonly label: string
  /** `local` keeps lines on this machine; `remote` may fail to deliver them; `other` is memory or users' code. */
  readonly kind: 'local' | 'remote' | 'other'
  /** Equal for sinks that hold the same thing open. */
  readonly resource?: string
  /** Used when the options name none, ahead of the general formatter. */
  readonly formatter?: FormatterName | Formatter
  /** Stands in for the general rules wherever the options' `level` and `levels` say nothing. */
  readonly level?: string
  colors?(rank: number): ColorDepth
  /** Called whenever a configuration takes the sink into use. `service` is set only if the user has named one. */
  start?(settings: { readonly buffer: boolean; readonly service: string | undefined }): void
  /** Both are lent for this call. To hold either longer, call `record.keep()`. */
  write(line: Line, record: LogRecord): void
  /** Writes what is buffered, now. An error does this to every output, also those that do not take it. */
  endBatch?(): void
  flush?(): unknown
  close?(): unknown
  reopen?(): void
}

const SINK: unique symbol = Symbol.for(`${BUILD}.sink`)
const COMMON_OPTIONS: readonly string[] = ['level', 'levels', 'category', 'formatter', 'json']

/** The public face of a built-in sink. `own` names the options that it takes beside the common ones. */
export function outputOf(sink: Sink, options: OutputOptions, own: readonly string[]): Output {
  const valid = [...COMMON_OPTIONS, ...own]
  for (const key of Object.keys(options))
    if (!valid.includes(key)) throw rejection(key, 'an option of this output', valid)
  const { level, levels, category, formatter, json } = options
  const write: Output['write'] = (line, info) => sink.write(new TextLine(`${line}\n`), recordOf(info))
  // The sink rides on `write`, so that replacing or wrapping that method is honoured.
  Object.assign(write, { [SINK]: sink })
  return {
    level,
    levels,
    category,
    formatter,
    json,
    write,
    flush: async () => sink.flush?.(),
    close: async () => sink.close?.(),
  }
}

export function builtInSink(output: Output): Sink | undefined {
  return (output.write as { [SINK]?: Sink })[SINK]
}
