import { CATEGORY_KEYS, type Naming, namingOf } from '../foreign/category.js'
import { type Levels, levelsByOrder, levelsByRank } from '../foreign/levels.js'
import { fieldsOfLine } from '../foreign/parse.js'
import { holderOf, type Keys, keysOf, type PinoLogger } from './internals.js'

/** What holds for every line of one pino logger. */
export interface LoggerFacts extends Naming {
  readonly keys: Keys
  /** Its bound fields, as the JSON that goes into each line. */
  readonly bound: string
  /** The start of `bound` that only says what `meta` does. */
  readonly base: string
  readonly levels: Levels
  /** How a line starts, by its level's number. */
  readonly starts: Readonly<Record<number, string>>
  readonly messageKey: string
  readonly errorKey: string
  readonly nestedKey: string | null
}

const BASE = /^(?:,"pid":\d+)?(?:,"hostname":"[^"\\]*")?/
const MAY_HAVE_NAME = new RegExp(`,"(?:${CATEGORY_KEYS.join('|')})":"`)

const factsByLogger = new WeakMap<object, LoggerFacts>()
const levelsByTable = new WeakMap<object, Levels>()

export function factsOf(logger: PinoLogger): LoggerFacts {
  const known = factsByLogger.get(logger)
  // `setBindings` changes them.
  if (known && known.bound === logger[known.keys.chindings]) return known
  const root = holderOf(logger, 'levels')
  const keys = known?.keys ?? (root === logger ? keysOf(logger) : factsOf(root).keys)
  const bound = String(logger[keys.chindings] ?? '')
  const fields = (MAY_HAVE_NAME.test(bound) && fieldsOfLine(`{${bound.slice(1)}}`)) || {}
  const { category, categoryKey } = namingOf('pino', key => fields[key])
  const facts: LoggerFacts = {
    keys,
    bound,
    base: BASE.exec(bound)?.[0] ?? '',
    category,
    categoryKey,
    levels: levelsOf(logger),
    starts: logger[keys.lsCache] as LoggerFacts['starts'],
    messageKey: logger[keys.messageKey] as string,
    errorKey: (logger[keys.errorKey] ?? 'err') as string,
    nestedKey: logger[keys.nestedKey] as string | null,
  }
  factsByLogger.set(logger, facts)
  return facts
}

function levelsOf({ levels: { values } }: PinoLogger): Levels {
  const known = levelsByTable.get(values)
  if (known) return known
  const finite = Object.entries(values).filter(([, value]) => Number.isFinite(value))
  const levels =
    values.info === undefined || values.info === 30
      ? levelsByRank(finite)
      : levelsByOrder(finite, (values.error ?? Infinity) > values.info)
  levelsByTable.set(values, levels)
  return levels
}
