import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { build } from 'esbuild'
import fc from 'fast-check'
import { ROOT } from '../support/app.mjs'
import { app, bare, brief } from './captured.mjs'

const FIXED = 'timestamp: false, base: null'

for (const name of ['pino8', 'pino9', 'pino'])
  describe(name, () => {
    const head = `import pino from '${name}'\n`

    test('a line is written once, with its category, run and redaction', async () => {
      const { ours, others, warnings } = await app(`${head}import Logger from 'nlogs'
        const log = pino()
        Logger.run('abc', () => log.info({ password: 'S3', name: 'ann', level: 3, time: 4, pid: 5 }, '50%s', '%d'))
        log.child({ module: 'db', pool: 1 }).warn({ module: 'other' }, 'slow')
        pino({ name: 'api' }, process.stderr).child({ component: 'x' }).error({ msg: 'in a field' })
        log.debug('hidden')`)
      assert.deepEqual(ours.map(brief), [
        ['info', 'pino', '50%d', { password: '[Redacted]', name: 'ann', level: 3, time: 4, pid: 5 }],
        ['warn', 'db', 'slow', { module: 'other', pool: 1 }],
        ['error', 'api', 'in a field', { component: 'x' }],
      ])
      assert.deepEqual([ours[0].meta.traceId, others, warnings], ['abc', [], []])
    })

    test('a rule reveals hidden lines to nlogs alone, and the file gets what it got', async () => {
      const code = `${head}
        const file = pino.destination({ dest: 'app.log', sync: true })
        const log = pino({ ${FIXED} }, pino.multistream([{ stream: process.stdout }, { stream: file, level: 'trace' }]))
        const db = log.child({ name: 'db' })
        log.debug({ toJSON() { process.exitCode = 9 }, get read() { process.exitCode = 9 } })
        if (db.isLevelEnabled('debug')) db.debug('revealed')
        db.trace('too low')
        db.info('shown')
        log.level = 'debug'
        log.debug('for the file')
        const { trace } = log
        trace('with no this')`
      const [plain, captured] = await Promise.all([bare(code), app(code, { env: { NLOGS_LEVEL: 'db=debug' } })])
      assert.deepEqual([captured.ours.map(({ message }) => message), captured.others], [['revealed', 'shown'], []])
      assert.equal(captured.file('app.log'), plain.file('app.log'))
      assert.match(plain.file('app.log'), /shown.*for the file/s)
    })

    test('pino-pretty, in the process or in a worker, is replaced, and a file target is not', async () => {
      const { ours, others, warnings, file } = await app(
        `${head}import pretty from 'pino-pretty'
        pino(pretty()).info('one')
        pino({ transport: { target: 'pino-pretty' } }).info('two')
        const targets = [{ target: 'pino-pretty', level: 'warn' }, { target: './own.mjs', level: 'info' }]
        const log = pino({ ${FIXED} }, pino.transport({ targets }))
        log.info('three')
        log.warn('four')`,
        {
          files: {
            'own.mjs': `import { createWriteStream } from 'node:fs'\nexport default () => createWriteStream('own.log')`,
          },
        },
      )
      assert.deepEqual([ours.map(({ message }) => message), others, warnings], [['one', 'two', 'four'], [], []])
      assert.equal(file('own.log'), '{"level":30,"msg":"three"}\n{"level":40,"msg":"four"}\n')
    })

    test('destination() needs no capture', async () => {
      const { ours, others } = await app(
        `${head}import { destination } from 'nlogs/pino'
        const options = { name: 'db', messageKey: 'text', errorKey: 'failure', formatters: { level: label => ({ severity: label }) } }
        pino({ ...options, timestamp: pino.stdTimeFunctions.isoTime }, destination()).warn({ failure: new TypeError('boom'), n: 1 }, 'failed')`,
        { env: { NLOGS_CAPTURE: 'off' }, nodeArgs: [] },
      )
      const [[level, category, message, { error, ...rest }]] = ours.map(brief)
      assert.deepEqual(
        [level, category, message, error.name, rest, others],
        ['warn', 'db', 'failed', 'TypeError', { n: 1 }, []],
      )
    })
  })

