// The builds for Node, Bun and Deno: the library and its subpaths as ESM and as CommonJS, and the viewer.
import { chmodSync } from 'node:fs'
import { dirname } from 'node:path'
import { build } from 'esbuild'
import { buildWithDeferred, loadersAt } from './deferred.mjs'
import { defaultAsValue, inRoot, optionsFor, read, subpathsIn } from './project.mjs'

/** Adapters import the library as a user would, rather than carry a copy of it. */
const libraryOutside = {
  name: 'library-outside',
  setup: ({ onResolve }) => onResolve({ filter: /\/entry\/api\.js$/ }, () => ({ path: './index.js', external: true })),
}

// supports-color is inlined, as it is ESM only, and two of its imports are replaced. Importing node:process would make
// a piped stdin non-blocking, which breaks `readFileSync(0)` in the app. node:tty loads all of node:net, for a default
// export that nlogs does not use.
const STAND_INS = { 'node:process': 'export default process', 'node:tty': 'export default { isatty: () => false }' }
const supportsColorImports = {
  name: 'supports-color-imports',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:(process|tty)$/ }, ({ path, importer }) =>
      importer.includes('supports-color') ? { path, namespace: 'stand-in' } : undefined,
    )
    onLoad({ filter: /.*/, namespace: 'stand-in' }, ({ path }) => ({ contents: STAND_INS[path] }))
  },
}

// ms is inlined too, as finding and loading it takes far longer than parsing it.
const NOTICES = ['supports-color/license', 'ms/license.md']
  .map(path => `/*! Includes ${dirname(path)}:\n\n${read(`node_modules/${path}`)}*/`)
  .join('\n')

const NODE = {
  ...optionsFor('node'),
  platform: 'node',
  // Lets the build drop supports-color's default export, which probes both streams as it loads.
  pure: ['createSupportsColor'],
  plugins: [libraryOutside, supportsColorImports, loadersAt('./loaders.cjs')],
}

function buildsAs(format) {
  // Jest's CommonJS mode has no `import()`.
  const options = { ...NODE, format, outdir: `dist/${format}`, supported: { 'dynamic-import': format === 'esm' } }
  const callable = format === 'cjs' ? defaultAsValue('module.exports') : ''
  return [
    buildWithDeferred({
      ...options,
      entryPoints: { index: 'src/entry/node.ts' },
      external: ['picomatch'],
      footer: { js: `${callable}\n${NOTICES}` },
    }),
    ...subpathsIn(format).map(({ name, source, hasDefault }) =>
      build({ ...options, entryPoints: { [name]: source }, footer: { js: hasDefault ? callable : '' } }),
    ),
  ]
}

export async function buildNode() {
  await Promise.all([
    ...buildsAs('esm'),
    ...buildsAs('cjs'),
    build({
      ...NODE,
      format: 'esm',
      entryPoints: ['src/entry/cli.ts'],
      outfile: 'dist/cli.js',
      external: ['picomatch'],
      plugins: [supportsColorImports, loadersAt('./esm/loaders.cjs')],
      banner: { js: '#!/usr/bin/env node' },
      footer: { js: NOTICES },
    }),
  ])
  chmodSync(inRoot('dist/cli.js'), 0o755)
}
