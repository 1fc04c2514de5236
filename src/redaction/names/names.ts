import { hasSecretEnding, NAME_KEYWORDS, secrecyOf } from './built-in.js'
import { Keywords } from './keywords.js'
import { Path, stepsOf } from './path.js'
import { FORMS, type Secrecy, VARIANTS } from './tables.js'
import { LONGEST_WORD, normalise, percentDecoded } from './words.js'

const NAMES_KEPT = 1024

/** What can be wrong with an entry, less its `-`. */
const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^[-_*.]*$/, 'names no key'],
  [/^\.|\.\.|\.$|^[^[]*\]|\[[^\]]*$/, 'has an empty step or an open bracket'],
  [/\*\*|[=?{}()|^\\]|^\/.*\/$/, 'is no key or path; the only wildcard is *, within one key'],
]

let keywords: Keywords | undefined

/** Which names mean a secret, under one setting. */
export class Names {
  readonly problems: string[] = []
  private readonly endings: string[] = []
  /** The last key of each added name and path. */
  private readonly added: string[] = []
  private readonly paths: Path[] = []
  private readonly exemptions: Path[] = []
  private addedPattern: RegExp | undefined = undefined
  private readonly known = new Map<string, Secrecy | undefined>()

  /** Takes further keys and paths, and with a `-` exempt ones. */
  constructor(entries: readonly string[]) {
    for (const entry of entries) this.add(entry)
  }

  get hasAdded(): boolean {
    return this.added.length > 0
  }

  get hasPaths(): boolean {
    return this.paths.length > 0 || this.exemptions.some(({ length }) => length > 1)
  }

  /** For an object's key. */
  ofKey(key: string): Secrecy | undefined {
    if (this.isExempt(key)) return undefined
    if (this.endings.some(ending => normalise(key).endsWith(ending))) return 'all'
    return hasSecretEnding(key) || this.mayBeIn(key) ? secrecyOf(key, this.endings) : undefined
  }

  /** For a name as text spells it, which may be a path or percent-encoded: `user%5Bpassword%5D`, `/db/password`. */
  inText(name: string): Secrecy | undefined {
    if (!this.mayBeIn(name)) return undefined
    const { known } = this
    if (known.has(name)) return known.get(name)
    const secrecy = this.ofSteps(percentDecoded(name))
    if (known.size >= NAMES_KEPT) known.clear()
    // The copy lets go of the long text that the name may be a slice of.
    if (name.length <= LONGEST_WORD) known.set([...name].join(''), secrecy)
    return secrecy
  }

  /** A quick test that nearly all text without a secret's name fails. */
  mayBeIn(text: string): boolean {
    keywords ??= new Keywords(NAME_KEYWORDS)
    return keywords.isIn(text) || this.mayHaveAdded(text)
  }

  /** Whether the text may hold a name or a path that the setting added. */
  mayHaveAdded(text: string): boolean {
    if (this.added.length === 0) return false
    this.addedPattern ??= new RegExp(this.added.map(anySpelling).join('|'), 'i')
    return this.addedPattern.test(text)
  }

  isExempt(name: string): boolean {
    return this.exemptions.length > 0 && this.exemptions.some(path => path.ends(stepsOf(name)))
  }

  /** The added path in which the keys that lead to a value end. */
  hidingPath(keys: readonly string[]): string | undefined {
    return this.paths.find(path => path.ends(keys))?.text
  }

  /** Whether a path of several keys exempts the value that these lead to, or something inside it. */
  exemptionAt(keys: readonly string[]): 'here' | 'inside' | undefined {
    if (this.exemptions.some(path => path.length > 1 && path.ends(keys))) return 'here'
    return this.exemptions.some(path => path.passes(keys)) ? 'inside' : undefined
  }

  /** A pattern for the last letters of every name that matters, to be matched in any case. It also fits others. */
  lastLetters(): string {
    const tails = new Set([...NAME_KEYWORDS, ...`${FORMS} ${VARIANTS}`.split(' ')].map(word => word.slice(-4)))
    const own = [...this.added, ...this.exemptions.map(({ text }) => normalise(text).replace(/^.*\*(?=.)/, ''))]
    return [...tails, ...own.map(name => anySpelling(name.slice(-4)))].join('|')
  }

  private ofSteps(name: string): Secrecy | undefined {
    if (this.isExempt(name)) return undefined
    const steps = stepsOf(name)
    // `token[0]` and `password[new]` are parts of a secret.
    const holders = name.split('[').slice(0, -1)
    if (this.hidingPath(steps) || holders.some(holder => this.ofKey(holder.replace(/\]$/, '')) === 'all')) return 'all'
    return this.ofKey(steps.join('.'))
  }

  /** A malformed addition still hides what it can, and a malformed exemption keeps nothing. */
  private add(entry: string): void {
    const isExemption = /^[-!]/.test(entry)
    // Arrays do not count as a step, so `cards[*].number` is `cards.number`.
    const text = entry.slice(isExemption ? 1 : 0).replace(/\[[\d*]*\]/g, '')
    const ending = normalise(text).replace(/^\*\.?(?=.)/, '')
    const path = new Path(text)
    const mistake = MISTAKES.find(([pattern]) => pattern.test(text))?.[1] ?? (isExemption ? '' : mistakeInAdded(ending))
    if (mistake) this.problems.push(`"${entry}" ${mistake}`)
    if (isExemption && !mistake) this.exemptions.push(path)
    if (isExemption || ending === '') return
    this.endings.push(ending)
    this.added.push(stepsOf(ending).findLast(step => step !== '*') ?? ending)
    if (path.length > 1) this.paths.push(path)
  }
}

function mistakeInAdded(ending: string): string | undefined {
  if (/^(?:on|off|none|true|false)$/.test(ending)) return 'is taken for a key, as it does not stand alone'
  return /^[^.]*\*[^.]*$/.test(ending) ? 'adds nothing: an added key matches the ends of names, with no *' : undefined
}

function anySpelling(name: string): string {
  return [...name].map(char => char.replace(/[$()*+.?[\\\]^{|}]/, '\\$&')).join('[-_]*')
}
