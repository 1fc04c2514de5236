import type { LoggerOptions as FullOptions } from '../config/options.js'
import { buildMode } from '../platform/host.browser.js'
import type { Rules } from '../rules/filter.js'
import { BUILT_IN_RANKS, type Ranks } from '../rules/levels.js'
import { type RuleKey, readRules } from '../rules/read.js'
import { variable } from '../settings/variables.js'

/** What `Logger.configure` takes in `nlogs/lite`. */
export type LoggerOptions = Pick<FullOptions, RuleKey | 'customLevels'>

const warned = new Set<string>()
let options: LoggerOptions = {}
let rules: Rules | undefined
export let ranks: Ranks = BUILT_IN_RANKS

export function warnOnce(message: string): void {
  if (!warned.has(message)) console.warn('nlogs/lite:', message)
  warned.add(message)
}

/** For the rest of the API, which a file that the server shares may use. */
export function lacks(name: string): void {
  if (buildMode() !== 'production') warnOnce(`${name} does nothing here`)
}

/** A new object whenever they change. */
export function currentRules(): Rules {
  rules ??= read(options, ranks)
  return rules
}

export function configure(given: LoggerOptions): void {
  const merged = { ...options, ...given }
  const all = new Map([...ranks, ...Object.entries(given.customLevels ?? {})]) as Ranks
  rules = read(merged, all)
  options = merged
  ranks = all
  for (const key in given) if (!/^(?:levels?|category|debug|customLevels)$/.test(key)) lacks(`configure({ ${key} })`)
}

export function reset(): void {
  options = {}
  rules = undefined
  ranks = BUILT_IN_RANKS
}

/** A bad value throws from code, and warns from `localStorage`. */
function read(coded: LoggerOptions, known: Ranks): Rules {
  return readRules(
    {
      named(key, readValue) {
        const isCode = (coded[key] ?? '') !== ''
        const found = isCode ? { name: `configure({ ${key} })`, text: coded[key] } : variable(key.toUpperCase())
        const value =
          found &&
          readValue(found.text, problem => {
            if (isCode) throw new TypeError(`${found.name}: ${problem}`)
            warnOnce(`${found.name}: ${problem}`)
          })
        return found && value !== undefined ? { name: found.name, value } : undefined
      },
    },
    known,
  )
}
