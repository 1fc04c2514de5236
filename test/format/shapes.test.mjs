import assert from 'node:assert/strict'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { test } from 'node:test'
import { ecsFormat } from '@elastic/ecs-pino-format'
import Logger from 'nlogs'
import pino from 'pino'
import { node, ROOT } from '../support/app.mjs'
import { recordLines } from '../support/recorder.mjs'

const IDS = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8) }
const ISO = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/
const error = new TypeError('boom')
const logger = new Logger('db')

function written(options, log) {
  const lines = recordLines({ formatter: 'json', service: 'shop', ...options })
  Logger.run(IDS, log)
  return lines
}

const parsed = (options, log) => JSON.parse(written(options, log)[0])
const sample = json =>
  `${written({ json }, () => [logger.debug('quiet'), logger.log(42), logger.warn('slow', { ms: 7 }), logger.error('failed', error)]).join('\n')}\n`
const tool = async (path, args, input) =>
  (await node([join(ROOT, 'test/node_modules', path), ...args], { input })).stdout

test('nlogs: message, meta and details', () => {
  const { meta, ...rest } = parsed({ project: 'mall' }, () => logger.info('hi', { a: 1 }))
  assert.deepEqual(rest, { message: 'hi', details: { a: 1 } })
  assert.match(meta.timestamp, ISO)
  assert.deepEqual(meta, {
    timestamp: meta.timestamp,
    level: 'info',
    category: 'db',
    project: 'mall',
    service: 'shop',
    hostname: hostname(),
    pid: process.pid,
    ...IDS,
  })
})

test('flat starts with what Lambda filters on, and a colliding detail moves aside', () => {
  const line = parsed({ json: 'flat' }, () =>
    logger.warn('hi', { level: 'mine', _level: 'also mine', message: 1, nested: { level: 2 } }),
  )
  assert.deepEqual(Object.keys(line).slice(0, 3), ['timestamp', 'level', 'message'])
  assert.match(line.timestamp, ISO)
  assert.deepEqual(
    [line.level, line.message, line._level, line.__level, line._message, line.nested],
    ['warn', 'hi', 'also mine', 'mine', 1, { level: 2 }],
  )
})

test('pino-pretty renders and filters the pino shape', async () => {
  const text = await tool('pino-pretty/bin.js', ['--minimumLevel', 'info', '--no-colorize'], sample('pino'))
  assert.deepEqual(
    text.match(/[A-Z]+ \(\d+\): \w+/g),
    ['INFO (P): 42', 'WARN (P): slow', 'ERROR (P): failed'].map(line => line.replace('(P)', `(${process.pid})`)),
  )
  assert.match(text, /"type": "TypeError"[\s\S]*at .*shapes\.test/)
})

test('the bunyan CLI accepts, renders and filters the bunyan shape', async () => {
  const text = await tool('bunyan/bin/bunyan', ['--strict', '-l', 'info', '--no-color'], sample('bunyan'))
  assert.deepEqual(
    text.match(/[A-Z]+: shop\/db\/\d+ on \S+ \w+/g).map(line => line.replace(/:.* /, ' ')),
    ['INFO 42', 'WARN slow', 'ERROR failed'],
  )
  assert.match(text, /\n {4}TypeError: boom\n/)
})

test('ecs agrees with @elastic/ecs-pino-format', () => {
  let theirs
  pino(ecsFormat({ serviceName: 'shop', apmIntegration: false }), { write: line => (theirs = JSON.parse(line)) }).error(
    { err: error, a: 1 },
    'failed',
  )
  const ours = parsed({ json: 'ecs' }, () => logger.error('failed', error, { a: 1, host: 'db-1' }))
  const { '@timestamp': _, 'event.dataset': __, ...expected } = theirs
  for (const [key, value] of Object.entries(expected)) assert.deepEqual(ours[key], value, key)
  assert.deepEqual(Object.keys(ours).slice(0, 3), ['@timestamp', 'log.level', 'message'])
  assert.deepEqual([ours['trace.id'], ours['log.logger'], ours._host], [IDS.traceId, 'db', 'db-1'])
})

test("gcp uses Cloud Logging's severities and special keys", () => {
  const levels = ['trace', 'debug', 'log', 'info', 'warn', 'audit', 'error', 'fatal']
  const lines = written({ json: 'gcp', customLevels: { audit: 45 }, source: true }, () =>
    levels.map(level => logger.at(level)('x', error)),
  ).map(line => JSON.parse(line))
  assert.deepEqual(
    lines.map(line => line.severity),
    ['DEBUG', 'DEBUG', 'INFO', 'INFO', 'WARNING', 'WARNING', 'ERROR', 'CRITICAL'],
  )
  const special = key => lines[0][`logging.googleapis.com/${key}`]
  assert.deepEqual([special('trace'), special('spanId'), lines[0].stack_trace], [IDS.traceId, IDS.spanId, error.stack])
  assert.match(lines[0].time, ISO)
  assert.match(special('sourceLocation').file, /shapes\.test\.mjs$/)
})

test('NLOGS_FIELDS renames and drops core fields in any shape', () => {
  process.env.NLOGS_FIELDS = 'message=msg, -pid, timestamp=ts'
  const nested = parsed({}, () => logger.info('hi'))
  assert.deepEqual(
    [nested.msg, 'message' in nested, 'pid' in nested.meta, typeof nested.meta.ts],
    ['hi', false, false, 'string'],
  )
  const flat = parsed({ json: 'flat' }, () => logger.info('hi', { msg: 'mine', pid: 'mine', message: 'mine' }))
  assert.deepEqual([flat.msg, flat._msg, flat.pid, flat.message], ['hi', 'mine', 'mine', 'mine'])
})
