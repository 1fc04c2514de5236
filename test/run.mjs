// Runs every test file here, or those whose paths hold one of the arguments: npm test -- files slack
import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import { testFiles } from './support/test-files.mjs'

const cwd = fileURLToPath(new URL('.', import.meta.url))
const files = testFiles(cwd)
if (files.length === 0) throw new Error('no test file matches')
const args = ['--test', '--test-reporter=spec', '--test-concurrency=2', ...files]
process.exit(spawnSync(process.execPath, args, { cwd, stdio: 'inherit' }).status ?? 1)
