import type { Renames } from '../../format/renames.js'
import type { LogInfo } from '../../record/info.js'
import { BUILT_IN_RANKS, RANK } from '../../rules/levels.js'
import { AllowList } from '../../rules/list.js'
import type { Category } from '../../rules/pattern.js'
import { innermostRule, readThresholds } from '../../rules/thresholds.js'
import { option } from '../../settings/values.js'
import type { Select } from '../input/lines.js'
import type { Entry } from '../recognise/entry.js'
import { byText } from './grep.js'
import { byPeriod } from './period.js'
import { shortcutFor } from './shortcut.js'
import { IS_RECORD, onRecords, type Probe, type Test, type Verdict } from './test.js'
import { byTrace } from './trace-ids.js'
import { byComparison } from './where.js'

interface FilterFlags {
  readonly level?: string | undefined
  readonly category?: readonly string[] | undefined
  readonly trace?: string | undefined
  readonly since?: string | undefined
  readonly until?: string | undefined
  readonly where?: readonly string[] | undefined
  readonly grep?: readonly string[] | undefined
  readonly strict?: boolean | undefined
}

const CATEGORIES_KEPT = 10_000

/** Tests that must all hold. */
export class Filter {
  /** Passes over the lines that cannot match, before they are decoded. */
  readonly select: Select | undefined
  readonly maySpin: boolean
  readonly keepsUnranked: boolean
  readonly probes: readonly Probe[]

  constructor(
    private readonly tests: readonly Test[],
    renames: Renames,
  ) {
    this.select = renames.size === 0 ? shortcutFor(tests) : undefined
    this.maySpin = tests.some(({ maySpin }) => maySpin)
    this.keepsUnranked = tests.some(({ keepsUnranked }) => keepsUnranked)
    this.probes = tests.flatMap(({ probe }) => probe ?? [])
  }

  /** A line that fails one test is judged, whatever another lacks. */
  judge(entry: Entry): Verdict {
    let verdict: Verdict = true
    if (entry.info) for (const probe of this.probes) probe.see(entry)
    for (const test of this.tests) {
      const next = test.judge(entry)
      if (next === false) return false
      if (verdict === true) verdict = next
    }
    return verdict
  }
}

/** Cheap tests come first. */
export function readTests({
  level,
  category,
  trace,
  since,
  until,
  where = [],
  grep = [],
  strict,
}: FilterFlags): Test[] {
  return [
    strict ? IS_RECORD : undefined,
    byPeriod(since, until),
    option('--level', level, byLevel),
    option('--category', category, byCategory),
    trace === undefined ? undefined : byTrace(trace),
    ...where.map(test => option('--where', test, () => byComparison(test))),
    ...grep.map(byText),
  ].filter(test => test !== undefined)
}

function byLevel(value: unknown): Test {
  const thresholds = readThresholds(value, BUILT_IN_RANKS, problem => {
    throw new TypeError(problem)
  })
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

function byCategory(value: unknown): Test {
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
