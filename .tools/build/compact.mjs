// The last step for the library's main file, which makes it quicker both to load and to run.
import { transform } from 'esbuild'

/** The last is the list of a CommonJS module's exports, which Node reads and never runs. */
const IMPORT_OR_EXPORT = /^(?:import |export |0 && \(module\.exports = )[^;]*;$/gm

/**
 * Less text loads faster, so local names are shortened. Those of functions and classes stay and lines stay short, for
 * stack traces, profiles and Node's report of a crash. esbuild keeps top-level names only in what is no ES module.
 */
export async function compact(bundle, target) {
  const statements = bundle.match(IMPORT_OR_EXPORT) ?? []
  const script = await withConstants(withClassNames(bundle.replace(IMPORT_OR_EXPORT, '')))
  const { code } = await transform(script, { minify: true, lineLimit: 120, target })
  return [code, ...statements].join('\n')
}

/** esbuild gives a class that refers to itself a second name, which would be shortened and become its `name`. */
function withClassNames(code) {
  const names = [...code.matchAll(/^var (\w+) = class _\1\b/gm)].map(([, name]) => name)
  const inner = new RegExp(`(= class )?\\b_(${names.join('|')})\\b`, 'g')
  return code.replace(inner, (_, declaration, name) => declaration ?? name)
}

/**
 * esbuild bundles each top-level `const` and class as a `var`. V8 loads and checks one of those at every use, where it
 * compiles a `const` into the code. So each that is never assigned again becomes a `const` once more.
 */
async function withConstants(code) {
  const lines = code.split('\n')
  const constant = lines.map(line => line.replace(/^var (?=[^;]* = )/, 'const '))
  const { warnings } = await transform(constant.join('\n'), { logLevel: 'silent', logLimit: 0 })
  for (const { notes } of warnings.filter(({ id }) => id === 'assign-to-constant')) {
    const index = notes[0].location.line - 1
    constant[index] = lines[index]
  }
  return constant.join('\n')
}
