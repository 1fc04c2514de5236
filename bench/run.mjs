// npm run bench -- [--full] [--only calls,server] [--node path/to/another/node] [--write]
// --write puts the ratios that were measured into the table of docs/performance.md.
import { execFileSync } from 'node:child_process'
import { readFileSync, writeFileSync } from 'node:fs'
import { cpus, release, type } from 'node:os'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { here } from './measure.mjs'
import { runSuite } from './sampling.mjs'
import { SUITES } from './suites.mjs'
import { ratioTable, suiteTable } from './tables.mjs'

const { values: flags } = parseArgs({
  options: {
    full: { type: 'boolean' },
    write: { type: 'boolean' },
    only: { type: 'string' },
    node: { type: 'string', multiple: true },
  },
})
const chosen = SUITES.filter(({ name }) => !flags.only || flags.only.split(',').includes(name))
if (chosen.length === 0) {
  console.error(`--only takes some of: ${SUITES.map(({ name }) => name).join(',')}`)
  process.exit(2)
}
const suites = chosen.filter(({ prepare }) => prepare?.() ?? true)

const manifest = folder => JSON.parse(readFileSync(here(`${folder}/package.json`), 'utf8'))
const versions = Object.keys(manifest('.').dependencies).map(
  name => `${name} ${manifest(`node_modules/${name}`).version}`,
)
console.log(`${cpus().length} cores of ${cpus()[0].model.trim()}, ${type()} ${release()}. ${versions.join(', ')}.`)

const runs = []
for (const binary of [process.execPath, ...(flags.node ?? []).map(path => resolve(path))]) {
  const version = execFileSync(binary, ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim()
  const results = []
  for (const suite of suites) {
    results.push(await runSuite(suite, [binary], flags.full))
    console.log(`\n${suite.name}, Node ${version}\n${suiteTable(results.at(-1))}`)
  }
  runs.push({ version, results })
}
const table = ratioTable(runs)
console.log(`\n${table.join('\n')}`)

if (flags.write) {
  const page = here('../docs/performance.md')
  const caseOf = row => row.split('|', 3).join()
  const updated = old => {
    const rows = flags.only ? old.trimEnd().split('\n') : table
    if (rows[0] !== table[0]) throw new Error(`the page has other columns: ${rows[0]}`)
    return `${rows.map(row => table.find(fresh => caseOf(fresh) === caseOf(row)) ?? row).join('\n')}\n`
  }
  writeFileSync(page, readFileSync(page, 'utf8').replace(/^\| Case \|.*\n(?:\|.*\n)+/m, updated))
}
