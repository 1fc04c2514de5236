// The comparisons. A suite is a table. `open` starts the contender of a cell, which then runs in slices, by turns with the
// others of its column; `measure` gives a cell one whole sample. `targets` judges the medians, which `at` looks up.
import { measureStart, measureViewer, openCase, openServer } from './measure.mjs'
import { sampleLog } from './sample-log.mjs'
import { ratio } from './sampling.mjs'
import { SHAPES } from './workloads.mjs'

const FOUR = Object.keys(SHAPES)
const PINO_BUFFERED = ['pino, 4 KiB async', 'pino, 4 KiB sync', 'pino, 16 KiB sync', 'pino, 64 KiB sync']
const VIEWERS = {
  nlogs: '../dist/cli.js',
  'pino-pretty': 'node_modules/pino-pretty/bin.js',
  bunyan: 'node_modules/bunyan/bin/bunyan',
}
const GROWTH = { fields: 10, depth: 10, rules: 1000, loggers: 500 }
const WITH_GC = ['--expose-gc', '--min-semi-space-size=64', '--max-semi-space-size=64']

const geometricMean = values => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length)
const atLeast = (name, value, limit, unit = '×') => ({
  name,
  value,
  unit,
  goal: `≥ ${limit}${unit}`,
  isMet: value >= limit,
})
const atMost = (name, value, limit, unit = '×') => ({
  name,
  value,
  unit,
  goal: `≤ ${limit}${unit}`,
  isMet: value <= limit,
})
const lines = (node, contender, workload, option) => openCase(node, 'lines', { contender, workload, option })
const speedUps = (at, ours, theirs, columns) => columns.map(column => ratio(at(theirs, column), at(ours, column)))

/** The length of our line for a message, found from a short run. */
async function messageBytes(node) {
  const ours = await lines(node, 'nlogs', 'message')
  await ours.slice(100)
  const { bytes, lines: count } = await ours.close()
  return Math.round(bytes / count)
}

