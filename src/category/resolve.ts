import type { Callee } from '../platform/call-site.js'
import { isFile } from '../platform/packages.js'
import type { Category } from '../rules/pattern.js'
import { categoryOfCaller, categoryOfModule } from './callers.js'
import { pathOf } from './locations.js'
import { categoryOfStamp, isStamp } from './stamp.js'

/**
 * The package and category for `new Logger(source)`, where `constructed` is the class that `new` was applied to.
 * `stamp` is what a bundler plugin has added to the call.
 */
export function categoryFor(source: unknown, constructed: Callee, stamp?: unknown): Category {
  let name: string | undefined
  let stamped: Category | undefined
  try {
    const file = fileNamedBy(source)
    if (file !== undefined) return categoryOfModule(file, constructed)
    if (isStamp(stamp)) stamped = categoryOfStamp(stamp, constructed)
    name = nameOf(source)
  } catch {
    // A source that cannot be read counts as none.
  }
  const category = stamped ?? categoryOfCaller(constructed, !name && typeof source === 'object')
  return name ? { ...category, name } : category
}

function fileNamedBy(source: unknown): string | undefined {
  if (typeof source === 'string') {
    const path = pathOf(source)
    // '/api/orders' is a category; a file is told by its scheme, by its extension or by being there.
    return path !== undefined && (/^file:|\.[cm]?[jt]sx?$/.test(source) || isFile(path)) ? path : undefined
  }
  if (typeof source !== 'object' || source === null) return undefined
  const { url, filename, href } = source as Record<string, unknown>
  const location = isPlain(source) ? (url ?? filename) : 'exports' in source ? filename : href
  return typeof location === 'string' ? pathOf(location) : undefined
}

function nameOf(source: unknown): string | undefined {
  if (typeof source === 'string') return source.startsWith('file:') ? undefined : source
  if (typeof source === 'function') return typeof source.name === 'string' ? source.name : undefined
  // Bundlers turn `import.meta` and `module` into plain objects, which name nothing.
  if (typeof source !== 'object' || source === null || isPlain(source) || 'exports' in source) return undefined
  return nameOf(source.constructor)
}

function isPlain(source: object): boolean {
  const name: unknown = Object.getPrototypeOf(source)?.constructor?.name
  return name === undefined || name === 'Object' || name === 'ImportMeta'
}
