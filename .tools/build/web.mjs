// The builds that need no Node: for browsers, for edge runtimes, and for Cloudflare's in particular.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'esbuild'
import { defaultAsValue, inRoot, optionsFor, subpathsIn, write } from './project.mjs'

/** By folder in dist/ and file in src/entry: the variants of a source file that it takes in its place, best first. */
export const WEB_BUILDS = { browser: ['browser'], edge: ['edge', 'browser'], workerd: ['edge', 'browser'] }

const variantOf = (path, variants) =>
  variants.map(variant => path.replace(/\.c?[jt]s$/, `.${variant}.ts`)).find(existsSync)

const platformFiles = (entry, variants) => ({
  name: 'platform-files',
  setup({ onResolve }) {
    // An adapter needs the whole library, with its outputs.
    onResolve({ filter: /\/entry\/api\.js$/ }, () => ({ path: entry }))
    onResolve({ filter: /^\..*\.c?js$/ }, ({ path, resolveDir, importer }) => {
      const variant = variantOf(join(resolveDir, path), variants)
      return variant && variant !== importer ? { path: variant } : undefined
    })
  },
})

async function buildFor(folder, variants) {
  const entry = inRoot(`src/entry/${folder}.ts`)
  const options = optionsFor(variants[0])
  const subpaths = subpathsIn(folder).map(({ name, source }) => ({
    out: name,
    in: variantOf(inRoot(source), variants) ?? source,
  }))
  await build({
    ...options,
    entryPoints: [{ in: entry, out: 'index' }, ...subpaths],
    outdir: `dist/${folder}`,
    format: 'esm',
    splitting: true,
    external: [...options.external, 'node:*', 'cloudflare:*'],
    plugins: [platformFiles(entry, variants)],
  })
  // Jest asks for `browser` under jsdom, and cannot require an ES module. So `require` leads to the Node build, which
  // bundlers alone replace, by the `browser` field of package.json.
  if (folder === 'browser') {
    write('dist/browser/require.cjs', "module.exports = require('./node.cjs');")
    write('dist/browser/node.cjs', "module.exports = require('../cjs/index.js');")
    // The same for nlogs/lite, so that a bundle has one copy however it is asked for.
    write('dist/browser/lite-require.cjs', "module.exports = require('./lite-node.cjs');")
    write('dist/browser/lite-node.cjs', "module.exports = require('../cjs/lite.js');")
    write('dist/browser/lite.cjs', "const nlogs = require('../esm/lite.js');", defaultAsValue('nlogs'))
  }
  write(`dist/${folder}/index.cjs`, "const nlogs = require('./index.js');", defaultAsValue('nlogs'))
}

/** It reads no duration, and an import that stayed would bring all of ms into the app's bundle. */
const withoutMs = {
  name: 'without-ms',
  setup: ({ onResolve }) => onResolve({ filter: /^ms$/ }, () => ({ path: 'ms', external: true, sideEffects: false })),
}

/** It has no `explain`, whose sentences would be a sixteenth of its size. */
const withoutReasons = {
  name: 'without-reasons',
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]rules[\\/]filter\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8')
        .replace(/, reason: (["'`]).*\1(?= \})/g, '')
        .replace(/^ +const (?:entry|why|cause) = .*\n/gm, ''),
      loader: 'ts',
    }))
  },
}

/** Members that never leave the bundle. An app's minifier cannot know that, and so would keep their names. */
const INNER_NAMES =
  /^(?:spellings|matchers|covers|appliesTo|liesInside|allows|denies|hasAllows|admits|admitsName|weigh|allowed|entry|pattern|min|max|isApp|isDependency|isShownByOwner|replayable|production|origins|named|reporter|report|runs|noTimer|running|open|start|timers|counters|rules|fields|parent|serials|details|text)$/

/** One build for every platform, as a server renders the files that use it. */
function buildLite(format) {
  const entry = inRoot('src/entry/lite.ts')
  return build({
    ...optionsFor('browser'),
    entryPoints: [entry],
    outdir: `dist/${format}`,
    format,
    external: [],
    plugins: [withoutMs, withoutReasons, platformFiles(entry, ['lite', 'browser'])],
    mangleProps: INNER_NAMES,
    footer: { js: format === 'cjs' ? defaultAsValue('module.exports') : '' },
  })
}

export const buildWeb = () =>
  Promise.all([
    ...Object.entries(WEB_BUILDS).map(([folder, variants]) => buildFor(folder, variants)),
    ...['esm', 'cjs'].map(buildLite),
  ])
