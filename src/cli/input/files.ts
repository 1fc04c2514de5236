// From the names on the command line to files: a folder stands for the logs in it, and `*.gz` for what it matches.
import { existsSync, readdirSync, realpathSync, type Stats, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { countOf } from '../../diagnostics/warnings.js'
import { quietly } from '../../patch/wrap.js'
import { notice } from '../terminal/screen.js'
import { cannotRead, STDIN } from './bytes.js'

const LOG_NAME =
  /(?:^|[._-])(?:log|jsonl|ndjson|clef|out|err)(?:[._-][\d._T-]+)?(?:\.(?:gz|zst|bz2|xz))?$|\.(?:gz|zst)$/i
const NAMES_SHOWN = 3

/** A followed folder is looked at again, and may be empty at first. */
type Look = 'only' | 'first' | 'later'

export function isFolder(name: string): boolean {
  return statsOf(name)?.isDirectory() === true
}

/** `startsWithRecord` decides for a file in a folder whose name does not say that it is a log. */
export function filesNamed(
  names: readonly string[],
  startsWithRecord: (path: string) => boolean,
  look: Look = 'only',
): string[] {
  const files = names.flatMap(name => {
    if (name === STDIN) return [name]
    const matches = existsSync(name) ? [] : expanded(name)
    const paths = matches.length > 0 ? matches : [name]
    return paths.flatMap(path => (isFolder(path) ? logsIn(path, startsWithRecord, look) : [path]))
  })
  // Kubernetes links to each log from a second folder.
  const byTarget = new Map(
    files.map(file => [file !== STDIN && statsOf(file)?.isFile() ? realpathSync(file) : file, file]),
  )
  return [...byTarget.values()]
}

/** What a shell would make of `*` and `?`, which those of Windows leave to the program. */
function expanded(pattern: string): string[] {
  if (!/[*?]/.test(pattern) || dirname(pattern) === pattern) return existsSync(pattern) ? [pattern] : []
  const wanted = basename(pattern)
  const source = wanted.replace(/\*+|\W/g, mark => (mark[0] === '*' ? '.*' : mark === '?' ? '.' : `\\${mark}`))
  const expression = new RegExp(
    `^${wanted.startsWith('.') ? '' : '(?!\\.)'}${source}$`,
    process.platform === 'win32' ? 'is' : 's',
  )
  return expanded(dirname(pattern))
    .filter(isFolder)
    .flatMap(folder => namesIn(folder).flatMap(name => (expression.test(name) ? join(folder, name) : [])))
}

function logsIn(folder: string, startsWithRecord: (path: string) => boolean, look: Look): string[] {
  const [logs, others]: [string[], string[]] = [[], []]
  const visited = new Set<string>()
  const visit = (path: string): void => {
    if (visited.has(realpathSync(path))) return
    visited.add(realpathSync(path))
    const names = new Set(namesIn(path))
    // The folders of a project hold samples and other packages' files.
    const isProject = ['.git', 'node_modules', 'package-lock.json'].some(name => names.has(name))
    for (const name of names) {
      // While an archive is compressed, it is there twice, or once and a half.
      if (name.startsWith('.') || /\.gz\.\w+\.tmp$/.test(name)) continue
      const inner = join(path, name)
      const stats = statsOf(inner)
      const isCopy = name.endsWith('.gz') && names.has(name.slice(0, -3)) && /Z-[\da-f]{6}\b/.test(name)
      if (stats?.isDirectory() && !isProject) visit(inner)
      else if (stats?.isFile() && (LOG_NAME.test(name) || startsWithRecord(inner)))
        logs.push(...(isCopy ? [] : [inner]))
      else others.push(inner)
    }
  }
  visit(folder)
  if (logs.length === 0 && look === 'only')
    throw new Error(`cannot read ${folder}: it is a folder with no log files of its own`)
  const named = `${others.slice(0, NAMES_SHOWN).join(', ')}${others.length > NAMES_SHOWN ? ', …' : ''}`
  if (others.length > 0 && look !== 'later')
    notice(`passed over ${countOf(others.length, 'name')} in ${folder}, as no log: ${named}`)
  return logs
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort()
  } catch (error) {
    throw cannotRead(folder, error)
  }
}

/** Whatever is wrong with a path is said when it is opened. */
function statsOf(path: string): Stats | undefined {
  return quietly(() => statSync(path))
}
