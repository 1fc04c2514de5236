import type { Limits } from '../encoder/config.js'
import type { Serializer } from '../encoder/keys.js'
import type { Formatter, FormatterName } from '../format/format.js'
import type { ShapeName } from '../format/shapes.js'
import type { Output } from '../output/output.js'
import type { Level } from '../rules/levels.js'

/** `Word`, which an editor offers, or any text. In a union with plain `string` the words would be lost. */
type Open<Word = never> = Word | (string & {})

/** Entries in one string, as in a variable, or in an array. */
type List<Word = never> = Open<Word> | readonly Open<Word>[]

/** A value, or the text that its variable would take. `undefined` gives the setting back to the environment. */
type Setting<T> = Open<T> | undefined

type OutputName = 'console' | 'stdout' | 'stderr' | 'file:app.log' | 'otlp' | 'slack' | 'off'

/** What `Logger.configure` takes. Each key wins over the variable of the same name. */
export interface LoggerOptions {
  /** A minimum (`'warn'`), one level (`'=info'`), `'off'`, or rules by category (`'warn,db=debug'`). */
  level?: Setting<List<Level | 'off'>>
  /** The exact set of levels to show. */
  levels?: Setting<List<Level>>
  /** An allow/deny list of categories: `'auth,payments,-auth:internal'`. */
  category?: Setting<List>
  /** An allow/deny list of the categories that show `debug` and `trace`. */
  debug?: Setting<List | boolean>
  /** `false` lets `Logger.level` and `Logger.category` reveal a call that is hidden. Default `true`. */
  strictLevelRules?: Setting<boolean>
  /** Further levels and their ranks, where `info` is 30 and `warn` 40: `{ audit: 45 }`. Merges by key. */
  customLevels?: Readonly<Record<string, number | undefined>> | undefined
  /** Default `'dark'` (`'light'` where `COLORFGBG` says so), or `'json'` in production, on Lambda and on the edge. */
  formatter?: Setting<FormatterName | Formatter>
  /** The layout of JSON lines. Default `'nlogs'`, or `'flat'` on Lambda. */
  json?: Setting<ShapeName>
  /** Renames or drops core JSON fields: `'message=msg,-pid'` or `{ message: 'msg', pid: false }`. */
  fields?: Setting<List | Readonly<Record<string, string | false>>>
  project?: string | undefined
  /** Default: the name of the app's package. */
  service?: string | undefined
  /** Fields for every line. Merges by key. */
  details?: object | undefined
  /** Where lines go: outputs, or entries of `NLOGS_OUTPUT`. Replaces the earlier list. Default `'console'`. */
  outputs?: Setting<List<Output | OutputName>>
  /** Joins lines until the end of the event-loop turn. Faster, but a killing signal can lose them. */
  buffer?: Setting<boolean>
  /** Further secret keys and paths (`'ssn,card.number'`), exemptions (`'-nextPageToken'`), or `false`. */
  redact?: Setting<List | boolean>
  /** Puts the rule in each marker: `[Redacted: name "lockToken"]`. */
  redactReasons?: Setting<boolean>
  /** Functions that turn the top-level field of that name into what is logged. Merges by key. */
  serializers?: Readonly<Record<string, Serializer | undefined>> | undefined
  /** Merges by key. */
  limits?: Partial<Limits> | undefined
  /** How many hidden lines a run holds, to write them if it fails. Default 0. */
  replay?: Setting<number>
  /** The share of traces whose lines below `warn` are kept: `0.1`, `'10%'`, or by category, `'10%,payments=100%'`. */
  sample?: Setting<number | List | false>
  /** Past this rate, lines of one kind are counted instead of written: `'10/s'`, or by category, `'100/min,audit=off'`. */
  throttle?: Setting<List | false>
  /** A file in .env syntax, whose rules win over all others and may change while the app runs. */
  watch?: Setting<false>
  /** Puts each call's `file:line:column` in `meta.source`, at the cost of a stack trace a line. */
  source?: Setting<boolean>
  /** `'crashes'` logs uncaught errors as `fatal`. `'console'`, `'pino'` and `'winston'` turn those loggers' lines into records. */
  capture?: Setting<List<'crashes' | 'console' | 'pino' | 'winston' | 'all' | 'off'> | boolean>
  /** The trace headers to send. Default `'w3c'`. */
  propagate?: Setting<List<'w3c' | 'b3' | 'b3multi' | 'baggage' | 'all' | 'off'> | boolean>
  /** An allow/deny list of the hosts that get trace headers. Default: all. */
  propagateHosts?: Setting<List>
  /** Paths, each with all below it, whose requests get a trace but no line: `'/health,/_next/static'`. */
  httpIgnore?: Setting<List>
  /** A request slower than this, such as `'2s'`, has a `warn` line and replays its held lines. */
  httpSlow?: Setting<number>
  /** Logs a line for each outgoing call, wherever trace headers are propagated. */
  httpCalls?: Setting<boolean>
  /** Told when an output fails, beside the report on stderr. */
  onError?: ((error: Error) => void) | undefined
}
