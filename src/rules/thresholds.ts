import { rejection } from '../settings/rejection.js'
import { type OnInvalid, readEntries, splitList } from '../settings/values.js'
import { OFF_WORDS, type Ranks, readLevel } from './levels.js'
import { type Category, Pattern } from './pattern.js'

/** An entry of a setting that can differ by category: `value`, or `pattern=value`. */
export interface ScopedRule {
  readonly entry: string
  readonly pattern: Pattern | undefined
}

/** One entry of a `level` setting: `warn`, `=info`, `off` or `db=debug`. It admits the ranks from `min` to `max`. */
export interface Threshold extends ScopedRule {
  readonly min: number
  readonly max: number
}

export function readThresholds(value: unknown, ranks: Ranks, onInvalid: OnInvalid): Threshold[] {
  return readEntries(value, onInvalid, entry => {
    const [, scope = '', exact, typed = ''] =
      /^(?:([^=]+)=)?(=)?(.*)$/s.exec(entry.replace('>=', entry.startsWith('>') ? '' : '=')) ?? []
    if (/^[^=]+:\w+$/.test(entry)) throw rejection(entry, 'a level rule', [entry.replace(/:(?=\w+$)/, '=')])
    if (/^[-!]/.test(scope)) throw rejection(entry, 'a level rule', [`${scope.slice(1)}=off`])
    const pattern = scope ? new Pattern(scope) : undefined
    const word = typed.toLowerCase()
    if (OFF_WORDS.includes(word)) return { entry, pattern, min: Infinity, max: Infinity }
    if (word === 'all') return { entry, pattern, min: -Infinity, max: Infinity }
    const rank = ranks.get(readLevel(typed, ranks, ['off', 'all'])) ?? 0
    return { entry, pattern, min: rank, max: exact ? rank : Infinity }
  })
}

export function scopedRule<T extends object>(entry: string, read: (typed: string) => T): ScopedRule & T {
  const [, scope, typed = ''] = /^(?:([^=]+)=)?(.*)$/s.exec(entry) ?? []
  if (/^[-!]/.test(scope ?? '')) throw rejection(entry, 'a rule', [`${scope?.slice(1)}=off`])
  return { entry, pattern: scope ? new Pattern(scope) : undefined, ...read(typed) }
}

/** The innermost entry that applies, then the last written. An entry with no pattern is the outermost. */
export function innermostRule<T extends ScopedRule>(rules: readonly T[], category: Category): T | undefined {
  const scoped = rules.filter(({ pattern }) => pattern?.appliesTo(category))
  const isInnermost = ({ pattern: outer }: T): boolean =>
    !scoped.some(({ pattern }) => outer && pattern?.liesInside(outer))
  return scoped.findLast(isInnermost) ?? scoped.at(-1) ?? rules.findLast(({ pattern }) => !pattern)
}

/** An exact set of levels, or `undefined` when no entry could be used. */
export function readLevelSet(value: unknown, ranks: Ranks, onInvalid: OnInvalid): ReadonlySet<string> | undefined {
  if (Array.isArray(value) && splitList(value).length === 0) return new Set()
  const entries = readEntries(value, onInvalid, entry => {
    const word = entry.toLowerCase()
    if (OFF_WORDS.includes(word)) return []
    return word === 'all' ? [...ranks.keys()] : [readLevel(entry, ranks)]
  })
  return entries.length > 0 ? new Set(entries.flat()) : undefined
}
