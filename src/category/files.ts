import { entryScript, type Package, packageAt, pathOfModuleUrl, realPath, workingFolder } from '../platform/packages.js'
import { type Category, categoryNameOf } from '../rules/pattern.js'

/** Tools whose own script is the entry while they run somebody else's app. */
const LAUNCHERS =
  /^(?:jest(?:-\w+)?|vitest|tinypool|vite(?:-node)?|mocha|ava|tap|tsx|ts-node(?:-dev)?|pm2|next|nuxt|nuxi|astro|aws-lambda-ric|fastify-cli|playwright|@(?:nestjs|playwright|google-cloud|remix-run|react-router)\/.+)$/

const IN_NODE_MODULES = /[\\/]node_modules[\\/]/

const categoryByFile = new Map<string, Category>()
let app: { readonly name: string; readonly root: string | undefined } | undefined

/** The package of the entry script, else of the working directory. */
export function appPackage(): NonNullable<typeof app> {
  if (app) return app
  const script = entryScript()
  const folder = workingFolder()
  const started = script === undefined ? undefined : packageAt(script)
  const isLauncher =
    started?.name === 'nlogs' || (started && IN_NODE_MODULES.test(started.root) && LAUNCHERS.test(started.name))
  const found = (isLauncher ? undefined : started) ?? (folder === undefined ? undefined : packageAt(folder))
  app = found ?? { name: 'app', root: folder }
  return app
}

export function appCategory(category: string): Category {
  return { name: category, package: appPackage().name, isApp: true, isDependency: false }
}

/** The path that a stack frame or `import.meta.url` means, or `undefined` where it names no file. */
export function pathOf(location: string): string | undefined {
  const path = location.startsWith('file:') ? pathOfUrl(location) : (pathOfModuleUrl(location) ?? location)
  return /^(?:[\\/]|[a-z]:[\\/])/i.test(path) && !/[\\/]\[(?:worker )?(?:eval|stdin)\d*\]$/.test(path)
    ? path
    : undefined
}

/** Node's own `fileURLToPath` throws on another platform's URLs and on a stray `%`; a category must not. */
function pathOfUrl(url: string): string {
  const path = url.replace(/[?#].*/s, '').replace(/^file:(?:\/\/(?=\/))?(?:\/(?=[a-z]:))?/i, '')
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}

export function categoryOfFile(path: string): Category {
  let category = categoryByFile.get(path)
  if (!category) {
    category = locate(realPath(path))
    categoryByFile.set(path, category)
  }
  return category
}

function locate(path: string): Category {
  const owner = packageAt(path) ?? packageByLayout(path)
  const { name, root } = appPackage()
  const category = categoryNameOf(inside(owner?.root ?? root, path) ?? withoutRoot(path))
  // The loggers that nlogs' own adapters make speak for the app.
  if (
    !owner ||
    owner.root === root ||
    (owner.name === name && !IN_NODE_MODULES.test(owner.root)) ||
    owner.name === 'nlogs'
  ) {
    return appCategory(category)
  }
  return { name: category, package: owner.name, isApp: false, isDependency: IN_NODE_MODULES.test(owner.root) }
}

/** For a path with no readable package.json above it: what its place under node_modules says. */
function packageByLayout(path: string): Package | undefined {
  const [, root, name] = /^(.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+))[\\/]/.exec(path) ?? []
  return root && name ? { root, name: name.replace('\\', '/') } : undefined
}

function inside(folder: string | undefined, path: string): string | undefined {
  if (folder === undefined) return undefined
  const prefix = `${folder.replaceAll('\\', '/').replace(/\/$/, '')}/`
  return path.replaceAll('\\', '/').startsWith(prefix) ? path.slice(prefix.length) : undefined
}

/** With no root to go by, a path starts at its last source folder, or else is just the file's name. */
function withoutRoot(path: string): string {
  return /^.*[\\/]((?:src|dist|build|lib)[\\/].+)$/.exec(path)?.[1] ?? path.replace(/^.*[\\/]/, '')
}
