import { RANK } from './levels.js'
import type { AllowList } from './list.js'
import type { Subject } from './pattern.js'
import { type Threshold, thresholdFor } from './thresholds.js'

/** A setting's value, with the name of the variable or option that gave it. */
export interface Named<T> {
  readonly name: string
  readonly value: T
}

/** The rules that an output can have of its own. */
export interface Filter {
  readonly category?: Named<AllowList> | undefined
  readonly level?: Named<readonly Threshold[]> | undefined
  readonly levels?: Named<ReadonlySet<string>> | undefined
}

export interface Rules extends Filter {
  readonly debug?: Named<AllowList> | undefined
  readonly production: boolean
}

/** Whether a level is shown, and why. */
export interface Explanation {
  shown: boolean
  /** Names the variable and the entry that decided. */
  reason: string
}

export interface Verdict extends Explanation {
  /** Hidden by nothing but a threshold or the default, so replay may hold the line. */
  readonly replayable?: boolean
}

/** Decides one level for the subject that it was made for. */
export type Judge = (level: string, rank: number) => Verdict

const FATAL: Verdict = { shown: true, reason: 'fatal is always shown' }

/** Matches the patterns once. The first step that applies decides; docs/levels.md lists them in this order. */
export function judgeFor(rules: Rules, subject: Subject): Judge {
  const threshold = rules.level && thresholdFor(rules.level.value, subject)
  const silenced = silencedBy(rules, subject)
  const debug = rules.debug?.value.judge(subject)
  const byDebug = debug && { shown: debug.allowed, reason: `${rules.debug?.name} has "${debug.entry}"` }

  return (level, rank) => {
    if (level === 'fatal') return FATAL
    if (silenced) return silenced
    if (rules.levels) return byLevelSet(rules.levels, level)
    if (byDebug && (byDebug.shown || rank < RANK.log)) return byDebug
    const verdict = threshold ? byThreshold(rules, threshold, rank) : byDefault(rules, subject, rank)
    return { ...verdict, replayable: !verdict.shown }
  }
}

/**
 * The judge for one output. Its category narrows the general rules, and its level or levels replace all of them but
 * the general category list and `off`. A line that an output's own level hides is never replayed to it.
 */
export function outputJudgeFor(own: Filter, rules: Rules, general: Judge, subject: Subject): Judge {
  if (!own.category && !own.level && !own.levels) return general
  const threshold = own.level && thresholdFor(own.level.value, subject)
  const silenced = silencedBy(rules, subject) ?? silencedBy(own, subject)

  return (level, rank) => {
    if (level === 'fatal') return FATAL
    if (silenced) return silenced
    if (own.levels) return byLevelSet(own.levels, level)
    return threshold ? byThreshold(own, threshold, rank) : general(level, rank)
  }
}

/** The verdict on a subject that the category list hides, or whose level is `off`. */
function silencedBy(filter: Filter, subject: Subject): Verdict | undefined {
  const { category, level } = filter
  if (category && !category.value.admits(subject)) {
    const entry = category.value.judge(subject)?.entry
    const why = entry === undefined ? `has no entry that allows "${subject.category}"` : `has "${entry}"`
    return { shown: false, reason: `${category.name} ${why}` }
  }
  const threshold = level && thresholdFor(level.value, subject)
  return threshold?.min === Infinity ? byThreshold(filter, threshold, 0) : undefined
}

function byLevelSet({ name, value }: Named<ReadonlySet<string>>, level: string): Verdict {
  const shown = value.has(level)
  return { shown, reason: `${name} ${shown ? 'lists' : 'does not list'} "${level}"` }
}

function byThreshold({ level }: Filter, { entry, min, max }: Threshold, rank: number): Verdict {
  return { shown: rank >= min && rank <= max, reason: `${level?.name} has "${entry}"` }
}

function byDefault({ production, debug }: Rules, subject: Subject, rank: number): Verdict {
  if (subject.isDependency) return { shown: rank >= RANK.info, reason: 'by default a dependency shows info and up' }
  if (!production && !debug?.value.hasAllows) return { shown: true, reason: 'by default every level is shown' }
  const cause = production ? 'NODE_ENV is production' : `${debug?.name} names other categories`
  return { shown: rank >= RANK.log, reason: `${cause}, so the default is log and up` }
}
