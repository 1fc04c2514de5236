import { current, state } from '../config/current.js'
import type { Formatter } from '../format/format.js'
import { warnOnce } from '../output/trouble.js'
import { boundFields } from '../record/call.js'
import { Fields, type FieldValues } from '../record/fields.js'
import { readLevel } from '../rules/levels.js'
import type { Subject } from '../rules/pattern.js'
import { problemIn } from '../rules/values.js'
import { Gate, type Plan } from './gate.js'

/** Goes up when a logger with children gains fields, which makes every logger gather its own again. */
let generation = 0

/** What a logger adds to its lines: the category, the bound fields and the template. */
export class Voice {
  template: Formatter | undefined
  /** The furthest ancestor of the same category, which looks the gate up for all its short-lived children. */
  private readonly namesake: Voice | undefined
  private lastGate: Gate | undefined
  private gathered: Fields | undefined = undefined
  private gatheredIn = -1
  #hasChildren = false

  constructor(
    readonly subject: Subject,
    private readonly parent: Voice | undefined,
    private own: FieldValues | undefined,
  ) {
    this.template = parent?.template
    this.namesake = parent?.subject === subject ? (parent.namesake ?? parent) : undefined
    this.lastGate = this.namesake?.lastGate
  }

  /** Unlike `instanceof`, this runs no trap of a Proxy. */
  static is(value: unknown): value is Voice {
    return typeof value === 'object' && value !== null && #hasChildren in value
  }

  /** The whole cost of a hidden call. `index` is the level's place in `LEVELS`. */
  isIdleAt(index: number): boolean {
    const gate = this.lastGate
    return gate !== undefined && (gate.idle & (1 << index)) !== 0 && gate.config === state.config
  }

  get gate(): Gate {
    const gate = this.lastGate
    if (gate !== undefined && gate.config === state.config) return gate
    this.lastGate = this.namesake?.gate ?? Gate.for(current(), this.subject)
    return this.lastGate
  }

  /** The logger's fields over its ancestors'. */
  get fields(): Fields | undefined {
    if (this.gatheredIn === generation) return this.gathered
    if (this.parent && this.parent.gatheredIn !== generation) this.parent.gatherFromTheTop()
    this.gather()
    return this.gathered
  }

  child(name: string | undefined, fields: unknown): Voice {
    const { subject } = this
    this.#hasChildren = true
    const own = fields === undefined ? undefined : boundFields(fields)
    return new Voice(name ? { ...subject, category: `${subject.category}:${name}` } : subject, this, own)
  }

  addFields(fields: unknown): void {
    this.own = { ...this.own, ...boundFields(fields) }
    this.gatheredIn = -1
    if (this.#hasChildren) generation++
  }

  /** A loop, as a chain of children can be longer than the stack is deep. */
  private gatherFromTheTop(): void {
    const stale: Voice[] = []
    for (let voice: Voice | undefined = this; voice && voice.gatheredIn !== generation; voice = voice.parent)
      stale.push(voice)
    for (const voice of stale.reverse()) voice.gather()
  }

  private gather(): void {
    const inherited = this.parent?.gathered
    const { own } = this
    this.gathered = own ? new Fields(inherited ? { ...inherited.values, ...own } : own) : inherited
    this.gatheredIn = generation
  }
}

/** The plan for a level that users' code names. A name that is no level is reported, and `otherwise` stands in. */
export function planFor(gate: Gate, level: unknown, otherwise = 'info'): Plan {
  const name = typeof level === 'string' ? level : typeof level
  const plan = gate.planNamed(name)
  if (plan) return plan
  try {
    readLevel(name, gate.config.ranks)
  } catch (error) {
    warnOnce(`${problemIn(error)}; "${otherwise}" is used instead`)
  }
  return gate.planNamed(otherwise) as Plan
}