test("nothing that pino's masks hid comes out, also in revealed lines and errors", async () => {
  const { ours, text } = await app(
    `import pino from 'pino'
    const error = Object.assign(new Error('declined', { cause: new Error('card HIDDEN') }), { iban: 'ALSO' })
    const errSerializer = ({ message }) => ({ message })
    pino({ redact: ['user.iban'] }).debug({ user: { iban: 'ALSO' } })
    pino({ serializers: { user: ({ id }) => id } }).info({ user: { id: 1, iban: 'ALSO' } })
    pino({ serializers: { err: errSerializer } }).info({ err: error })
    pino({ hooks: { logMethod(args, method) { method.call(this, args[0].replace('HIDDEN', 'x')) } } }).debug('a HIDDEN')
    pino({ redact: ['*.iban'], hooks: { streamWrite: line => line.replaceAll('HIDDEN', 'x') } }).info({ err: error, error }, 'HIDDEN')
    pino({ formatters: { log: () => ({}) } }).info({ error }, 'none')`,
    { env: { NLOGS_LEVEL: 'debug' } },
  )
  assert.equal(ours.length, 6)
  assert.doesNotMatch(text, /HIDDEN|ALSO/)
})

test('an error keeps its class, stack, fields and causes', async () => {
  const { ours } = await app(`import pino from 'pino'
    class Declined extends Error {}
    class Refused extends Error {}
    const error = Object.assign(new Declined('no: money', { cause: new Refused('down', { cause: new TypeError('x') }) }), { code: 7 })
    const log = pino()
    log.error(error)
    log.error({ error }, 'under error')
    pino({ nestedKey: 'payload', serializers: { err: pino.stdSerializers.errWithCause } }).error({ err: error }, 'nested')
    log.error({ err: new AggregateError([new RangeError('a')], 'all') })`)
  for (const { details } of ours.slice(0, 3)) {
    const { type, message, code, stack, cause } = details.error
    assert.deepEqual(
      [type, message, code, cause.type, cause.message, cause.cause.name],
      ['Declined', 'no: money', 7, 'Refused', 'down', 'TypeError'],
    )
    assert.match(stack, /^Error: no: money(?:\n {4}at .*)+$/)
    assert.equal(details.err, undefined)
  }
  assert.deepEqual([ours[0].message, ours[3].details.error.errors[0].name], ['no: money', 'RangeError'])
})

test('custom levels keep their rank, and a silent logger stays so', async () => {
  const code = `import pino from 'pino'
    const log = pino({ customLevels: { audit: 45, notice: 35 } })
    log.audit('audit')
    log.notice('notice')
    const syslog = pino({ customLevels: { debug: 1, info: 2, warning: 3, error: 4, crit: 5 }, useOnlyCustomLevels: true })
    syslog.info('info')
    syslog.warning('warning')
    pino({ name: 'off', enabled: false }).fatal('silent')`
  const { others } = await app(code, { env: { NLOGS_LEVEL: 'pino=warn', NLOGS_JSON: 'pino' } })
  assert.deepEqual(
    others.map(line => JSON.parse(line)).map(({ level, msg }) => [level, msg]),
    [
      [45, 'audit'],
      [40, 'warning'],
    ],
  )
})

test('fields arrive as pino wrote them, and 64-bit integers with their digits', async () => {
  const values = fc.sample(fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.double({ noNaN: true, min: -1e15, max: 1e15 })), {
    seed: 22,
    numRuns: 300,
  })
  const rounded = id => String(Number(id)) !== String(id)
  const integers = fc.sample(fc.bigInt({ min: 2n ** 53n, max: 2n ** 64n }).filter(rounded), { seed: 22, numRuns: 50 })
  const { ours } = await app(
    `import pino from 'pino'
    const log = pino()
    for (const value of JSON.parse(${JSON.stringify(JSON.stringify(values))})) log.info({ value, id: '"1234567890123456789' })
    for (const id of [${integers.map(integer => `${integer}n`)}]) log.info({ value: [-id], id })`,
    { env: { NLOGS_REDACT: 'off' } },
  )
  assert.deepEqual(
    ours.map(({ details }) => details),
    [
      ...JSON.parse(JSON.stringify(values)).map(value => ({ value, id: '"1234567890123456789' })),
      ...integers.map(id => ({ value: [`-${id}`], id: `${id}` })),
    ],
  )
})

test('hidden lines are replayed, storms are throttled, and the watched file reveals', async () => {
  const { ours } = await app(
    `import { writeFileSync } from 'node:fs'
    import { setTimeout as sleep } from 'node:timers/promises'
    import Logger from 'nlogs'
    import pino from 'pino'
    const log = pino({ name: 'db' })
    Logger.run(() => log.debug('dropped'))
    Logger.run(() => (log.debug('held'), log.error('failed')))
    for (let i = 0; i < 5; i++) log.info('storm')
    writeFileSync('rules.env', 'NLOGS_LEVEL=db=trace')
    while (!log.isLevelEnabled('trace')) await sleep(20)
    log.trace('revealed')`,
    { env: { NLOGS_REPLAY: '5', NLOGS_THROTTLE: '1/h', NLOGS_WATCH: 'rules.env' }, files: { 'rules.env': '' } },
  )
  assert.deepEqual(
    ours.map(({ message, details }) => [message, details]),
    [
      ['held', { _replayed: true }],
      ['failed', {}],
      ['storm', {}],
      ['storm', { _suppressed: 4 }],
      ['revealed', {}],
    ],
  )
})

