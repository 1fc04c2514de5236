// Runs every test file here, or those whose names hold one of the arguments: npm test -- files slack
import { spawnSync } from 'node:child_process'
import { readdirSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

const cwd = fileURLToPath(new URL('.', import.meta.url))
const wanted = process.argv.slice(2)
const files = readdirSync(cwd).filter(
  file => file.endsWith('.test.mjs') && (wanted.length === 0 || wanted.some(part => file.includes(part))),
)
const args = ['--test', '--test-reporter=spec', '--test-concurrency=2', ...files]
process.exit(spawnSync(process.execPath, args, { cwd, stdio: 'inherit' }).status ?? 1)
