import { RANK } from './levels.js'
import type { AllowList } from './list.js'
import type { Category } from './pattern.js'
import { innermostRule, type Threshold } from './thresholds.js'

/** A setting's value, with the name of the variable or option that gave it. */
export interface Named<T> {
  readonly name: string
  readonly value: T
}

/** The rules that an output can have of its own. */
export interface OutputRules {
  readonly category?: Named<AllowList> | undefined
  readonly level?: Named<readonly Threshold[]> | undefined
  readonly levels?: Named<ReadonlySet<string>> | undefined
}

export interface Rules extends OutputRules {
  readonly debug?: Named<AllowList> | undefined
  readonly production: boolean
}

/** Whether a level is shown, and why. */
export interface Explanation {
  shown: boolean
  /** Names the variable and the entry that decided. */
  reason: string
}

export interface Decision extends Explanation {
  /** Hidden by nothing but a threshold or the default, so replay may hold the line. */
  readonly replayable?: boolean
}

/** Decides one level for the category that it was made for. */
export type LevelFilter = (level: string, rank: number) => Decision

const FATAL: Decision = { shown: true, reason: 'fatal is always shown' }

/** Matches the patterns once. The first step that applies decides; docs/levels.md lists them in this order. */
export function filterFor(rules: Rules, category: Category): LevelFilter {
  const threshold = rules.level && innermostRule(rules.level.value, category)
  const silenced = silencedBy(rules, category)
  const debug = rules.debug?.value.match(category)
  const byDebug = debug && { shown: debug.allowed, reason: `${rules.debug?.name} has "${debug.entry}"` }

  return (level, rank) => {
    if (isAlwaysShown(level, category)) return FATAL
    if (silenced) return silenced
    if (rules.levels) return byLevelSet(rules.levels, level)
    if (byDebug && (byDebug.shown || rank < RANK.log)) return byDebug
    const decision = threshold ? byThreshold(rules, threshold, rank) : byDefault(rules, category, rank)
    return { ...decision, replayable: !decision.shown }
  }
}

/**
 * The filter for one output. Its category narrows the general rules, and its level or levels replace all of them but
 * the general category list and `off`. A line that an output's own level hides is never replayed to it.
 */
export function outputFilterFor(own: OutputRules, rules: Rules, general: LevelFilter, category: Category): LevelFilter {
  if (!own.category && !own.level && !own.levels) return general
  const threshold = own.level && innermostRule(own.level.value, category)
  const silenced = silencedBy(rules, category) ?? silencedBy(own, category)

  return (level, rank) => {
    if (isAlwaysShown(level, category)) return FATAL
    if (silenced) return silenced
    if (own.levels) return byLevelSet(own.levels, level)
    return threshold ? byThreshold(own, threshold, rank) : general(level, rank)
  }
}

/** Another logger that has been switched off stays so, until a rule says otherwise. */
function isAlwaysShown(level: string, category: Category): boolean {
  return level === 'fatal' && category.isShownByOwner !== false
}

/** The decision on a category that the category list hides, or whose level is `off`. */
function silencedBy(filter: OutputRules, category: Category): Decision | undefined {
  const { category: list, level } = filter
  if (list && !list.value.admits(category)) {
    const entry = list.value.match(category)?.entry
    const why = entry === undefined ? `has no entry that allows "${category.name}"` : `has "${entry}"`
    return { shown: false, reason: `${list.name} ${why}` }
  }
  const threshold = level && innermostRule(level.value, category)
  return threshold?.min === Infinity ? byThreshold(filter, threshold, 0) : undefined
}

function byLevelSet({ name, value }: Named<ReadonlySet<string>>, level: string): Decision {
  const shown = value.has(level)
  return { shown, reason: `${name} ${shown ? 'lists' : 'does not list'} "${level}"` }
}

function byThreshold({ level }: OutputRules, { entry, min, max }: Threshold, rank: number): Decision {
  return { shown: rank >= min && rank <= max, reason: `${level?.name} has "${entry}"` }
}

function byDefault({ production, debug }: Rules, category: Category, rank: number): Decision {
  if (category.isShownByOwner !== undefined)
    return { shown: category.isShownByOwner, reason: "by default its own logger's level decides" }
  if (category.isDependency) return { shown: rank >= RANK.info, reason: 'by default a dependency shows info and up' }
  if (!production && !debug?.value.hasAllows) return { shown: true, reason: 'by default every level is shown' }
  const cause = production ? 'NODE_ENV is production' : `${debug?.name} names other categories`
  return { shown: rank >= RANK.log, reason: `${cause}, so the default is log and up` }
}
