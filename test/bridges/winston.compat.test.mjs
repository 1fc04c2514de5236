import assert from 'node:assert/strict'
import { test } from 'node:test'
import { app, bare, brief } from './captured.mjs'

const HEAD = `import winston from 'winston'
  const { format, transports } = winston
  const create = (format, options) => winston.createLogger({ format, transports: [new transports.Console()], ...options })\n`

test('a line is written once, and only what is bound names it', async () => {
  const { ours, others, warnings } = await app(`${HEAD}
    const log = create(format.combine(format.timestamp(), format.splat(), format.json()), { defaultMeta: { shop: 7 } })
    log.info('paid %s', 'ann')
    log.warn('hello', { name: 'ann', password: 'S3', id: 2n ** 63n })
    log.child({ module: 'db' }).child({ pool: 1 }).log({ level: 'error', message: 'down', module: 'other' })
    log.info({ a: 1 })
    log.debug('hidden')
    create(format.combine(format.label({ label: 'mail' }), format.json())).info('sent')
    winston.add(new transports.Stream({ stream: process.stderr }))
    winston.info('default')`)
  assert.deepEqual(ours.map(brief), [
    ['info', 'winston', 'paid ann', { shop: 7 }],
    ['warn', 'winston', 'hello', { shop: 7, name: 'ann', password: '[Redacted]', id: '9223372036854775808' }],
    ['error', 'db', 'down', { shop: 7, pool: 1, module: 'other' }],
    ['info', 'winston', '', { shop: 7, a: 1 }],
    ['info', 'mail', 'sent', {}],
    ['info', 'winston', 'default', {}],
  ])
  assert.deepEqual([others, warnings], [[], []])
})

test('beside a slow File transport each line has its own run, and the file is unchanged', async () => {
  const code = `${HEAD}import Logger from 'nlogs'
    const log = create(format.json(), { defaultMeta: { component: 'db' } })
    log.add(new transports.File({ filename: 'app.log' }))
    await Promise.all(Array.from({ length: 200 }, (_, n) => Logger.run('id' + n, async () => {
      for (let i = 0; i < 10; i++) await log.info('id' + n, { padding: 'x'.repeat(500) })
      if (log.isDebugEnabled()) log.debug('id' + n)
    })))`
  const [plain, { ours, others, file }] = await Promise.all([
    bare(code, { env: { NLOGS_CAPTURE: 'off' } }),
    app(code, { env: { NLOGS_LEVEL: 'db=debug' } }),
  ])
  assert.deepEqual([ours.length, ours.filter(({ meta, message }) => meta.traceId !== message), others], [2200, [], []])
  assert.equal(file('app.log'), plain.file('app.log'))
  assert.equal(plain.others.length, 2000)
})

test('a text format gives its message and the fields that it shows', async () => {
  const { ours, others } = await app(`${HEAD}
    const stamped = print => format.combine(format.colorize({ all: true }), format.timestamp(), format.printf(print))
    create(format.combine(format.colorize(), format.simple())).info('one', { user: { name: 'a "b"', tags: ['x', 2] } })
    create(stamped(info => info.timestamp + ' [' + info.level + ']: ' + info.message + ' ' + info.order)).info('two', { order: 7, iban: 'X1' })
    create(stamped(info => info.timestamp + ' ' + info.level + ': (worker 3) ' + info.message)).info('three')
    create(format.cli()).warn('four')
    create(format.printf(info => '[' + info.level.toUpperCase() + '] ' + info.message)).error('server error')
    create(format.prettyPrint()).info('five', { a: 1 })
    create(format.logstash()).info('six')`)
  assert.deepEqual(ours.map(brief), [
    ['info', 'winston', 'one', { user: { name: 'a "b"', tags: ['x', 2] } }],
    ['info', 'winston', 'two', { order: 7 }],
    ['info', 'winston', 'three', { _text: '(worker 3)' }],
    ['warn', 'winston', 'four', {}],
    ['error', 'winston', 'server error', {}],
    ['info', 'winston', 'five', { a: 1 }],
    ['info', 'winston', 'six', { '@fields': { level: 'info' } }],
  ])
  assert.deepEqual(others, [])
})

