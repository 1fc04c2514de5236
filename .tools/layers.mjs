// Checks the layout of src/: imports, types included, only lead down the layers, and no folder grows too large.
import { readdirSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { fileURLToPath } from 'node:url'

/** Lowest first. docs/architecture.md draws them. */
const LAYERS =
  'platform settings rules redaction json record values encoder call diagnostics category context patch format output config route logger lite bridges cli entry adapters plugins'.split(
    ' ',
  )
const MOST_FILES = 16

const source = process.argv[2] ?? fileURLToPath(new URL('../src', import.meta.url))
const files = readdirSync(source, { recursive: true })
  .map(file => file.replaceAll('\\', '/'))
  .filter(file => /\.c?ts$/.test(file))
const layerOf = path => LAYERS.indexOf(path.split('/')[0])
const problems = []
/** For each folder, the folders that it imports. */
const imported = new Map(files.map(file => [posix.dirname(file), new Set()]))

for (const file of files) {
  const folder = posix.dirname(file)
  if (layerOf(file) === -1) problems.push(`${file} is in no layer`)
  for (const [, path] of readFileSync(`${source}/${file}`, 'utf8').matchAll(
    /\b(?:from|import|require)\s*\(?'(\.\.?\/[^']*)'/g,
  )) {
    const target = posix.dirname(posix.join(folder, path))
    if (layerOf(target) > layerOf(file)) problems.push(`${file} imports ${path}, from a higher layer`)
    else if (target !== folder) imported.get(folder).add(target)
  }
}

for (const [folder, direct] of imported) {
  const reached = new Set(direct)
  for (const other of reached) for (const next of imported.get(other) ?? []) reached.add(next)
  if (reached.has(folder)) problems.push(`${folder} is in a circle of folders that import each other`)
  // A platform's variant of a file is the same file to a reader.
  const count = files.filter(file => posix.dirname(file) === folder && !/\.(?:browser|edge)\.ts$/.test(file)).length
  if (count > MOST_FILES) problems.push(`${folder} has ${count} files; split it by job`)
}

for (const problem of problems) console.error(`src/${problem}`)
process.exitCode = problems.length > 0 ? 1 : 0
