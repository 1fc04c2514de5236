import { splitList } from '../settings/values.js'
import { type Category, Pattern } from './pattern.js'

interface ListMatch {
  readonly allowed: boolean
  /** The entry that decided, as it was typed. */
  readonly entry: string
}

/** An allow/deny list. Order never matters. */
export class AllowList {
  private readonly allows: Pattern[] = []
  private readonly denies: Pattern[] = []

  constructor(value: unknown) {
    for (const entry of splitList(value)) {
      if (!/^[-!]/.test(entry)) this.allows.push(new Pattern(entry))
      else if (entry.length > 1) this.denies.push(new Pattern(entry.slice(1)))
    }
  }

  get hasAllows(): boolean {
    return this.allows.length > 0
  }

  /** `undefined` when no entry applies. */
  match(category: Category): ListMatch | undefined {
    return this.weigh(pattern => pattern.appliesTo(category))
  }

  admits(category: Category): boolean {
    return this.match(category)?.allowed ?? !this.hasAllows
  }

  /** For names outside any package, such as hosts. */
  admitsName(name: string): boolean {
    return this.weigh(pattern => pattern.covers(name))?.allowed ?? !this.hasAllows
  }

  /** A deny wins, unless an allow that also applies lies strictly inside it. */
  private weigh(applies: (pattern: Pattern) => boolean): ListMatch | undefined {
    const allows = this.allows.filter(applies)
    const deny = this.denies.find(outer => applies(outer) && !allows.some(allow => allow.liesInside(outer)))
    if (deny) return { allowed: false, entry: `-${deny.text}` }
    const allow = allows.find(outer => !allows.some(other => other.liesInside(outer))) ?? allows[0]
    return allow && { allowed: true, entry: allow.text }
  }
}
