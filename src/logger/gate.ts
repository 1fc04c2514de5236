import type { Config } from '../config/config.js'
import type { Route } from '../config/routes.js'
import type { Format } from '../format/format.js'
import type { FixedMeta, Site } from '../record/record.js'
import { type Explanation, type Judge, judgeFor, outputJudgeFor, type Verdict } from '../rules/judge.js'
import { levelNamed, RANK } from '../rules/levels.js'
import type { Subject } from '../rules/pattern.js'

export interface Target {
  readonly route: Route
  readonly format: Format
}

/** What happens to a line of one category and level. */
export interface Plan extends Site {
  readonly isShown: boolean
  /** Whether the general rules show it, whatever the outputs' own say. */
  readonly isShownGenerally: boolean
  /** Targets of one format are neighbours, so that the line is formatted once for them. */
  readonly targets: readonly Target[]
  /** The targets that get the line only if its run fails. */
  readonly replayTargets: readonly Target[]
}

export const LEVELS = Object.keys(RANK) as readonly (keyof typeof RANK)[]

const GATES_KEPT = 10_000

const gatesByConfig = new WeakMap<Config, Map<string, Gate>>()

/** The rules of one configuration, resolved for one category. Loggers of that category share it. */
export class Gate {
  /** A bit for each of `LEVELS`, in order, set where a call has nothing to do. */
  readonly idle: number = 0
  /** The plans of `LEVELS`, each made on first use. */
  private readonly builtIn: (Plan | undefined)[] = LEVELS.map(() => undefined)
  private custom: Map<string, Plan> | undefined
  private readonly general: Judge
  private readonly judges: readonly Judge[]

  private constructor(
    readonly config: Config,
    readonly subject: Subject,
  ) {
    this.general = judgeFor(config.rules, subject)
    this.judges = config.routes.map(({ filter }) => outputJudgeFor(filter, config.rules, this.general, subject))
    for (const [index, level] of LEVELS.entries()) {
      const mayMatter = this.verdicts(level).some(({ shown, replayable }) => shown || (replayable && config.replay > 0))
      if (config.isStrict && !mayMatter) this.idle |= 1 << index
    }
  }

  static for(config: Config, subject: Subject): Gate {
    const gates = gatesByConfig.get(config) ?? new Map<string, Gate>()
    const key = `${subject.isApp ? '' : `${subject.package} ${subject.isDependency}`}\n${subject.category}`
    let gate = gates.get(key)
    if (!gate) {
      gate = new Gate(config, subject)
      // Categories made from ids would fill the cache for good, so it starts again when full.
      if (gates.size >= GATES_KEPT) gates.clear()
      gatesByConfig.set(config, gates.set(key, gate))
    }
    return gate
  }

  planAt(index: number): Plan {
    this.builtIn[index] ??= this.makePlan(LEVELS[index] as string)
    return this.builtIn[index]
  }

  /** `undefined` for a name that is no level. */
  planNamed(typed: string): Plan | undefined {
    const level = this.config.ranks.has(typed) ? typed : levelNamed(typed, this.config.ranks)
    if (level === undefined) return undefined
    const index = (LEVELS as readonly string[]).indexOf(level)
    if (index !== -1) return this.planAt(index)
    this.custom ??= new Map()
    if (!this.custom.has(level)) this.custom.set(level, this.makePlan(level))
    return this.custom.get(level)
  }

  /** A line is shown if any output takes it. The general rules give the reason wherever they agree. */
  explain(level: string): Explanation {
    const verdicts = this.verdicts(level)
    const shown = verdicts.some(verdict => verdict.shown)
    const deciding = [this.general(level, this.rankOf(level)), ...verdicts].find(verdict => verdict.shown === shown)
    return { shown, reason: deciding?.reason ?? '' }
  }

  private rankOf(level: string): number {
    return this.config.ranks.get(level) ?? RANK.info
  }

  /** One for each output. With no output, the general rules still decide what the diagnostics channel gets. */
  private verdicts(level: string): Verdict[] {
    return (this.judges.length > 0 ? this.judges : [this.general]).map(judge => judge(level, this.rankOf(level)))
  }

  private makePlan(level: string): Plan {
    const { config, subject } = this
    const rank = this.rankOf(level)
    const verdicts = this.verdicts(level)
    const targets = this.targets(rank, index => verdicts[index]?.shown)
    const { project, service, hostname, pid } = config.meta
    const category = config.policy.redaction.inText(subject.category).toWellFormed()
    const meta: FixedMeta = {
      level,
      category,
      project,
      service,
      module: subject.isApp ? undefined : subject.package,
      hostname,
      pid,
    }
    return {
      meta,
      rank,
      isKeptLocally: keepsLocally(targets),
      json: undefined,
      isShown: verdicts.some(({ shown }) => shown),
      isShownGenerally: this.general(level, rank).shown,
      targets,
      replayTargets: this.targets(rank, index => config.replay > 0 && verdicts[index]?.replayable),
    }
  }

  /** Local outputs come first: users' code in another may take long, or end the process. */
  private targets(rank: number, isChosen: (index: number) => boolean | undefined): Target[] {
    const { routes, formats } = this.config
    const chosen = routes
      .filter((_, index) => isChosen(index))
      .map(route => ({ route, format: formats.get(route.formatter, route.shape, () => route.sink.colors?.(rank)) }))
      .sort((a, b) => Number(isLocal(b)) - Number(isLocal(a)))
    const order = chosen.map(({ format }) => format)
    return chosen.sort((a, b) => order.indexOf(a.format) - order.indexOf(b.format))
  }
}

export function keepsLocally(targets: readonly Target[]): boolean {
  return targets.some(isLocal)
}

function isLocal({ route }: Target): boolean {
  return route.sink.reach === 'local'
}
