import { entryScript, packageAt, realPath, workingFolder } from '../platform/packages.js'
import type { Category } from '../rules/pattern.js'
import { isInstalled, placementOf } from './placement.js'

/** Tools whose own script is the entry while they run somebody else's app. */
const LAUNCHERS =
  /^(?:jest(?:-\w+)?|vitest|tinypool|vite(?:-node)?|mocha|ava|tap|tsx|ts-node(?:-dev)?|pm2|next|nuxt|nuxi|astro|aws-lambda-ric|fastify-cli|playwright|@(?:nestjs|playwright|google-cloud|remix-run|react-router)\/.+)$/

const MOST_FILES = 10_000

interface App {
  readonly name: string
  readonly root: string | undefined
  /** No package.json was found, so the name is only a default. */
  readonly isNameless?: boolean
}

const categoryByFile = new Map<string, Category>()
let app: App | undefined

/** The package of the entry script, else of the working directory. */
export function appPackage(): App {
  if (app) return app
  const script = entryScript()
  const started = script === undefined ? undefined : packageAt(script)
  const isLauncher = started?.name === 'nlogs' || (started && isInstalled(started) && LAUNCHERS.test(started.name))
  app = (isLauncher ? undefined : started) ?? appInWorkingFolder()
  // Nitro gives its output a package.json, with the app's name and this suffix.
  if (/[\\/]\.output[\\/]server$/.test(app.root ?? '')) app = { ...app, name: app.name.replace(/-prod$/, '') }
  return app
}

function appInWorkingFolder(): App {
  const root = workingFolder()
  return (root === undefined ? undefined : packageAt(root)) ?? { name: 'app', root, isNameless: true }
}

/** Gives its name to an app that runs without its package.json, as a bundle may. */
export function nameApp(name: string): void {
  const { root, isNameless } = appPackage()
  if (isNameless) app = { name, root }
}

export function appCategory(category: string): Category {
  return { name: category, package: appPackage().name, isApp: true, isDependency: false }
}

export function categoryOfFile(path: string): Category {
  let category = categoryByFile.get(path)
  if (!category) {
    if (categoryByFile.size >= MOST_FILES) categoryByFile.clear()
    category = locate(realPath(path))
    categoryByFile.set(path, category)
  }
  return category
}

function locate(path: string): Category {
  const { name: appName, root } = appPackage()
  const { name, owner } = placementOf(path, root)
  // The loggers that nlogs' own adapters make speak for the app.
  if (!owner || owner.root === root || (owner.name === appName && !isInstalled(owner)) || owner.name === 'nlogs') {
    return appCategory(name)
  }
  return { name, package: owner.name, isApp: false, isDependency: isInstalled(owner) }
}
