import { rejection } from '../settings/rejection.js'

/** A built-in level, or one added with `Logger.configure({ customLevels })`. */
export type Level = 'trace' | 'debug' | 'log' | 'info' | 'warn' | 'error' | 'fatal' | (string & {})

export const RANK = { trace: 10, debug: 20, log: 25, info: 30, warn: 40, error: 50, fatal: 60 } as const

export interface RankedLevel {
  readonly name: string
  readonly rank: number
}

/** Every level in force, by its lower-case name. */
export type Ranks = ReadonlyMap<string, number>

export const BUILT_IN_RANKS: Ranks = new Map(Object.entries(RANK))

export const OFF_WORDS: readonly string[] = ['off', 'silent', 'none']

const ALIASES: ReadonlyMap<string, string> = new Map([
  ['warning', 'warn'],
  ['err', 'error'],
  ['critical', 'fatal'],
  ['verbose', 'trace'],
])

/** The level that a typed name means. A custom level wins over an alias of the same name. */
export function levelNamed(typed: string, ranks: Ranks): string | undefined {
  const name = typed.trim().toLowerCase()
  return ranks.has(name) ? name : ALIASES.get(name)
}

export function readLevel(typed: string, ranks: Ranks, otherWords: readonly string[] = []): string {
  const level = levelNamed(typed, ranks)
  if (level !== undefined) return level
  const sameRank = [...ranks.keys()].filter(name => String(ranks.get(name)) === typed)
  throw rejection(typed, 'a level', sameRank.length > 0 ? sameRank : [...ranks.keys(), ...otherWords])
}

/** The highest built-in level that does not outrank `rank`: what a reader that knows no custom levels is told. */
export function builtInAtOrBelow(rank: number): keyof typeof RANK {
  const names = Object.keys(RANK) as (keyof typeof RANK)[]
  return names.findLast(name => RANK[name] <= rank) ?? 'trace'
}

/** `console.trace` would print a stack, and there is no `console.fatal`. */
export function consoleMethodAt(rank: number): 'debug' | 'log' | 'info' | 'warn' | 'error' {
  const level = builtInAtOrBelow(rank)
  return level === 'trace' ? 'debug' : level === 'fatal' ? 'error' : level
}
