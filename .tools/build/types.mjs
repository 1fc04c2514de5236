// The declarations. Every platform has Node's, as all export the same names.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { inRoot, read, subpathsIn, write } from './project.mjs'
import { WEB_BUILDS } from './web.mjs'

const reExport = (from, hasDefault) => [
  `export * from '${from}'`,
  ...(hasDefault ? [`export { default } from '${from}'`] : []),
]

/** The types of a CommonJS module whose value is its default export, with every export as a member. */
function valueWithMembers(from, sources, isClass) {
  const text = sources.map(read).join('')
  const listed = [...text.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) => list.match(/\w+/g))
  const declared = [...text.matchAll(/^export (?:interface|type) (\w+)/gm)].map(([, name]) => name)
  const types = new Set([...listed, ...declared].filter(name => /^[A-Z][a-z]/.test(name)))
  return [
    `import * as all from '${from}'`,
    'declare const nlogs: typeof all.default & typeof all',
    ...(isClass ? ['type nlogs = all.default'] : []),
    'declare namespace nlogs {',
    ...[...types].map(name => `  export type ${name} = all.${name}`),
    '}',
    'export = nlogs',
  ]
}

async function emitDeclarations() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc')
  const args = [tsc, '--emitDeclarationOnly', '--outDir', 'dist/esm/types']
  const [code] = await once(spawn(process.execPath, args, { cwd: inRoot(), stdio: 'inherit' }), 'exit')
  if (code !== 0) process.exit(code ?? 1)
  for (const path of ['cli', 'entry/cli.d.ts', 'entry/cli-explain.d.ts'])
    rmSync(inRoot('dist/esm/types', path), { recursive: true })
  cpSync(inRoot('dist/esm/types'), inRoot('dist/cjs/types'), { recursive: true })
}

export async function buildTypes() {
  await emitDeclarations()
  write('dist/browser/require.d.cts', "import nlogs = require('../cjs/index.js')", 'export = nlogs')
  const library = './types/entry/node.js'
  write('dist/esm/index.d.ts', ...reExport(library, true))
  write('dist/cjs/index.d.ts', ...valueWithMembers(library, ['src/entry/api.ts', 'src/entry/node.ts'], true))
  write('dist/browser/lite-require.d.cts', "import nlogs = require('../cjs/lite.js')", 'export = nlogs')
  write('dist/esm/lite.d.ts', ...reExport('./types/entry/lite.js', true))
  write('dist/cjs/lite.d.ts', ...valueWithMembers('./types/entry/lite.js', ['src/entry/lite.ts'], true))
  for (const { name, source, hasDefault } of subpathsIn('esm')) {
    const from = source.replace(/^src(.*)\.ts$/, './types$1.js')
    write(`dist/esm/${name}.d.ts`, ...reExport(from, hasDefault))
    write(`dist/cjs/${name}.d.ts`, ...(hasDefault ? valueWithMembers(from, [source]) : reExport(from)))
  }
  for (const folder of Object.keys(WEB_BUILDS)) {
    for (const { name, hasDefault } of [{ name: 'index', hasDefault: true }, ...subpathsIn(folder)])
      write(`dist/${folder}/${name}.d.ts`, ...reExport(`../esm/${name}.js`, hasDefault))
    write(`dist/${folder}/index.d.cts`, "import nlogs = require('../cjs/index.js')", 'export = nlogs')
  }
}