export const SUITES = [
  {
    name: 'default',
    title: 'Each line written before the call returns',
    unit: 'ns a line',
    rows: ['nlogs', 'nlogs, fileOutput', 'pino sync', 'fs.writeSync'],
    columns: FOUR,
    async open(node, row, column) {
      if (row !== 'fs.writeSync') return lines(node, row, column)
      return column === 'message' ? lines(node, row, column, await messageBytes(node)) : undefined
    },
    targets: at => [
      atLeast(
        'Default mode against pino sync, geometric mean',
        geometricMean(speedUps(at, 'nlogs', 'pino sync', FOUR)),
        1.25,
      ),
      atLeast(
        'Default mode against pino sync, worst of the four',
        Math.min(...speedUps(at, 'nlogs', 'pino sync', FOUR)),
        1,
      ),
      atLeast(
        'fileOutput against pino sync, geometric mean',
        geometricMean(speedUps(at, 'nlogs, fileOutput', 'pino sync', FOUR)),
        1.25,
      ),
      atMost('A message, in times the bare write', ratio(at('nlogs', 'message'), at('fs.writeSync', 'message')), 1.4),
    ],
  },
  {
    name: 'buffered',
    title: 'Buffered',
    unit: 'ns a line',
    rows: ['nlogs, buffered', ...PINO_BUFFERED],
    columns: FOUR,
    open: lines,
    targets(at) {
      const ratios = FOUR.map(column =>
        Math.min(...PINO_BUFFERED.map(row => ratio(at(row, column), at('nlogs, buffered', column)))),
      )
      return [
        atLeast("Buffered against pino's fastest setting for each case, geometric mean", geometricMean(ratios), 2),
      ]
    },
  },
  {
    name: 'others',
    title: 'Other loggers',
    unit: 'ns a line',
    rows: ['nlogs', 'winston', 'bunyan', 'LogTape', 'tslog', 'debug', 'console.log'],
    columns: FOUR,
    rounds: { quick: 1, full: 3 },
    length: 0.5,
    open: lines,
    targets: () => [],
  },
  {
    name: 'run',
    title: 'In a run with three details, ten lines to a run',
    unit: 'ns a line',
    rows: ['nlogs', 'pino, mixin'],
    columns: ['run'],
    open: lines,
    targets: at => [
      atLeast(
        'In a run, against pino with an AsyncLocalStorage mixin',
        ...speedUps(at, 'nlogs', 'pino, mixin', ['run']),
        1.5,
      ),
    ],
  },
  {
    name: 'hidden',
    title: 'A hidden call',
    unit: 'ns a call',
    rows: ['nlogs', 'debug', 'pino'],
    columns: ['1 rule', '100 rules'],
    open: (node, contender, column) =>
      openCase([...node, ...WITH_GC], 'hidden', { contender, option: Number.parseInt(column, 10) }),
    targets: (at, columns) => [
      atLeast(
        'A hidden call against a disabled debug call, worse of 1 and 100 rules',
        Math.min(...speedUps(at, 'nlogs', 'debug', columns)),
        1,
      ),
      atMost('Allocation of a hidden call', Math.max(...columns.map(column => at('nlogs', column).allocated)), 0, ' B'),
    ],
  },
  {
    name: 'child',
    title: 'A child with two fields, and one line',
    unit: 'ns',
    rows: ['nlogs', 'pino sync'],
    columns: ['child'],
    open: lines,
    targets: at => [atLeast('child() and one line, against pino', ...speedUps(at, 'nlogs', 'pino sync', ['child']), 1)],
  },
  {
    name: 'dark',
    title: 'Coloured text',
    unit: 'ns a line',
    rows: ['nlogs, dark', 'pino-pretty'],
    rounds: { quick: 1, full: 3 },
    columns: FOUR,
    open: lines,
    targets: at => [
      atLeast(
        'dark against pino with pino-pretty, geometric mean',
        geometricMean(speedUps(at, 'nlogs, dark', 'pino-pretty', FOUR)),
        3,
      ),
    ],
  },
  {
    name: 'outputs',
    title: 'Several files, four fields',
    unit: 'ns a line',
    rows: ['nlogs, files', 'pino.multistream'],
    columns: ['1 output', '4 outputs', '10 outputs'],
    open: (node, row, column) => lines(node, row, 'four fields', Number.parseInt(column, 10)),
    targets: (at, columns) =>
      columns.map(column =>
        atLeast(`${column} against pino.multistream`, ...speedUps(at, 'nlogs, files', 'pino.multistream', [column]), 1),
      ),
  },
  {
    name: 'start',
    title: 'Import, one logger and one line',
    unit: 'ms',
    rows: ['nlogs', 'pino'],
    columns: ['import', 'require'],
    rounds: { quick: 11, full: 41 },
    measure: (node, contender, option) => measureStart(node, { contender, option }),
    targets: (at, columns) =>
      columns.map(column =>
        atLeast(`Start-up by ${column}, against pino`, ...speedUps(at, 'nlogs', 'pino', [column]), 1),
      ),
  },
  {
    name: 'http',
    title: 'A traced HTTP server, one line a request',
    unit: 'requests a second',
    isRate: true,
    rows: ['nlogs', 'pino-http', 'pino-http, no headers', 'no logger'],
    columns: ['16 connections'],
    length: 4,
    open: (node, contender) => openServer(node, { contender }),
    targets: (at, columns) =>
      ['pino-http', 'pino-http, no headers'].map(row =>
        atLeast(`HTTP server against ${row}`, ...speedUps(at, row, 'nlogs', columns), 1),
      ),
  },
  {
    name: 'growth',
    title: `Growth from ${Object.entries(GROWTH)
      .map(([name, size]) => `${name} ${size}`)
      .join(', ')}`,
    unit: 'ns',
    rows: ['that size', 'ten times it'],
    columns: Object.keys(GROWTH),
    open: (node, row, workload) =>
      openCase([...node, ...WITH_GC], 'growth', {
        workload,
        option: GROWTH[workload] * (row === 'that size' ? 1 : 10),
      }),
    targets: (at, columns) => [
      ...columns.map(column =>
        atMost(`Time for ten times the ${column}`, ...speedUps(at, 'that size', 'ten times it', [column]), 10),
      ),
      atMost(
        'Memory for ten times the size, worst of the four',
        Math.max(...columns.map(column => at('ten times it', column).kept / at('that size', column).kept)),
        10,
      ),
    ],
  },
  {
    name: 'viewer',
    title: 'The viewer',
    unit: 'lines a second',
    isRate: true,
    rows: Object.keys(VIEWERS),
    columns: ({ isFull }) => (isFull ? ['200 MB', '2000 MB'] : ['40 MB']),
    rounds: { quick: 1, full: 3 },
    async measure(node, row, column, round) {
      // pino-pretty takes most of a minute, and is far from the target either way.
      if (row === 'pino-pretty' && round > 0) return undefined
      if (column === '2000 MB' && (row !== 'nlogs' || round > 0)) return undefined
      const { file, lines } = await sampleLog(Number.parseInt(column, 10))
      return measureViewer(node, VIEWERS[row], file, lines)
    },
    targets: (at, columns) => [
      ...['pino-pretty', 'bunyan'].map(row =>
        atLeast(`The viewer against ${row}`, ...speedUps(at, row, 'nlogs', columns.slice(0, 1)), 3),
      ),
      ...columns.map(column => atMost(`The viewer's memory on ${column}`, at('nlogs', column).megabytes, 150, ' MB')),
    ],
  },
]
