// The builds for Node, Bun and Deno: the library and its subpaths as ESM and as CommonJS, and the viewer.
import { chmodSync } from 'node:fs'
import { build } from 'esbuild'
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
const SUPPORTS_COLOR_NOTICE = `/*! Includes supports-color:\n\n${read('node_modules/supports-color/license')}*/`

/** An ES module has no `require`, so it imports the file that has. */
const picomatchOutside = {
  name: 'picomatch-outside',
  setup({ onResolve, initialOptions: { format, outfile } }) {
    const path = outfile ? './esm/picomatch.cjs' : './picomatch.cjs'
    if (format === 'esm') onResolve({ filter: /\/picomatch\.cjs$/ }, () => ({ path, external: true }))
  },
}

const NODE = {
  ...optionsFor('node'),
  platform: 'node',
  // Lets the build drop supports-color's default export, which probes both streams as it loads.
  pure: ['createSupportsColor'],
  plugins: [libraryOutside, supportsColorImports, picomatchOutside],
}

function buildsAs(format) {
  // Jest's CommonJS mode has no `import()`.
  const options = { ...NODE, format, outdir: `dist/${format}`, supported: { 'dynamic-import': format === 'esm' } }
  const callable = format === 'cjs' ? defaultAsValue('module.exports') : ''
  return [
    build({
      ...options,
      entryPoints: { index: 'src/entry/node.ts' },
      footer: { js: `${callable}\n${SUPPORTS_COLOR_NOTICE}` },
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
    build({ ...NODE, format: 'cjs', entryPoints: ['src/platform/picomatch.cts'], outfile: 'dist/esm/picomatch.cjs' }),
    build({
      ...NODE,
      format: 'esm',
      entryPoints: ['src/entry/cli.ts'],
      outfile: 'dist/cli.js',
      banner: { js: '#!/usr/bin/env node' },
      footer: { js: SUPPORTS_COLOR_NOTICE },
    }),
  ])
  chmodSync(inRoot('dist/cli.js'), 0o755)
}
