// `--level` and `--category`, which take the library's own rules.
import type { LogInfo } from '../../record/info.js'
import { BUILT_IN_RANKS, RANK } from '../../rules/levels.js'
import { AllowList } from '../../rules/list.js'
import type { Category } from '../../rules/pattern.js'
import { innermostRule, readThresholds } from '../../rules/thresholds.js'
import type { OnInvalid } from '../../settings/values.js'
import { onRecords, type Test } from './test.js'

const CATEGORIES_KEPT = 10_000

export function byLevel(value: unknown, onInvalid: OnInvalid): Test {
  const thresholds = readThresholds(value, BUILT_IN_RANKS, onInvalid)
  const thresholdOf = perCategory(category => innermostRule(thresholds, category) ?? { min: -Infinity, max: Infinity })
  const coversAll = thresholds.some(({ pattern }) => !pattern)
  return {
    judge: onRecords(({ info, rank }) => {
      const { min, max } = thresholdOf(info.meta)
      if (rank !== undefined) return rank >= min && rank <= max
      return min !== Infinity && (info.meta.level !== '' || min === -Infinity || 'level')
    }),
    keepsUnranked: thresholds.some(({ min }) => min > RANK.trace),
    refusesRank: coversAll ? rank => thresholds.every(({ min, max }) => rank < min || rank > max) : undefined,
  }
}

export function byCategory(value: unknown): Test {
  const list = new AllowList(value)
  const admits = perCategory(category => list.admits(category))
  return { judge: onRecords(({ info }) => admits(info.meta)) }
}

function perCategory<T>(decide: (category: Category) => T): (meta: LogInfo['meta']) => T {
  const decided = new Map<string, T>()
  return ({ category, module, service }) => {
    const key = `${module}\n${service}\n${category}`
    if (decided.size >= CATEGORIES_KEPT) decided.clear()
    const decision =
      decided.get(key) ??
      decide({ name: category, package: module ?? service, isApp: module === undefined, isDependency: false })
    decided.set(key, decision)
    return decision
  }
}
