// npm run bench -- [--full] [--only default,viewer] [--node path/to/another/node]
import { execFileSync } from 'node:child_process'
import { resolve } from 'node:path'
import { parseArgs } from 'node:util'
import { here } from './measure.mjs'
import { machine, writePage } from './page.mjs'
import { SUITES } from './suites.mjs'
import { suiteTable, targetTable } from './tables.mjs'

const { values: flags } = parseArgs({ options: { full: { type: 'boolean' }, only: { type: 'string' }, node: { type: 'string', multiple: true } } })
const { rounds, ms } = flags.full ? { rounds: 7, ms: 500 } : { rounds: 3, ms: 150 }
const suites = SUITES.filter(({ name }) => !flags.only || flags.only.split(',').includes(name))
if (suites.length === 0) {
  console.error(`--only takes some of: ${SUITES.map(({ name }) => name).join(',')}`)
  process.exit(2)
}

function summary(samples) {
  const median = key => samples.map(sample => sample[key]).sort((a, b) => a - b)[samples.length >> 1]
  const values = samples.map(({ value }) => value)
  return {
    ...Object.fromEntries(Object.keys(samples[0]).map(key => [key, median(key)])),
    spread: samples.length > 1 ? (Math.max(...values) - Math.min(...values)) / 2 / median('value') : undefined,
    lost: samples.reduce((sum, { lost }) => sum + lost, 0),
  }
}

async function runSuite(suite, binary) {
  const columns = typeof suite.columns === 'function' ? suite.columns({ isFull: flags.full }) : suite.columns
  const samples = new Map()
  // An odd number, so that the median is a measured value.
  const count = Math.floor(rounds * (suite.rounds ?? 1)) | 1
  for (let round = 0; round < count; round++) {
    for (const column of columns) {
      for (const row of round % 2 === 0 ? suite.rows : suite.rows.toReversed()) {
        const sample = await suite.measure({ node: [binary], ms, round }, row, column)
        if (sample) samples.set(`${row}/${column}`, [...(samples.get(`${row}/${column}`) ?? []), sample])
      }
    }
  }
  const at = (row, column) => samples.has(`${row}/${column}`) && summary(samples.get(`${row}/${column}`))
  return { suite, columns, at, targets: suite.targets(at, columns) }
}

console.log(machine())
const runs = []
for (const binary of [process.execPath, ...(flags.node ?? []).map(path => resolve(path))]) {
  const version = execFileSync(binary, ['-p', 'process.versions.node'], { encoding: 'utf8' }).trim()
  const results = []
  for (const suite of suites) {
    results.push(await runSuite(suite, binary))
    console.log(`\n${suite.title}, Node ${version}\n${suiteTable(results.at(-1))}`)
  }
  runs.push({ version, results })
}
console.log(`\n${targetTable(runs)}`)

if (!flags.only) {
  const folder = here(flags.full ? '../docs' : 'results')
  const command = ['npm run bench', ...(process.argv.length > 2 ? ['--', ...process.argv.slice(2)] : [])].join(' ')
  writePage(folder, runs, { command, rounds, ms })
  console.log(`\nWritten to ${folder}/performance.md`)
}
