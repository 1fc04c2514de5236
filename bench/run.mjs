// npm run bench -- [--full] [--only default,viewer] [--node path/to/another/node]
import { execFileSync } from 'node:child_process'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { here } from './measure.mjs'
import { machine, writePage } from './page.mjs'
import { EFFORT, runSuite } from './sampling.mjs'
import { SUITES } from './suites.mjs'
import { suiteTable, targetTable } from './tables.mjs'

const { values: flags } = parseArgs({
  options: { full: { type: 'boolean' }, only: { type: 'string' }, node: { type: 'string', multiple: true } },
})
const suites = SUITES.filter(({ name }) => !flags.only || flags.only.split(',').includes(name))
if (suites.length === 0) {
  console.error(`--only takes some of: ${SUITES.map(({ name }) => name).join(',')}`)
  process.exit(2)
}

console.log(machine())
const runs = []
for (const binary of [process.execPath, ...(flags.node ?? []).map(path => resolve(path))]) {
  const version = execFileSync(binary, ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim()
  const results = []
  for (const suite of suites) {
    results.push(await runSuite(suite, [binary], flags.full))
    console.log(`\n${suite.title}, Node ${version}\n${suiteTable(results.at(-1))}`)
  }
  runs.push({ version, results })
}
console.log(`\n${targetTable(runs)}`)

if (!flags.only) {
  const folder = here(flags.full ? '../docs' : 'results')
  const command = ['npm run bench', ...(process.argv.length > 2 ? ['--', ...process.argv.slice(2)] : [])].join(' ')
  writePage(folder, runs, { command, ...EFFORT[flags.full ? 'full' : 'quick'] })
  console.log(`\nWritten to ${folder}/performance.md`)
}
