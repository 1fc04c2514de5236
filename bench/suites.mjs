// The comparisons. A suite is a table of contenders (rows) and workloads (columns). `open` starts a contender, which
// then runs in slices, by turns with the others; `measure` gives a cell one whole sample. `ratios` gives the suite's
// rows of the performance page, from the cells that `at` looks up. A suite whose `prepare` fails is left out.
import { spawnSync } from 'node:child_process'
import { buildCollector, openShipper } from './collector.mjs'
import { measureStart, measureViewer, openCase } from './measure.mjs'
import { sampleLog } from './sample-log.mjs'
import { ratio } from './sampling.mjs'
import { BASIC_SHAPES, SHAPES } from './workloads.mjs'

const BASIC = Object.keys(BASIC_SHAPES)
const PINO_BUFFERED = ['pino, 4 KiB sync', 'pino, 4 KiB async']
const OTHERS = ['winston', 'bunyan', 'LogTape', 'tslog', 'evlog', 'debug', 'console.log']
const VIEWERS = {
  nlogs: '../dist/cli.js',
  'pino-pretty': 'node_modules/pino-pretty/bin.js',
  bunyan: 'node_modules/bunyan/bin/bunyan',
}
const GROWTH = { fields: 10, depth: 10, rules: 1000, loggers: 500, 'worst-case text': 100 }
const WITH_GC = ['--expose-gc', '--min-semi-space-size=64', '--max-semi-space-size=64']
const ON_ONE_CORE = spawnSync('taskset', ['-c', '0', 'true']).status === 0 ? ['taskset', '-c', '0'] : []

const geometricMean = values => Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length)
const lines = (node, contender) => openCase(node, 'lines', { contender })
const speedUps = (at, ours, theirs, columns) => columns.map(column => ratio(at(theirs, column), at(ours, column)))
const mean = (...args) => geometricMean(speedUps(...args))

