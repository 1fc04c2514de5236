/** The version and the platform, filled in by the build. */
declare const NLOGS_BUILD: string

/** Starts the name of every registered symbol that leads to an internal object. */
export const BUILD: string = NLOGS_BUILD

/** All that copies of one build share. Other versions see none of it; for them there is contract.ts. */
type Slot =
  | 'config'
  | 'active'
  | 'context'
  | 'nesting'
  | 'diagnostics'
  | 'console'
  | 'exit'
  | 'stdio'
  | 'files'
  | 'throttle'
  | 'preload'
  | 'invocations'
  | 'bindings'
  | 'shownErrors'

const KEY: unique symbol = Symbol.for(BUILD)

const holder = globalThis as { [KEY]?: Partial<Record<Slot, unknown>> }
holder[KEY] ??= {}
const slots: Partial<Record<Slot, unknown>> = holder[KEY]

/**
 * A value that every copy of this build in the thread sees: ESM beside CommonJS, or two installs. Another copy may have
 * made it, so nothing reachable from a slot may be tested with `instanceof`.
 */
export function shared<T>(name: Slot, create: () => T): T {
  slots[name] ??= create()
  return slots[name] as T
}
