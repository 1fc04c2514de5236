import assert from 'node:assert/strict'
import { subscribe, unsubscribe } from 'node:diagnostics_channel'
import { Writable } from 'node:stream'
import { describe, test } from 'node:test'
import Logger, { memoryOutput, streamOutput } from 'nlogs'
import { JSON_LINES, lines, messages, range, read, records, run } from '../support/app.mjs'
import { record, recordLines, stderrOf } from '../support/recorder.mjs'
import { mock } from '../support/server.mjs'

// How each output is made with `options`, and how to read what it got, as text.
const printed = ({ stdout }) => stdout
const OUTPUTS = {
  console: ['nlogs.consoleOutput(options)', ({ stdout, stderr }) => stdout + stderr],
  stdout: ['nlogs.streamOutput(process.stdout, options)', printed],
  stderr: ['nlogs.streamOutput(process.stderr, options)', ({ stderr }) => stderr],
  stream: [
    `nlogs.streamOutput((await import('node:fs')).createWriteStream('a.log'), options)`,
    ({ cwd }) => read(cwd, 'a.log'),
  ],
  file: [`nlogs.fileOutput('a.log', options)`, ({ cwd }) => read(cwd, 'a.log')],
  memory: ['nlogs.memoryOutput(options)', printed],
  custom: ['{ ...options, write: async line => console.log(await line) }', printed],
  otlp: ['nlogs.otlpOutput({ ...options, url })', (_, requests) => requests.map(({ text }) => text).join()],
  slack: [
    'nlogs.slackOutput({ ...options, webhook: url })',
    (_, requests) => requests.map(({ body }) => body.text).join(),
  ],
}

describe('every output follows its own rules, and gets the same redacted records', { concurrency: 2 }, () => {
  for (const [name, [make, readBack]] of Object.entries(OUTPUTS)) {
    for (const others of [0, 9]) {
      test(`${name}, beside ${others} others`, async t => {
        const { url, requests } = await mock(t)
        const result = await run(`
          const [url, options] = ['${url}', { levels: 'debug,audit', category: '-app:noise' }]
          const output = ${make}
          Logger.configure({
            level: 'error', customLevels: { audit: 45 }, serializers: { user: user => user.name },
            outputs: [...Array.from({ length: ${others} }, () => ({ level: 'trace', write: (_, info) => { info.details.user = 'changed' } })), output],
          })
          logger.child('db', { bound: 'seen-bound' }).debug('seen-debug', { password: 'unseen', user: { name: 'seen-name', bio: 'unseen' } })
          logger.at('audit')('seen-audit')
          logger.error('unseen')
          logger.child('noise').debug('unseen')
          logger.fatal('seen-fatal')
          await Logger.flush()
          if (output.records) console.log(JSON.stringify(output.records))
          process.exit()`)
        assert.deepEqual(
          readBack(result, requests)
            .match(/(un)?seen(-\w+)?/g)
            .sort(),
          ['audit', 'bound', 'debug', 'fatal', 'name'].map(word => `seen-${word}`),
        )
      })
    }
  }
})

test('NLOGS_OUTPUT gives each output its own levels, categories and format', async () => {
  const NLOGS_OUTPUT =
    'stdout, file:all.log?level=trace&formatter=string; file:some.log?levels=info+warn&category=app+-app:x&json=pino'
  const { stdout, cwd } = await run(
    `logger.debug('d'); logger.info('i'); logger.child('x').warn('x'); logger.error('e')`,
    { env: { ...JSON_LINES, NLOGS_LEVEL: 'warn', NLOGS_OUTPUT } },
  )
  assert.deepEqual(
    [
      messages(stdout),
      lines(read(cwd, 'all.log')).map(line => line.at(-1)),
      records(read(cwd, 'some.log')).map(({ msg }) => msg),
    ],
    [['x', 'e'], ['d', 'i', 'x', 'e'], ['i']],
  )
})

test('the general category list and off hold for an output with a level of its own', () => {
  const memory = memoryOutput({ level: 'trace' })
  Logger.configure({ outputs: [memory], category: '-a', level: 'error,b=off' })
  for (const name of ['a', 'b', 'c']) new Logger(name).debug(name)
  assert.deepEqual(
    memory.records.map(({ message }) => message),
    ['c'],
  )
})

