import type { Config } from '../config/config.js'
import type { Run } from '../context/run.js'
import { type Decision, type Explanation, filterFor, type LevelFilter, outputFilterFor } from '../rules/filter.js'
import { levelNamed, RANK, type RankedLevel } from '../rules/levels.js'
import type { Category } from '../rules/pattern.js'
import type { SampleRule } from '../rules/sampling.js'
import { innermostRule } from '../rules/thresholds.js'
import type { ThrottleRule } from '../rules/throttling.js'
import { type Destination, isLocal, keepsLocally, type Route } from './route.js'
import { samplerFor } from './sampler.js'
import { throttleFor } from './throttle.js'

export const LEVELS = Object.keys(RANK) as readonly (keyof typeof RANK)[]

const ROUTERS_KEPT = 10_000

const routersByConfig = new WeakMap<Config, Map<string, Router>>()

/** The rules of one configuration, resolved for one category. Loggers of that category share it. */
export class Router {
  /** A bit for each of `LEVELS`, in order, set where a call has nothing to do. */
  readonly idle: number = 0
  /** The routes of `LEVELS`, each made on first use. */
  private readonly builtIn: (Route | undefined)[] = LEVELS.map(() => undefined)
  private custom: Map<string, Route> | undefined
  private readonly general: LevelFilter
  private readonly filters: readonly LevelFilter[]

  private constructor(
    readonly config: Config,
    readonly category: Category,
  ) {
    this.general = filterFor(config.rules, category)
    this.filters = config.handlers.map(({ rules }) => outputFilterFor(rules, config.rules, this.general, category))
    for (const [index, level] of LEVELS.entries()) {
      const mayMatter = this.decisions(level).some(
        ({ shown, replayable }) => shown || (replayable && config.replay > 0),
      )
      if (config.isStrict && !mayMatter) this.idle |= 1 << index
    }
  }

  static for(config: Config, category: Category): Router {
    const routers = routersByConfig.get(config) ?? new Map<string, Router>()
    const origin = category.isApp ? (category.isShownByOwner ?? '') : `${category.package} ${category.isDependency}`
    const key = `${origin}\n${category.name}`
    let router = routers.get(key)
    if (!router) {
      router = new Router(config, category)
      // Categories made from ids would fill the cache for good, so it starts again when full.
      if (routers.size >= ROUTERS_KEPT) routers.clear()
      routersByConfig.set(config, routers.set(key, router))
    }
    return router
  }

  routeAt(index: number): Route {
    this.builtIn[index] ??= this.makeRoute(LEVELS[index] as string)
    return this.builtIn[index]
  }

  /** `undefined` for a name that is no level. */
  routeNamed(typed: string): Route | undefined {
    const level = this.config.ranks.has(typed) ? typed : levelNamed(typed, this.config.ranks)
    if (level === undefined) return undefined
    const index = (LEVELS as readonly string[]).indexOf(level)
    if (index !== -1) return this.routeAt(index)
    return this.routeRanked({ name: level, rank: this.rankOf(level) })
  }

  /** The level may be another logger's, which the configuration does not know. */
  routeRanked({ name, rank }: RankedLevel): Route {
    const key = `${rank} ${name}`
    this.custom ??= new Map()
    const route = this.custom.get(key) ?? this.makeRoute(name, rank)
    this.custom.set(key, route)
    return route
  }

  /** A line is shown if any output takes it. The general rules give the reason wherever they agree. */
  explain(route: Route, run?: Run): Explanation {
    const { level } = route
    const decisions = this.decisions(level)
    const shown = decisions.some(decision => decision.shown)
    const deciding = [this.general(level, this.rankOf(level)), ...decisions].find(decision => decision.shown === shown)
    const [sampling, throttling] = [this.samplingOf(route), this.throttlingOf(route)]
    const isKept = !run || (route.sampler?.(run).isShown ?? true)
    const share = run ? (isKept ? 'keeps this trace' : 'hides this trace') : 'keeps that share of traces'
    const reasons = [
      deciding?.reason,
      sampling && `${this.config.sampling?.name} has "${sampling.entry}", which ${share}`,
      throttling &&
        `${this.config.throttling?.name} has "${throttling.entry}", past which lines of one kind are only counted`,
    ]
    return { shown: shown && isKept, reason: reasons.filter(Boolean).join('; ') }
  }

  private rankOf(level: string): number {
    return this.config.ranks.get(level) ?? RANK.info
  }

  /** One for each output. With no output, the general rules still decide what the diagnostics channel gets. */
  private decisions(level: string, rank: number = this.rankOf(level)): Decision[] {
    return (this.filters.length > 0 ? this.filters : [this.general]).map(filter => filter(level, rank))
  }

  private makeRoute(level: string, rank: number = this.rankOf(level)): Route {
    const { config, category } = this
    const decisions = this.decisions(level, rank)
    const destinations = this.destinations(rank, index => decisions[index]?.shown)
    const route: Route = {
      level,
      category: config.encoding.redaction.inText(category.name).toWellFormed(),
      module: category.isApp ? undefined : category.package,
      ...config.meta,
      rank,
      isKeptLocally: keepsLocally(destinations),
      layouts: [],
      isShown: decisions.some(({ shown }) => shown),
      isShownGenerally: this.general(level, rank).shown,
      destinations,
      replayDestinations: this.destinations(rank, index => config.replay > 0 && decisions[index]?.replayable),
      details: config.details,
      sampler: undefined,
      throttle: undefined,
    }
    const [sampling, throttling] = [this.samplingOf(route), this.throttlingOf(route)]
    const throttled = throttling ? { ...route, throttle: throttleFor(route, throttling, config) } : route
    return sampling ? { ...throttled, sampler: samplerFor(throttled, sampling.rate, config) } : throttled
  }

  private samplingOf({ isShown, rank }: Route): SampleRule | undefined {
    const rule = innermostRule(this.config.sampling?.value ?? [], this.category)
    return rule && rule.rate < 1 && isShown && rank < RANK.warn ? rule : undefined
  }

  private throttlingOf({ isShown, rank }: Route): ThrottleRule | undefined {
    const rule = innermostRule(this.config.throttling?.value ?? [], this.category)
    return rule && rule.lines !== Infinity && isShown && rank < RANK.fatal ? rule : undefined
  }

  /** Local outputs come first: users' code in another may take long, or end the process. */
  private destinations(rank: number, isChosen: (index: number) => boolean | undefined): Destination[] {
    const { handlers, formats } = this.config
    const chosen = handlers
      .filter((_, index) => isChosen(index))
      .map(handler => ({
        handler,
        format: formats.get(handler.formatter, handler.shape, () => handler.sink.colors?.(rank)),
      }))
      .sort((a, b) => Number(isLocal(b)) - Number(isLocal(a)))
    const order = chosen.map(({ format }) => format)
    return chosen.sort((a, b) => order.indexOf(a.format) - order.indexOf(b.format))
  }
}
