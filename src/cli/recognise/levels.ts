// Other loggers' levels, by name and by number, placed among ours.
import { BUILT_IN_RANKS, levelNamed, RANK } from '../../rules/levels.js'
import { withoutColor } from './color.js'

export interface Level {
  readonly name: string
  /** `undefined` for a level that is not known here. */
  readonly rank: number | undefined
}

/** What a number means depends on the key that holds it. */
export type Scale = 'usual' | 'severity' | 'syslog' | 'python' | 'otel'

export const LEVEL_BY_RANK: ReadonlyMap<number, string> = new Map(
  [...BUILT_IN_RANKS].map(([name, rank]) => [rank, name]),
)

const words = <T>(list: string, value: T): [string, T][] => list.split(' ').map(word => [word, value])

/** Other spellings of our levels, which are shown as ours. */
const SPELLINGS: ReadonlyMap<string, string> = new Map([
  ...words('trc trce', 'trace'),
  ...words('dbg dbug debu d', 'debug'),
  ...words('information informational inf i', 'info'),
  ...words('warning wrn w', 'warn'),
  ...words('err eror erro fail e', 'error'),
  ...words('ftl fata f', 'fatal'),
])

/** Levels that we do not have, which keep their names. */
const OTHER_RANKS: ReadonlyMap<string, number> = new Map([
  ...words('silly verbose finest finer vrb', RANK.trace),
  ...words('fine config', RANK.debug),
  ...words('http', RANK.log),
  ...words('notice success', RANK.info),
  ...words('severe exception dpanic', RANK.error),
  ...words('crit critical alert emerg emergency panic', RANK.fatal),
])

/** Every name that has a rank. */
export const ALL_RANKS: ReadonlyMap<string, number> = new Map([...BUILT_IN_RANKS, ...OTHER_RANKS])

const SYSLOG = 'emerg alert crit error warn notice info debug'.split(' ')
const OTEL = 'trace debug info warn error fatal'.split(' ')
const PYTHON: Numbered = { 10: 'debug', 20: 'info', 30: 'warn', 40: 'error', 50: 'critical' }
const MONOLOG = hundreds('debug info warn error critical emergency', { 250: 'notice', 550: 'alert' })
const GOOGLE = hundreds('debug info notice warn error critical alert emergency', {})

type Numbered = Readonly<Record<number, string>>

function hundreds(names: string, others: Numbered): Numbered {
  return { ...Object.fromEntries(names.split(' ').map((name, index) => [index * 100 + 100, name])), ...others }
}

/** The rank of a level as one of our own lines names it. A custom one has none, unless it was written as a number. */
export function ownRank(level: string): number | undefined {
  const rank =
    BUILT_IN_RANKS.get(level) ??
    BUILT_IN_RANKS.get(levelNamed(level, BUILT_IN_RANKS) ?? '') ??
    Number(level || undefined)
  return Number.isNaN(rank) ? undefined : rank
}

/** `undefined` for a value that cannot be a level. */
export function readLevel(value: unknown, scale: Scale = 'usual'): Level | undefined {
  if (typeof value === 'number') return numbered(value, scale)
  if (typeof value !== 'string') return undefined
  const rank = BUILT_IN_RANKS.get(value)
  if (rank !== undefined) return { name: value, rank }
  const typed = withoutColor(value).trim().toLowerCase()
  if (/^\d{1,3}$/.test(typed)) return numbered(Number(typed), scale)
  return typed === '' ? undefined : named(SPELLINGS.get(typed) ?? typed, scale)
}

function named(name: string, scale: Scale): Level {
  // slog's `INFO+2`, OpenTelemetry's `INFO2` and Postgres's `DEBUG1` are steps within a level.
  const base = name.replace(/(?<=[a-z])[+-]?\d\d?$/, '')
  const rank = ALL_RANKS.get(SPELLINGS.get(base) ?? base)
  return { name: scale === 'severity' && rank === RANK.fatal ? 'fatal' : name, rank }
}

function numbered(number: number, scale: Scale): Level {
  const ours = scale === 'usual' ? LEVEL_BY_RANK.get(number) : undefined
  if (ours !== undefined) return { name: ours, rank: number }
  const name =
    scale === 'syslog'
      ? SYSLOG[number]
      : scale === 'otel'
        ? OTEL[Math.floor((number - 1) / 4)]
        : scale === 'python'
          ? PYTHON[number]
          : (LEVEL_BY_RANK.get(number) ?? (scale === 'severity' ? GOOGLE : MONOLOG)[number])
  if (name !== undefined) return named(name, scale)
  // Between 10 and 99 lie pino's custom levels. Below, some loggers count up and others down.
  return { name: String(number), rank: scale === 'usual' && number >= 10 && number < 100 ? number : undefined }
}