export const SUITES = [
  {
    name: 'calls',
    unit: 'ns a line',
    rows: ['nlogs', 'pino sync', 'nlogs, buffered', ...PINO_BUFFERED],
    columns: Object.keys(SHAPES),
    sharesProcess: true,
    open: lines,
    ratios(at, columns) {
      const shapes = columns.map(column => ({
        name: column[0].toUpperCase() + column.slice(1),
        against: 'pino',
        value: ratio(at('pino sync', column), at('nlogs', column)),
        buffered: Math.min(...PINO_BUFFERED.map(row => ratio(at(row, column), at('nlogs, buffered', column)))),
      }))
      const [value, buffered] = ['value', 'buffered'].map(key => geometricMean(shapes.map(shape => shape[key])))
      return [...shapes, { name: `**Geometric mean of those ${shapes.length}**`, against: 'pino', value, buffered }]
    },
  },
  {
    name: 'shapes',
    unit: 'ns a line',
    rows: ['nlogs, pino shape', 'nlogs, ecs shape', 'pino sync'],
    columns: Object.keys(SHAPES),
    sharesProcess: true,
    open: lines,
    ratios: (at, columns) =>
      ['pino', 'ecs'].map(shape => ({
        name: `The same mean with \`NLOGS_JSON=${shape}\``,
        against: 'pino',
        value: mean(at, `nlogs, ${shape} shape`, 'pino sync', columns),
      })),
  },
  {
    name: 'capture',
    unit: 'ns a line',
    rows: ['pino, captured', 'pino sync'],
    columns: Object.keys(SHAPES),
    sharesProcess: true,
    rounds: { full: 3 },
    open: lines,
    ratios(at, columns) {
      const all = speedUps(at, 'pino, captured', 'pino sync', columns)
      return [
        { name: 'The same mean for pino under `NLOGS_CAPTURE`', against: 'plain pino', value: geometricMean(all) },
        { name: 'The slowest of those calls', against: 'plain pino', value: Math.min(...all) },
      ]
    },
  },
  {
    name: 'server',
    unit: 'ns a request',
    rows: ['nlogs', 'pino-http', 'pino-http, no headers', 'no logger'],
    columns: ['16 connections'],
    length: 4,
    // The compiler shares the one core, and on a slow machine is still at work after the usual warm-up.
    warmUpMs: 5000,
    open: (node, contender) => openCase([...ON_ONE_CORE, ...node], 'server', { contender }),
    ratios: at =>
      ['pino-http, no headers', 'pino-http'].map(against => ({
        name: 'The time that tracing adds to a request',
        against,
        value: ratio(at(against), at('nlogs'), at('no logger')),
      })),
  },
  {
    name: 'start',
    unit: 'ms',
    rows: ['nlogs', 'pino'],
    columns: ['import', 'require'],
    rounds: { quick: 11, full: 41 },
    measure: (node, contender, option) => measureStart(node, { contender, option }),
    ratios: (at, columns) =>
      columns.map(way => ({
        name: `Start-up to the first line, by \`${way}\``,
        against: 'pino',
        value: mean(at, 'nlogs', 'pino', [way]),
      })),
  },
  {
    name: 'scopes',
    unit: 'ns a line',
    rows: ['nlogs', 'pino sync'],
    columns: ['run', 'child'],
    sharesProcess: true,
    open: lines,
    ratios: at => [
      { name: 'In a run', against: 'pino with a mixin', value: mean(at, 'nlogs', 'pino sync', ['run']) },
      { name: '`child()` and one line', against: 'pino', value: mean(at, 'nlogs', 'pino sync', ['child']) },
    ],
  },
  {
    name: 'hidden',
    unit: 'ns a call',
    rows: ['nlogs', 'debug', 'pino'],
    columns: ['1 rule', '100 rules'],
    rounds: { full: 3 },
    open: (node, contender, column) =>
      openCase([...node, ...WITH_GC], 'hidden', { contender, option: Number.parseInt(column, 10) }),
    ratios: (at, columns) =>
      ['pino', 'debug'].map(against => ({
        name: 'A hidden call',
        against,
        value: Math.min(...speedUps(at, 'nlogs', against, columns)),
      })),
  },
  {
    name: 'volume',
    unit: 'ns a call',
    rows: ['written', 'sampled out', 'throttled'],
    columns: ['four fields'],
    open: (node, contender) => openCase(node, 'volume', { contender }),
    ratios: at =>
      ['sampled out', 'throttled'].map(row => ({
        name: `A call that is ${row}`,
        against: 'our written line',
        value: ratio(at('written'), at(row)),
      })),
  },
  {
    name: 'files',
    unit: 'ns a line',
    rows: ['nlogs, files', 'pino.multistream'],
    columns: ['1 file', '10 files'],
    rounds: { full: 3 },
    open: (node, contender, column) =>
      openCase(node, 'lines', { contender, workload: 'four fields', option: Number.parseInt(column, 10) }),
    ratios: (at, columns) =>
      columns.map(column => ({
        name: `Four fields to ${column}`,
        against: 'pino.multistream',
        value: mean(at, 'nlogs, files', 'pino.multistream', [column]),
      })),
  },
  {
    name: 'otlp',
    unit: 'ns of CPU a line',
    rows: ['nlogs, protobuf', 'SDK, protobuf', 'nlogs, JSON', 'SDK, JSON'],
    columns: BASIC,
    sharesProcess: true,
    rounds: { full: 3 },
    length: 2,
    // The compiler's threads count as CPU time, and the code for a request runs only once in 512 lines.
    warmUpMs: 2500,
    prepare: buildCollector,
    open: openShipper,
    ratios: at =>
      ['protobuf', 'JSON'].map(encoding => ({
        name: `The first four shapes to a Collector, in ${encoding}`,
        against: "OpenTelemetry's log SDK",
        value: mean(at, `nlogs, ${encoding}`, `SDK, ${encoding}`, BASIC),
      })),
  },
  {
    name: 'dark',
    unit: 'ns a line',
    rows: ['nlogs, dark', 'pino-pretty'],
    columns: BASIC,
    sharesProcess: true,
    rounds: { full: 3 },
    open: lines,
    ratios: at => [
      {
        name: 'The first four shapes, in colour',
        against: 'pino-pretty',
        value: mean(at, 'nlogs, dark', 'pino-pretty', BASIC),
      },
    ],
  },
  {
    name: 'others',
    unit: 'ns a line',
    rows: ['nlogs', ...OTHERS],
    columns: BASIC,
    sharesProcess: true,
    rounds: { full: 3 },
    open: lines,
    ratios: at =>
      OTHERS.map(against => ({ name: 'The first four shapes', against, value: mean(at, 'nlogs', against, BASIC) })),
  },
  {
    name: 'growth',
    unit: 'ns',
    rows: ['that size', 'ten times it'],
    columns: Object.keys(GROWTH),
    rounds: { full: 3 },
    open: (node, row, workload) =>
      openCase([...node, ...WITH_GC], 'growth', {
        workload,
        option: GROWTH[workload] * (row === 'that size' ? 1 : 10),
      }),
    ratios: (at, columns) =>
      columns.map(column => ({
        name: `Ten times the ${column}`,
        against: 'linear growth',
        value: 10 * ratio(at('that size', column), at('ten times it', column)),
      })),
  },
  {
    name: 'viewer',
    unit: 'ns a line',
    rows: Object.keys(VIEWERS),
    columns: ['40 MB'],
    rounds: { quick: 1, full: 3 },
    async measure(node, row, column) {
      const { file, lines } = await sampleLog(Number.parseInt(column, 10))
      return measureViewer(node, VIEWERS[row], file, lines)
    },
    ratios: at =>
      ['pino-pretty', 'bunyan'].map(against => ({
        name: 'The viewer, showing 40 MB',
        against,
        value: ratio(at(against), at('nlogs')),
      })),
  },
]
