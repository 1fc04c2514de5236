// What every part of the build knows. The `exports` of package.json say what is built for which platform.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const inRoot = (...path) => join(fileURLToPath(new URL('../..', import.meta.url)), ...path)
export const read = path => readFileSync(inRoot(path), 'utf8')

export function write(path, ...lines) {
  mkdirSync(dirname(inRoot(path)), { recursive: true })
  writeFileSync(inRoot(path), `${lines.join('\n')}\n`)
}

const manifest = JSON.parse(read('package.json'))

/** The subpaths that are exported from `dist/<folder>`, each with its source. */
export function subpathsIn(folder) {
  return Object.entries(manifest.exports)
    .filter(([, targets]) => JSON.stringify(targets).includes(`./dist/${folder}/`))
    .flatMap(([subpath]) =>
      ['adapters', 'plugins'].map(kind => ({ name: subpath.slice(2), source: `src/${kind}/${subpath.slice(2)}.ts` })),
    )
    .filter(({ source }) => existsSync(inRoot(source)))
    .map(subpath => ({ ...subpath, hasDefault: /^export default\b|\bas default\b/m.test(read(subpath.source)) }))
}

/** esbuild's options. Copies that are built for the same `platform` share their state. */
export const optionsFor = platform => ({
  absWorkingDir: inRoot(),
  bundle: true,
  target: 'es2022',
  external: ['picomatch', 'ms'],
  // The second is left for the app's bundler to fill in.
  define: {
    NLOGS_BUILD: JSON.stringify(`nlogs@${manifest.version}/${platform}`),
    'process.env.NODE_ENV': 'process.env.NODE_ENV',
  },
  logLevel: 'warning',
})

/** Makes the default export of `exports` the module's value, so that `require` gives it with the rest as its members. */
export const defaultAsValue = exports =>
  `module.exports = Object.defineProperty(Object.assign(${exports}.default, ${exports}), '__esModule', { value: true });`
