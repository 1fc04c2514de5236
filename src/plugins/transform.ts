// The one change that every plugin makes: `new Logger(import.meta)` becomes `new Logger(void 0, stamp)`.
import { basename } from 'node:path'
import { isInstalled, placementOf } from '../category/placement.js'
import type { Stamp } from '../category/stamp.js'
import { packageAt, realPath } from '../platform/packages.js'
import { type Construction, constructionsIn } from './constructions.js'
import { type Edit, editedMap, identityMap, type SourceMap } from './source-map.js'
import { type Token, tokenize } from './tokens.js'

interface SourceFile {
  readonly path: string
  readonly code: string
  /** Gives the map of `code`, where an earlier step has made one. */
  readonly readMap?: () => SourceMap | undefined
  /** What the map that is made calls the file; by default its name. */
  readonly mapSource?: string
}

export interface Transformed {
  readonly code: string
  readonly map: SourceMap
}

/** What each plugin takes. */
export interface PluginOptions {
  /** Makes `'nlogs'` mean `nlogs/lite` in builds for the browser. */
  lite?: boolean | undefined
}

/** The extensions of files that may make loggers. */
export const SCRIPT = /\.[cm]?[jt]sx?$/
export const COMPONENT = /\.(?:vue|svelte|astro)$/

/** In these a `<` may start a type assertion, and never an element. */
const WITHOUT_JSX = /\.[cm]?ts$/
/** A script block starts a line, or follows another block. */
const SCRIPT_BLOCK =
  /<!--[\s\S]*?-->|(?<=(?:^|<\/(?:template|script|style)>|-->)[ \t\uFEFF]*)(<script(?:\s(?:"[^"]*"|'[^']*'|[^'">])*)?>)([\s\S]*?)<\/script\s*>/gm
/** Astro's. */
const FRONT_MATTER = /^((?:\s|<!--[\s\S]*?-->)*---)([\s\S]*?\n)[ \t]*---/

/**
 * Stamps the loggers that a file makes, or gives `undefined` if it makes none. `entries` are paths in the packages
 * being built, which will be the app. With `isLite`, its imports of nlogs become those of `nlogs/lite`.
 */
export function transform(file: SourceFile, entries: readonly string[], isLite = false): Transformed | undefined {
  const { path, code } = file
  if (!/['"`](?:npm:)?nlogs['"`@/]/.test(code)) return undefined
  const scripts = COMPONENT.test(path) ? scriptsOf(code) : code
  const stamp = stampOf(realPath(path), entries.map(realPath))
  const tokens = tokenize(scripts, SCRIPT.test(path) && !WITHOUT_JSX.test(path))
  const edits = constructionsIn(tokens)
    .flatMap(construction => editsFor(construction, stamp))
    .concat(stamp.role === 'main' ? [] : restamped(tokens, stamp.role))
    .concat(isLite ? liteImports(tokens) : [])
    .sort((a, b) => a.start - b.start)
  if (edits.length === 0) return undefined
  const pieces = edits.map(({ start, text }, index) => code.slice(edits[index - 1]?.end ?? 0, start) + text)
  const map = file.readMap?.() ?? identityMap(code, file.mapSource ?? basename(path))
  return { code: pieces.join('') + code.slice(edits.at(-1)?.end), map: editedMap(map, code, edits) }
}

/** A component with all but its scripts blanked. One that has no script block has been compiled already. */
function scriptsOf(code: string): string {
  const [, fence = '', frontMatter = ''] = FRONT_MATTER.exec(code) ?? []
  let scripts = ' '.repeat(fence.length) + frontMatter
  for (const { 1: tag, 2: script, index } of code.matchAll(SCRIPT_BLOCK)) {
    if (tag && index >= scripts.length) scripts = `${scripts.padEnd(index + tag.length - 1)};${script}\n`
  }
  return scripts || code
}

function stampOf(path: string, entries: readonly string[]): Stamp {
  const { name, owner } = placementOf(path, realPath(process.cwd()))
  const isMain = !owner || entries.some(entry => packageAt(entry)?.root === owner.root)
  return { nlogs: name, package: owner?.name, role: isMain ? 'main' : isInstalled(owner) ? 'dependency' : 'workspace' }
}

function editsFor({ end, list, source, meansOwnFile }: Construction, stamp: Stamp): Edit[] {
  const text = JSON.stringify(stamp)
  const [first, last] = [source[0], source.at(-1)]
  if (!list) return [insertion(end, `(void 0, ${text})`)]
  if (!first || !last) return [insertion(list.start + 1, `void 0, ${text}`)]
  // Token by token, so that the line breaks between them stay.
  if (meansOwnFile) return source.map(token => ({ ...token, text: token === first ? `void 0, ${text}` : '' }))
  // A logger with a name of its own needs only its package, and the app's is assumed.
  return stamp.role === 'main' ? [] : [insertion(last.end, `, ${text}`)]
}

/** A library that was built with the plugin has stamped itself as the main package, which in this build it is not. */
function restamped(tokens: readonly Token[], role: Stamp['role']): Edit[] {
  const hasKey = (index: number, key: keyof Stamp): boolean =>
    tokens[index]?.text.replaceAll('"', '') === key && tokens[index + 1]?.text === ':'
  const old = hasKey(0, 'nlogs') ? tokens.find((_, index) => hasKey(index - 2, 'role')) : undefined
  if (old) return /^.(?:main|workspace).$/.test(old.text) ? [{ ...old, text: `"${role}"` }] : []
  return tokens.flatMap(({ inner }) => (inner ? restamped(inner, role) : []))
}

function liteImports(tokens: readonly Token[], caller?: Token): Edit[] {
  return tokens.flatMap((token, index) => {
    const before = tokens[index - 1] ?? caller
    if (token.text === '(' || token.inner?.length) return liteImports(token.inner ?? [], before)
    const isImport = /^(?:from|import|require)$/.test(before?.text ?? '') && /^['"`]nlogs.$/.test(token.text)
    return isImport ? [insertion(token.end - 1, '/lite')] : []
  })
}

function insertion(at: number, text: string): Edit {
  return { start: at, end: at, text }
}
