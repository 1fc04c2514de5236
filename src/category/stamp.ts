import { type Callee, framesBelow } from '../platform/call-site.js'
import type { Category } from '../rules/pattern.js'
import { appCategory, appPackage, categoryOfFile, nameApp } from './files.js'
import { pathOf } from './locations.js'

/**
 * What a bundler plugin knew of a source file, and wrote into it as a logger's second argument. Published bundles hold
 * stamps and meet later versions of nlogs, so keys may only be added.
 */
export interface Stamp {
  /** The category. */
  readonly nlogs: string
  readonly package?: string | undefined
  /** What the package was to the build: the one being built, another in its workspace, or one from node_modules. */
  readonly role: 'main' | 'workspace' | 'dependency'
}

export function isStamp(value: unknown): value is Stamp {
  return typeof value === 'object' && value !== null && typeof (value as Partial<Stamp>).nlogs === 'string'
}

export function categoryOfStamp({ nlogs: name, package: owner, role }: Stamp, constructed: Callee): Category {
  if (typeof owner !== 'string' || (owner === appPackage().name && role !== 'dependency')) return appCategory(name)
  // What was built may be a library, which another app has installed since.
  const script = role === 'dependency' ? undefined : pathOf(framesBelow(constructed, 1)[0]?.script ?? '')
  const loaded = script === undefined ? undefined : categoryOfFile(script)
  if (role === 'main' && (!loaded || loaded.isApp)) {
    nameApp(owner)
    return appCategory(name)
  }
  return { name, package: owner, isApp: false, isDependency: role === 'dependency' || loaded?.isDependency === true }
}