test('a record is formatted once for each distinct format', () => {
  let calls = 0
  const formatter = () => String(++calls)
  const got = []
  const write = line => got.push(line)
  Logger.configure({
    outputs: [
      { write, formatter },
      { write, formatter: () => 'other' },
      { write, formatter },
    ],
  })
  new Logger('app').info('x')
  assert.deepEqual(got.sort(), ['1', '1', 'other'])
})

test('memory keeps the last records', () => {
  const memory = memoryOutput({ limit: 3 })
  Logger.configure({ outputs: [memory] })
  for (const n of range(10)) new Logger('app').info(n)
  assert.deepEqual(
    memory.records.map(({ message }) => message),
    ['7', '8', '9'],
  )
})

test('a large memory output keeps to its limit too', () => {
  const memory = memoryOutput({ limit: 5000 })
  Logger.configure({ outputs: [memory] })
  for (const n of range(12_000)) new Logger('app').info(n)
  assert.deepEqual([memory.records.length, memory.records[0].message], [5000, '7000'])
})

test('an output can wrap a built-in one', () => {
  const inner = memoryOutput()
  Logger.configure({ outputs: [{ write: (line, info) => info.details.keep && inner.write(line, info) }] })
  for (const keep of [false, true]) new Logger('app').info('x', { keep })
  assert.deepEqual(
    inner.records.map(({ details }) => details),
    [{ keep: true }],
  )
})

test('an output that throws or rejects is reported once, and affects no other', async () => {
  for (const write of ['() => { throw new Error("broken") }', 'async () => { throw new Error("broken") }']) {
    const setUp = outputs =>
      `Logger.configure({ outputs: [{ write: ${write} }${outputs}], onError: error => logger.info(error.cause.message) })`
    const beside = await run(`${setUp(", 'stdout'")}; logger.info('a'); logger.info('b')`, { env: JSON_LINES })
    assert.deepEqual(
      [messages(beside.stdout).sort(), messages(beside.stderr), beside.code],
      [['a', 'b', 'broken'], ['a custom output failed (broken)'], 0],
    )
    const alone = await run(`${setUp('')}; logger.info('rescued')`, { env: JSON_LINES })
    assert.ok(messages(alone.stderr).includes('rescued'))
  }
})

test('an async write that the exit cuts short goes to stderr', async () => {
  const { stderr } = await run(
    `Logger.configure({ outputs: [{ write: () => new Promise(() => {}) }] }); logger.fatal('bye'); process.exit()`,
    { env: JSON_LINES },
  )
  assert.deepEqual(messages(stderr), ['bye', 'a custom output was still writing 1 line when the process ended'])
})

test('a lazy value, serializer or formatter that is async and rejects does not end the process', async () => {
  const { code, stdout } = await run(
    `const fail = async () => { throw new Error('late') }
    Logger.configure({ serializers: { b: fail }, outputs: ['stdout', { write() {}, formatter: fail }] })
    logger.info({ a: Logger.lazy(fail), b: 1 })`,
    { env: JSON_LINES },
  )
  assert.deepEqual([code, JSON.parse(stdout).details], [0, { a: '[Promise]', b: '[Promise]' }])
})

test('an output or a formatter that logs does not loop, and its line is not lost', () => {
  const logger = new Logger('app')
  const got = []
  const talkative = [
    { write: line => got.push(line, logger.info('inner')) },
    { write: line => got.push(line, undefined), formatter: () => logger.info('inner') },
  ]
  for (const output of talkative) {
    Logger.configure({ outputs: [output] })
    assert.equal(lines(stderrOf(() => logger.info('outer'))).length, 1)
  }
  assert.equal(got.length, 4)
})

test('flush waits for a slow stream and for async writes, and a removed output is flushed and closed', async () => {
  const events = []
  const stream = new Writable({
    write: (chunk, _, done) => setTimeout(() => done(null, events.push(String(chunk))), 2),
  })
  const custom = {
    write: () => new Promise(resolve => setTimeout(resolve, 5)).then(() => events.push('written')),
    flush: () => events.push('flush'),
    close: () => events.push('close'),
  }
  Logger.configure({ outputs: [stream], formatter: info => info.message })
  for (const n of range(20)) new Logger('app').info(n)
  await Logger.flush()
  assert.deepEqual(
    events.splice(0),
    range(20).map(n => `${n}\n`),
  )
  Logger.configure({ outputs: [custom] })
  new Logger('app').info('x')
  Logger.configure({ outputs: [] })
  await Logger.flush()
  assert.deepEqual(events, ['written', 'flush', 'close'])
  assert.throws(() => streamOutput({}), /writable stream/)
})

