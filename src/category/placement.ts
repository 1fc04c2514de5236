// Where a file lies: its package, and its category there. The bundler plugins ask the same of the files that they build.
import { type Package, packageAt } from '../platform/packages.js'
import { categoryNameOf } from '../rules/pattern.js'

interface Placement {
  readonly name: string
  readonly owner: Package | undefined
}

/** `root` stands in for the package's folder where the file has no package. */
export function placementOf(path: string, root: string | undefined): Placement {
  const found = packageAt(path)
  const laidOut = path.includes('node_modules') ? packageByLayout(path) : undefined
  const owner = laidOut && laidOut.root.length > (found?.root.length ?? 0) ? laidOut : found
  return { name: categoryNameOf(inside(owner?.root ?? root, path) ?? withoutRoot(path)), owner }
}

export function isInstalled({ root }: Package): boolean {
  return /[\\/]node_modules[\\/]/.test(root)
}

/** The part of `path` below `folder`. */
export function inside(folder: string | undefined, path: string): string | undefined {
  if (folder === undefined) return undefined
  const prefix = `${folder.replaceAll('\\', '/').replace(/\/$/, '')}/`
  return path.replaceAll('\\', '/').startsWith(prefix) ? path.slice(prefix.length) : undefined
}

/**
 * What a place under node_modules says, for a package that is not on this disk, as a source map's often is not. A
 * folder there whose name starts with a dot is a tool's cache.
 */
function packageByLayout(path: string): Package | undefined {
  const [, root, name] = /^(.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+))[\\/]/.exec(path) ?? []
  return root && name && !name.startsWith('.') ? { root, name: name.replace('\\', '/') } : undefined
}

/** With no root to go by, a path starts at its last source folder, or else is just the file's name. */
function withoutRoot(path: string): string {
  if (path.startsWith('./')) return path
  return /^.*[\\/]((?:src|dist|build|lib)[\\/].+)$/.exec(path)?.[1] ?? path.replace(/^.*[\\/]/, '')
}