test('a logger made before nlogs is captured, from CommonJS, until the setting is taken back', async () => {
  const { ours, others } = await app(
    `const log = require('pino')({ ${FIXED} }, process.stdout).child({ name: 'db' })
    const Logger = require('nlogs')
    Logger.configure({ capture: ['pino'], level: 'debug' })
    log.info('one')
    log.debug('two')
    Logger.configure({ capture: false })
    log.debug('three')
    log.info('four')`,
    { name: 'app.cjs', nodeArgs: [], env: { NLOGS_CAPTURE: undefined } },
  )
  assert.deepEqual(
    [ours.map(({ message }) => message), others],
    [['one', 'two'], ['{"level":30,"name":"db","msg":"four"}']],
  )
})

test('an output that writes to pino, and a serializer that logs, make no loop', async () => {
  const { ours, others } = await app(`import Logger from 'nlogs'
    import pino from 'pino'
    const log = pino({ ${FIXED}, serializers: { user: id => (log.info('inner'), id) } }, process.stdout)
    log.info({ user: 1 }, 'outer')
    Logger.configure({ outputs: [{ write: (line, { message }) => log.info('got ' + message) }] })
    log.info('it')`)
  assert.deepEqual([ours.map(({ message }) => message), others], [['inner', 'outer'], ['{"level":30,"msg":"got it"}']])
})

test('what cannot be captured warns once and logs as it did', async () => {
  const mask = `import { Transform } from 'node:stream'
    export default () => new Transform({ transform: (text, _, done) => done(null, String(text).replaceAll('HIDDEN', 'x')) })`
  for (const make of [
    `(await import('pino7')).default({ ${FIXED} })`,
    `pino({ ${FIXED}, transport: { pipeline: [{ target: './mask.mjs' }, { target: 'pino/file' }] } })`,
    `pino({ ${FIXED} }, (stream => (stream.pipe(process.stdout), stream))(mask()))`,
  ]) {
    const code = `import pino from 'pino'\nimport mask from './mask.mjs'\nconst log = ${make}\nlog.info('HIDDEN')\nlog.warn('two')\nlog.debug('three')`
    const options = { files: { 'mask.mjs': mask }, env: { NLOGS_LEVEL: 'debug' } }
    const [plain, { ours, others, warnings }] = await Promise.all([bare(code, options), app(code, options)])
    assert.deepEqual([ours, others, others.length, warnings.length], [[], plain.others, 2, 1])
    assert.match(warnings[0], /cannot be captured.*destination\(\) from 'nlogs\/pino'/)
  }
})

test('a bundled pino is captured from its first line', async () => {
  const contents = `const log = require('pino')(); log.info('one'); log.info('two'); log.debug('three')`
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: `${ROOT}/test/bridges` },
    bundle: true,
    platform: 'node',
    write: false,
  })
  const { ours, others } = await app(outputFiles[0].text, { name: 'app.cjs', env: { NLOGS_LEVEL: 'debug' } })
  assert.deepEqual([ours.map(({ message }) => message), others], [['one', 'two', 'three'], []])
})

test('`all` leaves pino alone and loads no bridge, and naming pino keeps the capture of crashes', async () => {
  const code = `require('pino')(process.stdout).info(Object.keys(require.cache).filter(path => path.endsWith('bridges.cjs')).length + ' loaded')
    throw new Error('boom')`
  const options = { name: 'app.cjs', exitCode: 1 }
  const all = await app(code, { ...options, env: { NLOGS_CAPTURE: 'all' } })
  assert.match(all.others[0], /^\{"level":30,.*"msg":"0 loaded"/)
  const named = await app(code, { ...options, env: { NLOGS_CAPTURE: 'pino' } })
  assert.deepEqual(
    named.ours.map(({ meta, message }) => [meta.category, message.split(': ').at(-1)]),
    [
      ['pino', '1 loaded'],
      ['process', 'boom'],
    ],
  )
})

test("Probot's logger is captured", async () => {
  const { ours, others, warnings } = await app(`import { Probot } from 'probot'
    const { log } = new Probot({ appId: 1, githubToken: 'x' })
    log.info('one')
    log.child({ name: 'event' }).warn('two')`)
  assert.deepEqual(
    [ours.map(brief), others, warnings],
    [
      [
        ['info', 'probot', 'one', {}],
        ['warn', 'event', 'two', {}],
      ],
      [],
      [],
    ],
  )
})