const withStream = (write, code) =>
  run(
    `Logger.configure({ outputs: [nlogs.streamOutput(new (await import('node:stream')).Writable({ write: ${write} }))] })\n${code}`,
    { env: JSON_LINES },
  )

test('a stream that errors does not crash the app, and its lines go to stderr', async () => {
  const { stderr, code } = await withStream(
    `(_, __, done) => done(new Error('gone'))`,
    `logger.info('a'); setTimeout(() => logger.info('b'), 10)`,
  )
  assert.deepEqual(
    [code, messages(stderr)],
    [0, ['a stream output failed (gone); its lines go to stderr', 'a', 'b', 'a stream output lost 2 lines']],
  )
})

test('a stream that never drains takes bounded memory, and every line is accounted for', async () => {
  const { stderr, code } = await withStream(
    '() => {}',
    `for (let i = 0; i < 3000; i++) logger.info(i, { pad: 'x'.repeat(10_000) })`,
  )
  const [first, ...rest] = messages(stderr)
  assert.deepEqual(
    [code, first, rest.pop()],
    [0, 'a stream output is not draining; lines are dropped until it does', 'a stream output lost 3000 lines'],
  )
  assert.ok(rest.length > 1000 && rest.length < 1700)
})

test('shown records are published on nlogs:record', () => {
  const logger = new Logger('app')
  const published = []
  const listener = info => published.push(info) && logger.info('from the subscriber')
  const records = record({ level: 'info' })
  subscribe('nlogs:record', listener)
  logger.debug('hidden')
  logger.info('shown', { token: 't' })
  unsubscribe('nlogs:record', listener)
  assert.deepEqual(published, [records[0]])
})

test('source names the call, whatever way it was made', () => {
  const lines = recordLines({ source: true, formatter: ({ meta }) => meta.source })
  const logger = new Logger('app')
  const line = Number(/:(\d+):\d+\)?$/m.exec(new Error().stack)[1])
  logger.info('direct')
  logger.at('warn')('named')
  logger.time().end()
  logger.count()
  assert.deepEqual(
    lines.map(source => /outputs\.test\.mjs:(\d+):\d+$/.exec(source)[1] - line),
    [1, 2, 3, 4],
  )
})

test('a captured crash is one fatal line in its run, and the exit is as it was', async () => {
  for (const [crash, message] of [
    ['throw new Error("boom")', 'uncaught exception: Error: boom'],
    ['setTimeout(() => { throw "boom" })', 'uncaught exception: boom'],
    ['throw { code: 7 }', 'uncaught exception: { code: 7 }'],
    ['Promise.reject(new Error("boom"))', 'unhandled rejection: Error: boom'],
  ]) {
    const code = `setImmediate(() => Logger.run('id-1', () => { ${crash} }))`
    const [plain, captured] = await Promise.all(
      [{}, { NLOGS_CAPTURE: 'crashes' }].map(env =>
        run(code, { env: { ...JSON_LINES, NLOGS_OUTPUT: 'stdout', ...env } }),
      ),
    )
    assert.deepEqual(
      records(captured.stdout).map(({ message, meta }) => [message, meta.level, meta.traceId]),
      [[message, 'fatal', 'id-1']],
    )
    assert.deepEqual(
      [plain.stdout, captured.code, lines(captured.stderr).length],
      ['', plain.code, lines(plain.stderr).length],
    )
  }
})

test('captured console calls become records, without recursion, until capture is turned off', async () => {
  const { stdout } = await run(
    `console.log('%s!', 'hi', { token: 't' })
    console.warn('careful')
    Logger.configure({ outputs: [{ write: line => console.log(line) }] })
    console.error('custom')
    Logger.configure({ outputs: [nlogs.consoleOutput({ via: 'console' })] })
    console.info('via')
    Logger.configure({ capture: 'off' })
    console.log('{"message":"raw","meta":{}}')`,
    { env: { ...JSON_LINES, NLOGS_CAPTURE: 'console', NLOGS_OUTPUT: 'stdout' } },
  )
  assert.deepEqual(
    records(stdout).map(({ message, meta }) => `${message} ${meta.level} ${meta.category}`),
    ['hi! log console', 'careful warn console', 'custom error console', 'via info console', 'raw undefined undefined'],
  )
  assert.deepEqual(records(stdout)[0].details, { token: '[Redacted]' })
})
