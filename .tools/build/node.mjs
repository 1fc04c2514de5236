// The builds for Node, Bun and Deno: the library and its subpaths as ESM and as CommonJS, and the viewer.
import { chmodSync, readFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { build } from 'esbuild'
import { buildWithDeferred, loadersAt } from './deferred.mjs'
import { defaultAsValue, inRoot, optionsFor, read, subpathsIn, write } from './project.mjs'

/** Adapters import the library as a user would, rather than carry a copy of it. */
const libraryOutside = {
  name: 'library-outside',
  setup: ({ onResolve }) => onResolve({ filter: /\/entry\/api\.js$/ }, () => ({ path: './index.js', external: true })),
}

// supports-color is inlined, as it is ESM only, and less three things. Importing node:process would make a piped stdin
// non-blocking, which breaks `readFileSync(0)` in the app. Its default export probes both streams as it loads, and for
// that node:tty loads all of node:net.
const UNWANTED = [/^import process from .*/m, /^import tty from .*/m, /^const supportsColor = .*/ms]
const leanSupportsColor = {
  name: 'lean-supports-color',
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]supports-color[\\/]index\.js$/ }, ({ path }) => {
      let contents = readFileSync(path, 'utf8')
      for (const part of UNWANTED) {
        if (!part.test(contents)) throw new Error(`supports-color no longer has ${part}`)
        contents = contents.replace(part, '')
      }
      return { contents }
    })
  },
}

// ms is inlined too, as finding and loading it takes far longer than parsing it.
const NOTICES = ['supports-color/license', 'ms/license.md']
  .map(path => `/*! Includes ${dirname(path)}:\n\n${read(`node_modules/${path}`)}*/`)
  .join('\n')

const NODE = {
  ...optionsFor('node'),
  platform: 'node',
  plugins: [libraryOutside, leanSupportsColor, loadersAt('./loaders.cjs')],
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

/** One character past ASCII makes a file a quarter slower to load, and esbuild leaves those in regular expressions. */
function escapeToAscii(path) {
  const escaped = character => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`
  write(path, read(path).replace(/[^\0-\x7f]/g, escaped))
}

// Importing a CommonJS file, as the library does for its `require`, would load Node's lexer for it at every start.
const REQUIRE = "import { createRequire as requireAt } from 'node:module'; const require = requireAt(import.meta.url);"

/** `explain` is a bundle of its own. Shared chunks would bring most of what only it needs into every command. */
function buildViewer(name, shebang = '') {
  return build({
    ...NODE,
    format: 'esm',
    entryPoints: [`src/entry/${name}.ts`],
    outdir: 'dist',
    external: ['picomatch', './cli-explain.js'],
    plugins: [leanSupportsColor],
    banner: { js: shebang + REQUIRE },
    footer: { js: NOTICES },
  })
}

export async function buildNode() {
  await Promise.all([
    ...buildsAs('esm'),
    ...buildsAs('cjs'),
    buildViewer('cli', '#!/usr/bin/env node\n'),
    buildViewer('cli-explain'),
  ])
  for (const path of ['esm/index.js', 'cjs/index.js', 'cli.js']) escapeToAscii(`dist/${path}`)
  chmodSync(inRoot('dist/cli.js'), 0o755)
}
