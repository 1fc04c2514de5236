import { appCategory } from '../../category/files.js'
import { current } from '../../config/current.js'
import { warnOnce } from '../../diagnostics/warnings.js'
import { memo } from '../../json/memo.js'
import { nesting } from '../../logger/emit.js'
import { LoggerState } from '../../logger/state.js'

/** The bound fields that name a logger, the first one that it has deciding. */
export const CATEGORY_KEYS: readonly string[] = ['name', 'module', 'component', 'label', 'context']

/** A category, for the lines that their own logger's level shows and for those that it hides. */
interface ForeignCategory {
  readonly name: string
  readonly shown: LoggerState
  readonly hidden: LoggerState
}

/** A logger's category, and the bound field that names it, if one does. */
export interface Naming {
  readonly category: ForeignCategory
  readonly categoryKey: string | undefined
}

export const categoryNamed: (name: string) => ForeignCategory = memo(name => {
  const stateFor = (isShownByOwner: boolean): LoggerState =>
    new LoggerState({ ...appCategory(name), isShownByOwner }, undefined, undefined)
  return { name, shown: stateFor(true), hidden: stateFor(false) }
})

export function namingOf(library: 'pino' | 'winston', bound: (key: string) => unknown): Naming {
  const categoryKey = CATEGORY_KEYS.find(key => typeof bound(key) === 'string' && bound(key) !== '')
  return { category: categoryNamed(categoryKey ? String(bound(categoryKey)) : library), categoryKey }
}

/** Inside a log call of ours, it is an output or a getter that uses the other logger, and its line must not come back. */
export function isCapturing(library: 'pino' | 'winston'): boolean {
  return nesting.depth === 0 && current().capture?.includes(library) === true
}

/** It waits a turn, so that loading a library does not read the settings before dotenv has. */
export function reportUncaptured(library: 'pino' | 'winston', what: string, advice: string): void {
  void Promise.resolve().then(
    () => isCapturing(library) && warnOnce(`${what} cannot be captured, and logs as it did; ${advice}`),
  )
}
