// Finds packages on disk. The browser build takes packages.browser.ts in its place.
import { readFileSync, realpathSync, statSync } from 'node:fs'
import { dirname, isAbsolute, join } from 'node:path'

export interface Package {
  readonly name: string
  readonly root: string
}

const MOST_FOLDERS = 20_000

const packageByFolder = new Map<string, Package | undefined>()

/** The nearest package with a name, in `folder` or above it. */
export function packageAt(folder: string): Package | undefined {
  if (!isAbsolute(folder)) return undefined
  if (!packageByFolder.has(folder)) {
    if (packageByFolder.size >= MOST_FOLDERS) packageByFolder.clear()
    const name = nameIn(folder)
    const parent = dirname(folder)
    packageByFolder.set(folder, name ? { name, root: folder } : parent === folder ? undefined : packageAt(parent))
  }
  return packageByFolder.get(folder)
}

function nameIn(folder: string): string | undefined {
  const file = join(folder, 'package.json')
  try {
    if (!isFile(file)) return undefined
    const { name } = JSON.parse(readFileSync(file, 'utf8').trim()) as { name?: unknown }
    return typeof name === 'string' ? name : undefined
  } catch {
    return undefined
  }
}

export function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false
  } catch {
    return false
  }
}

/** The path with its symlinks followed, or as given when it does not exist. */
export function realPath(path: string): string {
  try {
    return realpathSync(path)
  } catch {
    return path
  }
}

export function entryScript(): string | undefined {
  // pm2 starts its own container script and names the app's in this variable.
  const script = process.env.pm_exec_path ?? process.argv[1]
  return script && isAbsolute(script) ? realPath(script) : undefined
}

export function workingFolder(): string | undefined {
  try {
    return realPath(process.cwd())
  } catch {
    return undefined
  }
}

/** Only a browser loads its modules from URLs that are no files. */
export function pathOfModuleUrl(_url: string): string | undefined {
  return undefined
}
