import { boundFields } from '../call/call.js'
import { configState, current } from '../config/current.js'
import { warnOnce } from '../diagnostics/warnings.js'
import { Fields } from '../encoder/fields.js'
import type { Formatter } from '../format/format.js'
import type { Route } from '../route/route.js'
import { Router } from '../route/router.js'
import { readLevel } from '../rules/levels.js'
import type { Category } from '../rules/pattern.js'
import { problemIn } from '../settings/values.js'
import type { FieldValues } from '../values/merge.js'

/** Goes up when a logger with children gains fields, which makes every logger gather its own again. */
let generation = 0

/** What a logger adds to its lines: the category, the bound fields and the template. */
export class LoggerState {
  template: Formatter | undefined
  /** The furthest ancestor of the same category, which looks the router up for all its short-lived children. */
  private readonly root: LoggerState | undefined
  private lastRouter: Router | undefined
  private gathered: Fields | undefined = undefined
  private gatheredIn = -1
  #hasChildren = false

  constructor(
    readonly category: Category,
    private readonly parent: LoggerState | undefined,
    private own: FieldValues | undefined,
  ) {
    this.template = parent?.template
    this.root = parent?.category === category ? (parent.root ?? parent) : undefined
    this.lastRouter = this.root?.lastRouter
  }

  /** Unlike `instanceof`, this runs no trap of a Proxy. */
  static is(value: unknown): value is LoggerState {
    return typeof value === 'object' && value !== null && #hasChildren in value
  }

  /** The whole cost of a hidden call. `index` is the level's place in `LEVELS`. */
  isIdleAt(index: number): boolean {
    const router = this.lastRouter
    return router !== undefined && (router.idle & (1 << index)) !== 0 && router.config === configState.config
  }

  get router(): Router {
    const router = this.lastRouter
    if (router !== undefined && router.config === configState.config) return router
    this.lastRouter = this.root?.router ?? Router.for(current(), this.category)
    return this.lastRouter
  }

  /** The logger's fields over its ancestors'. */
  get fields(): Fields | undefined {
    if (this.gatheredIn === generation) return this.gathered
    if (this.parent && this.parent.gatheredIn !== generation) this.parent.gatherFromTheTop()
    this.gather()
    return this.gathered
  }

  child(name: string | undefined, fields: unknown): LoggerState {
    const { category } = this
    this.#hasChildren = true
    const own = fields === undefined ? undefined : boundFields(fields)
    return new LoggerState(name ? { ...category, name: `${category.name}:${name}` } : category, this, own)
  }

  addFields(fields: unknown): void {
    this.own = { ...this.own, ...boundFields(fields) }
    this.gatheredIn = -1
    if (this.#hasChildren) generation++
  }

  /** A loop, as a chain of children can be longer than the stack is deep. */
  private gatherFromTheTop(): void {
    const stale: LoggerState[] = []
    for (let state: LoggerState | undefined = this; state && state.gatheredIn !== generation; state = state.parent)
      stale.push(state)
    for (const state of stale.reverse()) state.gather()
  }

  private gather(): void {
    const inherited = this.parent?.gathered
    const { own } = this
    this.gathered = own ? new Fields(inherited ? { ...inherited.values, ...own } : own) : inherited
    this.gatheredIn = generation
  }
}

/** The route for a level that users' code names. A name that is no level is reported, and `otherwise` stands in. */
export function routeFor(router: Router, level: unknown, otherwise = 'info'): Route {
  const name = typeof level === 'string' ? level : typeof level
  const route = router.routeNamed(name)
  if (route) return route
  try {
    readLevel(name, router.config.ranks)
  } catch (error) {
    warnOnce(`${problemIn(error)}; "${otherwise}" is used instead`)
  }
  return router.routeNamed(otherwise) as Route
}
