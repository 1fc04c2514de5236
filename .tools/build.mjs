// Builds dist/: the library and its adapters as ESM and as CommonJS, the browser build, the viewer, and the types.
import { execFileSync } from 'node:child_process'
import { chmodSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const root = fileURLToPath(new URL('..', import.meta.url))
const require = createRequire(import.meta.url)
const manifest = require('../package.json')
/** Each subpath of the package, with its file in src/. */
const SUBPATHS = Object.keys(manifest.exports).flatMap(subpath =>
  ['adapters', 'plugins']
    .map(folder => ({ out: subpath.slice(2), in: `src/${folder}/${subpath.slice(2)}.ts` }))
    .filter(entry => existsSync(join(root, entry.in))),
)
const buildNamed = platform => ({ NLOGS_BUILD: JSON.stringify(`nlogs@${manifest.version}/${platform}`) })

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

/** An ES module has no `require`, so it imports the file that has. */
const picomatchOutside = {
  name: 'picomatch-outside',
  setup({ onResolve, initialOptions: { format, outfile } }) {
    const path = outfile ? './esm/picomatch.cjs' : './picomatch.cjs'
    if (format === 'esm') onResolve({ filter: /\/picomatch\.cjs$/ }, () => ({ path, external: true }))
  },
}

const browserFiles = {
  name: 'browser-files',
  setup({ onResolve }) {
    onResolve({ filter: /^\..*\.c?js$/ }, ({ path, resolveDir }) => {
      const sibling = join(resolveDir, path.replace(/\.c?js$/, '.browser.ts'))
      return existsSync(sibling) ? { path: sibling } : undefined
    })
  },
}

const notice = name => `/*! Includes ${name}:\n\n${readFileSync(join(root, 'node_modules', name, 'license'), 'utf8')}*/`
const common = {
  absWorkingDir: root,
  bundle: true,
  target: 'es2022',
  external: ['picomatch', 'ms'],
  // Lets the build drop supports-color's default export, which probes both streams as it loads.
  pure: ['createSupportsColor'],
  logLevel: 'warning',
}
const node = {
  ...common,
  platform: 'node',
  define: buildNamed('node'),
  plugins: [libraryOutside, supportsColorImports, picomatchOutside],
}
const supportsColor = notice('supports-color')

function nodeBuilds(format) {
  // Jest's CommonJS mode has no `import()`.
  const options = { ...node, format, outdir: `dist/${format}`, supported: { 'dynamic-import': format === 'esm' } }
  // `const Logger = require('nlogs')` works as well as `const { Logger } = require('nlogs')`.
  const callable = `module.exports = Object.defineProperty(Object.assign(Logger, module.exports), '__esModule', { value: true });`
  return [
    build({
      ...options,
      entryPoints: { index: 'src/entry/node.ts' },
      footer: { js: `${format === 'cjs' ? callable : ''}\n${supportsColor}` },
    }),
    build({ ...options, entryPoints: SUBPATHS }),
  ]
}

/** The types of a module whose value is the class, with every export as a member. */
function commonJsTypes() {
  const index = ['api', 'node'].map(name => readFileSync(join(root, `src/entry/${name}.ts`), 'utf8')).join('')
  const exported = [...index.matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) => list.match(/\w+/g))
  const types = new Set(exported.filter(name => /^[A-Z]/.test(name)))
  return [
    "import * as all from './types/entry/node.js'",
    'declare const nlogs: typeof all.Logger & typeof all',
    'type nlogs = all.Logger',
    'declare namespace nlogs {',
    ...[...types].map(name => `  export type ${name} = all.${name}`),
    '}',
    'export = nlogs\n',
  ].join('\n')
}

rmSync(join(root, 'dist'), { recursive: true, force: true })
await Promise.all([
  ...nodeBuilds('esm'),
  ...nodeBuilds('cjs'),
  build({ ...node, format: 'cjs', entryPoints: ['src/platform/picomatch.cts'], outfile: 'dist/esm/picomatch.cjs' }),
  build({
    ...node,
    format: 'esm',
    entryPoints: ['src/entry/cli.ts'],
    outfile: 'dist/cli.js',
    banner: { js: '#!/usr/bin/env node' },
    footer: { js: supportsColor },
  }),
  build({
    ...common,
    format: 'esm',
    entryPoints: ['src/entry/browser.ts'],
    define: buildNamed('browser'),
    outfile: 'dist/browser.js',
    plugins: [browserFiles],
  }),
])
chmodSync(join(root, 'dist/cli.js'), 0o755)

const tsc = [require.resolve('typescript/bin/tsc'), '--emitDeclarationOnly', '--outDir', 'dist/esm/types']
execFileSync(process.execPath, tsc, { cwd: root, stdio: 'inherit' })
rmSync(join(root, 'dist/esm/types/cli'), { recursive: true })
cpSync(join(root, 'dist/esm/types'), join(root, 'dist/cjs/types'), { recursive: true })
for (const format of ['esm', 'cjs']) {
  for (const entry of SUBPATHS)
    writeFileSync(
      join(root, `dist/${format}/${entry.out}.d.ts`),
      `export * from './types/${entry.in.slice(4, -3)}.js'\n`,
    )
}
writeFileSync(
  join(root, 'dist/esm/index.d.ts'),
  "export * from './types/entry/node.js'\nexport { default } from './types/entry/node.js'\n",
)
writeFileSync(join(root, 'dist/cjs/index.d.ts'), commonJsTypes())
writeFileSync(join(root, 'dist/cjs/package.json'), '{ "type": "commonjs" }\n')
