import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const TESTS = fileURLToPath(new URL('..', import.meta.url))

function suiteOf(path) {
  if (path.startsWith('receivers/real/')) return 'receivers'
  return path.startsWith('compat/') || path.endsWith('.compat.test.mjs') ? 'compat' : 'quick'
}

function filesIn(folder) {
  return readdirSync(TESTS + folder, { withFileTypes: true }).flatMap(entry => {
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : filesIn(`${folder}${entry.name}/`)
    return entry.name.endsWith('.test.mjs') ? [folder + entry.name] : []
  })
}

/** A suite's files, by their paths in test/. With arguments on the command line, those whose paths hold one. */
export function testFiles(suite) {
  const wanted = process.argv.slice(2)
  const named = filesIn('').filter(path => wanted.length === 0 || wanted.some(part => path.includes(part)))
  const files = named.filter(path => suiteOf(path) === suite)
  if (files.length > 0) return files
  throw new Error(
    named.length > 0
      ? `${named[0]} is for npm run test:${suiteOf(named[0])}`.replace(':quick', '')
      : 'no test file matches',
  )
}

/** Runs them, and exits. */
export function runTests(files, { concurrency = 2, env = process.env } = {}) {
  const args = ['--test', '--test-reporter=spec', `--test-concurrency=${concurrency}`, ...files]
  process.exit(spawnSync(process.execPath, args, { cwd: TESTS, env, stdio: 'inherit' }).status ?? 1)
}
