// Times the viewer's searches against grep, jq and another build, and prints a Markdown table.
// node bench/viewer.mjs [--against <other cli.js>] [--megabytes 200] [--shape nlogs] [--rounds 3] [--ten-times]
import { execFileSync, spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeSync } from 'node:fs'
import { cpus, tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'

const { values: options } = parseArgs({
  options: {
    against: { type: 'string' },
    megabytes: { type: 'string', default: '200' },
    shape: { type: 'string', default: 'nlogs' },
    rounds: { type: 'string', default: '3' },
    'ten-times': { type: 'boolean' },
  },
})
const here = path => fileURLToPath(new URL(path, import.meta.url))
const CLI = here('../dist/cli.js')
const scratch = mkdtempSync(join(tmpdir(), 'nlogs-viewer-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
const [log, largeLog, output] = ['app.log', 'large.log', 'output'].map(name => join(scratch, name))

const id = execFileSync(process.execPath, [here('viewer-log.mjs'), log, options.megabytes, options.shape], {
  encoding: 'utf8',
}).trim()

/** grep and jq are given the same question in their own terms, for the default shape. */
const CASES = [
  { name: 'trace <id>', args: ['trace', id], grep: ['-F', id], jq: `select(.meta.traceId == "${id}")` },
  {
    name: '--level error',
    args: ['--level', 'error'],
    grep: ['-E', '"level":"(error|fatal)"'],
    jq: 'select(.meta.level == "error" or .meta.level == "fatal")',
  },
  {
    name: '--grep timeout',
    args: ['--grep', 'timeout'],
    grep: ['-iF', 'timeout'],
    jq: 'select(.message | ascii_downcase | contains("timeout"))',
  },
  {
    name: '--where userId=42',
    args: ['--where', 'userId=42'],
    grep: ['-E', '"userId":42[,}]'],
    jq: 'select(.details.userId == 42)',
  },
  { name: 'the whole file', args: [], jq: '.' },
]

/** Output goes to a file, as grep stops at its first match when it writes to the null device. */
function run(command, args) {
  const fd = openSync(output, 'w')
  const started = performance.now()
  const result = spawnSync(command, args, { stdio: ['ignore', fd, 'inherit', 'pipe'] })
  const seconds = (performance.now() - started) / 1000
  closeSync(fd)
  if (result.error?.code === 'ENOENT') return undefined
  if (result.status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${result.status ?? result.signal}`)
  return { seconds, ...JSON.parse(String(result.output[3]) || '{}') }
}

const viewer = (cli, args) => run(process.execPath, ['--require', here('cases/peak-memory.cjs'), cli, ...args])

function* chunksOf(file) {
  const [fd, buffer] = [openSync(file), Buffer.alloc(1 << 20)]
  for (let length = readSync(fd, buffer); length > 0; length = readSync(fd, buffer)) yield buffer.subarray(0, length)
  closeSync(fd)
}

/** The hash of the last run's output, and its number of lines. */
function written() {
  const hash = createHash('sha1')
  let lines = 0
  for (const chunk of chunksOf(output)) {
    hash.update(chunk)
    for (let at = chunk.indexOf(10); at !== -1; at = chunk.indexOf(10, at + 1)) lines++
  }
  return { hash: hash.digest('hex'), lines }
}

const median = runs => runs.map(({ seconds }) => seconds).sort((a, b) => a - b)[runs.length >> 1]

function measure({ name, args, grep, jq }) {
  const isDefaultShape = options.shape === 'nlogs'
  const recordsOf = cli => viewer(cli, [...args, '--format', 'json', log]) && written()
  const records = recordsOf(CLI)
  const check = (who, isSame) => {
    if (!isSame) throw new Error(`${name}: ${who} gives other records`)
  }
  if (options.against) check('the other build', recordsOf(resolve(options.against)).hash === records.hash)

  const runs = { ours: [], other: [], grep: [], jq: [] }
  for (let round = 0; round < Number(options.rounds); round++) {
    runs.ours.push(viewer(CLI, [...args, log]))
    if (options.against) runs.other.push(viewer(resolve(options.against), [...args, log]))
    // jq takes many seconds, which vary little.
    const tools = isDefaultShape ? { grep, jq: round === 0 && ['-c', jq] } : {}
    for (const [tool, itsArgs] of Object.entries(tools)) {
      const result = itsArgs && run(tool, [...itsArgs, log])
      if (!result) continue
      runs[tool].push(result)
      const { hash, lines } = written()
      check(tool, tool === 'grep' ? hash === records.hash : lines === records.lines)
    }
  }
  const ours = median(runs.ours)
  const cell = theirs =>
    theirs.length === 0 ? '' : `${median(theirs).toFixed(2)} s (${(median(theirs) / ours).toFixed(2)}×)`
  const memory = all => `${Math.round(Math.max(...all.map(({ megabytes }) => megabytes)))} MB`
  return [
    args.length > 0 ? `\`${name}\`` : name,
    records.lines.toLocaleString('en-US'),
    `${ours.toFixed(2)} s`,
    ...(options.against ? [cell(runs.other)] : []),
    cell(runs.grep),
    cell(runs.jq),
    memory(runs.ours),
    ...(options['ten-times'] ? [memory([viewer(CLI, [...args, largeLog])])] : []),
  ]
}

if (options['ten-times']) {
  const fd = openSync(largeLog, 'w')
  for (let copy = 0; copy < 10; copy++) for (const chunk of chunksOf(log)) writeSync(fd, chunk)
  closeSync(fd)
}

const heads = [
  `${options.megabytes} MB`,
  'Records',
  'nlogs',
  ...(options.against ? ['Other build'] : []),
  'grep',
  'jq',
  'Peak memory',
  ...(options['ten-times'] ? ['At ten times the size'] : []),
]
console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}, the ${options.shape} shape.`)
console.log(`Medians of ${options.rounds} whole runs, and one of jq. In brackets, how many times as fast nlogs is.\n`)
const print = row => console.log(`| ${row.join(' | ')} |`)
print(heads)
print(heads.map(() => '---'))
for (const one of CASES) print(measure(one))