test("nothing that winston's formats hid comes out", async () => {
  const { ours, text } = await app(
    `${HEAD}
    const hide = value => (typeof value === 'string' ? value.replaceAll('HIDDEN', 'x') : value)
    const masks = format(info => Object.assign(info, { message: hide(info.message), stack: hide(info.stack), iban: undefined }))
    const error = () => new Error('a HIDDEN', { cause: new Error('b HIDDEN') })
    create(format.combine(masks(), format.json())).debug('a HIDDEN', { iban: 'HIDDEN' })
    create(format.combine(format.errors({ stack: true }), masks(), format.json())).error(error())
    create(format.json({ replacer: (key, value) => hide(value) })).error('failed', { error: error() })
    create(format.printf(info => hide(info.message + JSON.stringify(info)))).error('failed', error())
    for (const transport of [new transports.Console({ format: format.combine(masks(), format.json()) }),
      new transports.File({ filename: 'app.log', format: format.combine(masks(), format.json()) })])
      create(format.json(), { transports: [transport] }).info('a HIDDEN', { iban: 'HIDDEN' })
    const only = change => format.combine(format(info => (change(info), info))(), format.json())
    create(only(info => delete info.cause)).error(new Error('safe', { cause: new Error('HIDDEN') }))
    create(only(info => (info.message = hide(info.message)))).error(error())
    create(only(info => info.isPrivate && (info.message = 'x'))).error('failed', { err: error(), isPrivate: true })
    create(format.printf(info => info.message)).error(new Error('safe', { cause: new Error('HIDDEN') }))
    create(format(() => false)()).info('HIDDEN')
    create(format.json(), { transports: [new transports.Console({ format: format(() => false)() })] }).info('HIDDEN')
    create(format.json(), { silent: true }).info('HIDDEN')`,
    { env: { NLOGS_LEVEL: 'debug' } },
  )
  assert.equal(ours.length, 10)
  assert.doesNotMatch(text, /HIDDEN/)
})

test('an error keeps its class, stack and cause, however it is passed', async () => {
  const { ours } = await app(`${HEAD}
    class Declined extends Error {}
    const error = () => new Declined('no money', { cause: new TypeError('down') })
    for (const log of [create(format.json()), create(format.combine(format.errors({ stack: true }), format.json())).child({ a: 1 }), create(format.simple())]) {
      log.error(error())
      log.error('failed:', error())
      log.error('failed', { error: error() })
      log.error('failed', { err: error() })
    }`)
  assert.equal(ours.length, 12)
  for (const [index, { message, details }] of ours.entries()) {
    const { error, a: _, ...rest } = details
    assert.equal(message, ['no money', 'failed: no money', 'failed', 'failed'][index % 4])
    assert.deepEqual(
      [error.type, error.message, error.cause.name, error.cause.message, rest],
      ['Declined', 'no money', 'TypeError', 'down', {}],
    )
    assert.match(error.stack, /^Error: no money\n {4}at /)
  }
})

test("levels keep winston's order, and a transport's level counts", async () => {
  const { others } = await app(
    `${HEAD}
    const log = create(format.json(), { level: 'silly' })
    for (const level of ['silly', 'debug', 'verbose', 'http', 'info']) log[level](level)
    const syslog = create(format.json(), { levels: winston.config.syslog.levels })
    for (const level of ['debug', 'notice', 'warning', 'crit']) syslog[level](level)
    create(format.json(), { transports: [new transports.Console({ level: 'error' })] }).warn('hidden')
    create(format.json(), { transports: [new transports.Console({ silent: true })] }).error('hidden')`,
    { env: { NLOGS_JSON: 'pino' } },
  )
  assert.deepEqual(
    others
      .map(line => JSON.parse(line))
      .map(({ level, msg }) => `${msg} ${level}`)
      .join(', '),
    'silly 10, debug 20, verbose 23, http 27, info 30, notice 35, warning 40, crit 60',
  )
})

test('a logger and a child made before nlogs are captured, from CommonJS', async () => {
  const { ours, others } = await app(
    `const winston = require('winston')
    const log = winston.createLogger({ transports: [new winston.transports.Console()] }).child({ name: 'db' })
    require('nlogs')
    log.info('one')`,
    { name: 'app.cjs', nodeArgs: [] },
  )
  assert.deepEqual([ours.map(brief), others], [[['info', 'db', 'one', {}]], []])
})

test('winston 2 warns once and logs as it did', async () => {
  const { ours, others, warnings } = await app(
    `import winston from 'winston2'\nwinston.info('one')\nwinston.info('two')`,
  )
  assert.deepEqual([ours, others, warnings.length], [[], ['info: one', 'info: two'], 1])
  assert.match(warnings[0], /^winston before 3\.2 cannot be captured/)
})

test('a crash that exceptionHandlers would print is written by nlogs', async () => {
  const { ours, others } = await app(
    `${HEAD}
    create(format.json(), { exitOnError: false, transports: [new transports.File({ filename: 'app.log' })], exceptionHandlers: [new transports.Console()] }).info('up')
    setTimeout(() => { throw new RangeError('boom') })`,
    { nodeArgs: ['--import', 'nlogs'] },
  )
  assert.deepEqual([ours.map(({ details }) => details.error?.name), others], [[undefined, 'RangeError'], []])
})
