// From the many ways in which stacks, source maps and `import.meta` name a file, to its path.
import { isFile, packageAt, pathOfModuleUrl } from '../platform/packages.js'
import { appPackage } from './files.js'

/** How webpack, its copy in Next.js, and Turbopack name a file by its path in the project. */
const IN_PROJECT =
  /^(?:webpack(?:-internal)?:\/\/([^/]*)\/(?:\([\w-]+\)\/)?|turbopack:\/\/\/?\[project\]\/|(?:file:\/\/)?\/ROOT\/)([^?]+)/

/**
 * The path that a location means, or `undefined` where it names no file. `script` is the path of the file whose source
 * map has the location. Where there is no disk, a path in the project starts with `./`.
 */
export function pathOf(location: string, script?: string): string | undefined {
  const path = location.startsWith('file:') ? pathOfUrl(location) : location
  // Nearly every app starts with this case, which then compiles none of the patterns below.
  if (location.startsWith('file:///') && !path.startsWith('/ROOT/') && !path.endsWith(']')) return path
  const [, namespace, inProject] = IN_PROJECT.exec(location) ?? []
  if (inProject && !isFile(location)) return pathInProject(decoded(inProject), namespace, script)
  const served = pathOfModuleUrl(location)
  if (served) return decoded(served)
  if (/^(?:[\\/]|[a-z]:[\\/])/i.test(path))
    return /[\\/]\[(?:worker )?(?:eval|stdin)\d*\]$/.test(path) ? undefined : path
  return script === undefined || /^[\w+-]+:/.test(path) ? undefined : joined(folderOf(script), decoded(path))
}

export function folderOf(path: string): string {
  return path.replace(/[\\/]?[^\\/]*$/, '')
}

function pathInProject(relative: string, namespace: string | undefined, script: string | undefined): string {
  const { name, root } = (script === undefined ? undefined : packageAt(script)) ?? appPackage()
  // webpack's namespace is the package's name, of which a URL has room for the scope only.
  const [scope, bare] = name.replace('@', '').split('/')
  const isScoped = namespace?.replace('@', '') === scope && relative.startsWith(`${bare}/`)
  const path = isScoped ? relative.slice(`${bare}/`.length) : relative
  if (root === undefined) return joined('.', path)
  // In a monorepo the project may be a folder above the package.
  for (let folder = root; folder !== ''; folder = folderOf(folder)) {
    if (isFile(joined(folder, path))) return joined(folder, path)
  }
  return joined(root, path)
}

function joined(folder: string, relative: string): string {
  const separator = /^(?:[a-z]:)?\\/i.test(folder) ? '\\' : '/'
  return relative
    .split('/')
    .reduce((path, step) => (step === '..' ? folderOf(path) : step === '.' ? path : path + separator + step), folder)
}

/** Node's own `fileURLToPath` throws on another platform's URLs and on a stray `%`; a category must not. */
function pathOfUrl(url: string): string {
  return decoded(url.replace(/[?#].*/s, '').replace(/^file:(?:\/\/(?=\/))?(?:\/(?=[a-z]:))?/i, ''))
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path)
  } catch {
    return path
  }
}
