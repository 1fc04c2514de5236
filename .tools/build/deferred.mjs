// Keeps code that most apps never use out of the library's main file, as parsing is the largest part of start-up.
//
// Each deferred module, with all that only it imports, becomes a CommonJS file that is required at the first call of one
// of its exports. That file is a function of whatever it imports from the main file and from Node. So no module exists
// twice, and a user's bundler, which can follow the `require`, meets none of a built-in: an ESM bundle could not run that.
import { join } from 'node:path'
import { build } from 'esbuild'
import { compact } from './compact.mjs'
import { inRoot, read, write } from './project.mjs'

/** By the name of its file in dist/. Loading such a module must have no effect of its own. */
const DEFERRED = {
  'file-output': 'src/output/file/file.ts',
  'remote-outputs': 'src/output/remote/outputs.ts',
  bridges: 'src/bridges/bridges.ts',
}

/** A CommonJS module with a function for each thing that is loaded late. An ES module has no `require` of its own. */
const LOADERS = [
  'module.exports = {',
  "  picomatch: () => require('picomatch'),",
  ...Object.keys(DEFERRED).map(name => `  '${name}': () => require('./${name}.cjs'),`),
  '};',
].join('\n')

const isSource = (source, { path, resolveDir }) => inRoot(source) === join(resolveDir, path.replace(/\.js$/, '.ts'))
const deferredName = imported => Object.keys(DEFERRED).find(name => isSource(DEFERRED[name], imported))

/** Builds into memory, asking `resolve` about each import first. */
async function compile(options, resolve) {
  const first = { name: 'first', setup: ({ onResolve }) => onResolve({ filter: /^(?:\.|node:)/ }, resolve) }
  const plugins = [first, ...options.plugins]
  const { metafile, outputFiles } = await build({ ...options, plugins, footer: {}, write: false, metafile: true })
  const [{ exports }] = Object.values(metafile.outputs)
  return {
    exports,
    sources: Object.keys(metafile.inputs),
    code: outputFiles[0].text,
  }
}

/** Compiles a deferred module, with `main:<source or built-in>` in place of each import that the main file serves. */
function compileDeferred(name, options, mainSources) {
  return compile({ ...options, entryPoints: [DEFERRED[name]] }, imported => {
    const isBuiltIn = imported.path.startsWith('node:') && imported.kind === 'import-statement'
    const key = isBuiltIn ? imported.path : mainSources.find(source => isSource(source, imported))
    return key ? { path: `main:${key}`, external: true } : undefined
  })
}

/** The names that an ES module's code imports from each `main:` path. */
function importsIn(code) {
  const imports = new Map()
  for (const [, clause = '', key] of code.matchAll(/^import (?:([^;]*?) from )?"main:(.*?)";/gm))
    imports.set(key, new Set([...(imports.get(key) ?? []), ...(clause.match(/(?<!\bas )\b(?!as\b)\w+/g) ?? [])]))
  return imports
}

/** How the main file imports one module, and the value that it passes on for it. */
function passing(key, names, serial, format) {
  // A built-in is passed whole, so that a test's patch of it is still seen.
  if (key.startsWith('node:') && format === 'cjs') return { statement: '', value: `require('${key}')` }
  if (key.startsWith('node:')) return { statement: `import builtIn${serial} from '${key}'`, value: `builtIn${serial}` }
  for (const name of names)
    if (read(key).includes(`export let ${name}`))
      throw new Error(`a deferred module cannot see ${name} change (${key})`)
  const list = separator => [...names].map(name => `${name}${separator}${name}_${serial}`).join(', ')
  return { statement: `import { ${list(' as ')} } from './${key}'`, value: `{ ${list(': ')} }` }
}

/** What the main file has in place of a deferred module. */
function standIn(name, { code, exports }, format) {
  for (const exported of exports)
    if (!code.includes(`function ${exported}(`)) throw new Error(`${DEFERRED[name]} may export only functions`)
  const imports = [...importsIn(code)].map(([key, names], serial) => ({ key, ...passing(key, names, serial, format) }))
  return [
    ...imports.map(({ statement }) => statement),
    "import loaders from 'loaders'",
    `const main = () => ({\n${imports.map(({ key, value }) => `'${key}': ${value}`).join(',\n')}\n})`,
    'let loaded',
    `const load = () => (loaded ??= loaders['${name}']()(main(), {}))`,
    ...exports.map(exported => `export function ${exported}(...args) { return load().${exported}(...args) }`),
  ].join('\n')
}

async function buildDeferred(name, options, mainSources) {
  const { code } = await compileDeferred(name, { ...options, format: 'cjs' }, mainSources)
  write(
    `${options.outdir}/${name}.cjs`,
    'module.exports = (function (main, module) {',
    code.replace(/require\("main:(.*?)"\)/g, 'main["$1"]'),
    'return module.exports;\n});',
  )
  return standIn(name, await compileDeferred(name, { ...options, format: 'esm' }, mainSources), options.format)
}

/** A plugin that serves the loaders. `path` leads to them from an ES module; CommonJS has them inline. */
export const loadersAt = path => ({
  name: 'loaders',
  setup({ onResolve, onLoad, initialOptions: { format } }) {
    const inline = { loaders: LOADERS, picomatch: "import loaders from 'loaders'\nexport default loaders.picomatch" }
    onResolve({ filter: /^loaders$/ }, () =>
      format === 'esm' ? { path, external: true } : { path: 'loaders', namespace: 'inline' },
    )
    if (format === 'esm') onResolve({ filter: /\/picomatch\.cjs$/ }, () => ({ path: 'picomatch', namespace: 'inline' }))
    onResolve({ filter: /./, namespace: 'inline' }, ({ path }) => ({ path, external: true }))
    onLoad({ filter: /./, namespace: 'inline' }, ({ path }) => ({ contents: inline[path] }))
  },
})

/** As esbuild's `build`, for the library's main file. */
export async function buildWithDeferred(options) {
  const { sources } = await compile(options, imported => deferredName(imported) && { external: true })
  const standIns = {
    name: 'deferred',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^\./ }, imported => {
        const path = deferredName(imported)
        return path && { path, namespace: 'deferred' }
      })
      onLoad({ filter: /./, namespace: 'deferred' }, async ({ path }) => ({
        contents: await buildDeferred(path, options, sources),
        resolveDir: inRoot(),
      }))
    },
  }
  if (options.format === 'esm') write(`${options.outdir}/loaders.cjs`, LOADERS)
  const plugins = [standIns, ...options.plugins]
  const { outputFiles } = await build({ ...options, plugins, write: false })
  write(`${options.outdir}/index.js`, await compact(outputFiles[0].text, options.target))
}
