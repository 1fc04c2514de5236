// esbuild takes a file's source map from its `sourceMappingURL` comment, and in no other way.
import { readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { pathToFileURL } from 'node:url'
import { parsedMap, type SourceMap } from './source-map.js'

/** In two parts, or tools would take it for this file's own. */
const MARK = ['//# source', 'MappingURL='].join('')

export function commentFor(map: SourceMap): string {
  return `\n${MARK}data:application/json;base64,${Buffer.from(JSON.stringify(map)).toString('base64')}\n`
}

/** The map that a compiled file links to, with its sources relative to that file. */
export function mapLinkedFrom(code: string, path: string): SourceMap | undefined {
  const link = new RegExp(`^${MARK}(\\S+)\\s*$`, 'm').exec(code.slice(code.lastIndexOf(`\n${MARK}`)))?.[1]
  if (link === undefined) return undefined
  try {
    const [, base64, data] = /^data:[^,]*?(;base64)?,(.*)/.exec(link) ?? []
    if (data) return parsedMap(base64 ? Buffer.from(data, 'base64').toString() : decodeURIComponent(data))
    const map = parsedMap(readFileSync(new URL(link, pathToFileURL(path)), 'utf8'))
    const root = map?.sourceRoot ?? ''
    const folder = posix.dirname(link)
    return map && folder !== '.' && !/^\/|:/.test(root) ? { ...map, sourceRoot: posix.join(folder, root, '/') } : map
  } catch {
    // Packages are often published without the maps that they link to.
    return undefined
  }
}
