// esbuild bundles each top-level `const` and class as a `var`. V8 loads and checks one of those at every use, where it
// compiles a `const` into the code, and that makes a loop over a table several times as fast.
import { transform } from 'esbuild'

/** A bundle that is not minified, with `const` for each top-level variable that is never assigned again. */
export async function withConstants(code) {
  const lines = code.split('\n')
  const constant = lines.map(line => line.replace(/^var (?=[^;]* = )/, 'const '))
  const { warnings } = await transform(constant.join('\n'), { logLevel: 'silent', logLimit: 0 })
  for (const { id, notes } of warnings) {
    const index = id === 'assign-to-constant' && notes[0].location.line - 1
    if (index !== false) constant[index] = lines[index]
  }
  return constant.join('\n')
}
