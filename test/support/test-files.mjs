import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { join } from 'node:path'

/** The last two are suites with commands of their own. */
const SKIPPED = ['node_modules', 'compat', 'real']

function testFiles(root, folder = '') {
  const wanted = process.argv.slice(2)
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap(entry => {
    const path = join(folder, entry.name)
    if (entry.isDirectory()) return SKIPPED.includes(entry.name) ? [] : testFiles(root, path)
    return path.endsWith('.test.mjs') && (wanted.length === 0 || wanted.some(part => path.includes(part))) ? [path] : []
  })
}

/** Runs the test files in and below a folder, and exits. With arguments, it runs those whose paths hold one. */
export function runTests(cwd, env = process.env) {
  const files = testFiles(cwd)
  if (files.length === 0) throw new Error('no test file matches')
  const args = ['--test', '--test-reporter=spec', '--test-concurrency=2', ...files]
  process.exit(spawnSync(process.execPath, args, { cwd, env, stdio: 'inherit' }).status ?? 1)
}
