import type { Stamp } from '../category/stamp.js'
import { type Category, categoryNameOf } from '../rules/pattern.js'

let app = 'app'

/** With no stamp and no source, it is `default`: reading the stack would not fit. */
export function categoryFor(source: unknown, stamp: Stamp | undefined): Category {
  const isApp = (stamp?.role ?? 'main') === 'main'
  if (isApp) app = stamp?.package ?? app
  const name = nameOf(source) || stamp?.nlogs || 'default'
  return { name, package: stamp?.package ?? app, isApp, isDependency: stamp?.role === 'dependency' }
}

function nameOf(source: unknown): string | undefined {
  if (typeof source === 'function') return source.name
  if (typeof source === 'string') {
    const path = /^(?:https?:\/\/[^/]*|file:.*(?=\/src\/)|file:.*)\/([^?#]+)/.exec(source)?.[1]
    return path ? categoryNameOf(path) : source
  }
  const { url, constructor: maker } = Object(source) as { url?: unknown; constructor?: unknown }
  // `import.meta` has no class, and a bundler makes a plain object of it.
  return maker && maker !== Object ? nameOf(maker) : url ? nameOf(url) : undefined
}
