import assert from 'node:assert/strict'
import { test } from 'node:test'
import Logger, { fileOutput, memoryOutput } from 'nlogs'
import { JSON_LINES, lines, messages, records, run } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'

test('the environment is read at first use, so dotenv may load late', async () => {
  const { stdout } = await run(`
    const child = logger.child({ a: 1 })
    Object.assign(process.env, { NLOGS_LEVEL: 'info', NLOGS_FORMATTER: 'json', PROJECT: 'Mall', LOGGER_SERVICE: 'Till' })
    child.debug('hidden')
    child.info('shown')`)
  assert.deepEqual(
    records(stdout).map(({ message, meta }) => [message, meta.project, meta.service]),
    [['shown', 'Mall', 'Till']],
  )
})

test('configure wins, merges, reaches existing loggers and writes no variable; reset forgets it', () => {
  process.env.NLOGS_LEVEL = 'error'
  const before = { ...process.env }
  const logger = new Logger('app')
  const records = record({ details: { a: 1 } })
  logger.info('hidden')
  logger.info('hidden')
  Logger.configure({ level: 'info', debug: 'other' })
  Logger.configure({ details: { b: 2 } })
  logger.info('shown')
  assert.deepEqual(
    records.map(({ message, details }) => [message, details]),
    [['shown', { a: 1, b: 2 }]],
  )
  assert.deepEqual({ ...process.env }, before)
  Logger.configure({ level: undefined })
  assert.equal(logger.enabled('info'), false)
  process.env.NLOGS_LEVEL = 'warn'
  Logger.configure({ level: 'trace' })
  Logger.reset()
  assert.deepEqual([logger.enabled('info'), logger.enabled('warn')], [false, true])
})

test('a bad option throws, names its cause and changes nothing', () => {
  const records = record({ level: 'info' })
  for (const [options, message] of [
    [{ level: 'warnn' }, /level: "warnn" is not a level \(did you mean "warn"\?\)/],
    [{ level: 'warn,db=dbug' }, /"dbug".*"debug"/],
    [{ levle: 'warn' }, /"levle" is not an option \(did you mean "level"\?\)/],
    [{ formatter: 'jsno' }, /"json"/],
    [{ customLevels: { info: 1 } }, /"info" is taken/],
    [{ limits: { depth: -1 } }, /limits: -1/],
    [{ serializers: { a: 1 } }, /a function for "a"/],
    [{ outputs: [{}] }, /write method/],
    [{ outputs: 'file:a.log?size=big' }, /size: "big"/],
    [{ outputs: [memoryOutput({ level: 'eror' })] }, /level of memory: "eror"/],
    [{ fields: 'mesage=msg' }, /"message"/],
    [{ replay: -1 }, /replay/],
  ]) {
    assert.throws(() => Logger.configure({ category: '-*', ...options }), { name: 'TypeError', message })
  }
  assert.throws(() => fileOutput('a.log', { sise: 1 }), /did you mean "size"/)
  Logger.configure({})
  new Logger('app').info('still shown')
  assert.equal(records.length, 1)
})

for (const [name, value, hint] of [
  ['NLOGS_LEVEL', 'inof', /"inof".*"info"/],
  ['NLOGS_LEVEL', 'info,db:debug', /"db=debug"/],
  ['NLOGS_OUTPUT', 'stdout?levels=info,error', /levels=info\+warn/],
  ['NLOGS_OUTPUT', 'stdout?formatter=ecs', /NLOGS_JSON=ecs/],
  ['LOG_LEVEL', '30', /"30".*"info"/],
  ['NLOGS_LEVELS', 'info,eror', /"eror".*"error"/],
  ['NLOGS_JSON', 'esc', /"esc".*"ecs"/],
  ['NLOGS_BUFFER', 'ture', /"ture".*"true"/],
  ['NLOGS_OUTPUT', 'console,slak', /"slak".*"slack"/],
  ['NLOGS_OUTPUT', 'app.log', /"file:app.log"/],
  ['NLOGS_OUTPUT', 'stdout?levle=warn', /"levle".*"level"/],
  ['NLOGS_OUTPUT', 'stdout?level=wran', /"wran".*"warn"/],
  ['NLOGS_CAPTURE', 'crash', /"crash".*"crashes"/],
  ['NLOGS_PROPAGATE', 'w3', /"w3".*"w3c"/],
  ['NLOGS_REPLAY', 'lots', /"lots"/],
  ['NLOGS_LEVLE', 'warn', /did you mean NLOGS_LEVEL/],
  ['NLOGS_LOG_LEVEL', 'warn', /did you mean NLOGS_LEVEL/],
  ['NLOGS_RETENTION_DAYS', '7', /is not a setting; it is ignored/],
  ['NLOGS_OUTPUT', 'stdout,file:a.log?keep=1,000', /keep: "1,000" is not a whole number/],
  ['NLOGS_OUTPUT', 'stdout,file:a.log?size=1,5gb', /size: "1,5gb" is not a size/],
]) {
  test(`${name}=${value} warns once, in the active format, and the app runs on`, async () => {
    const { stdout, stderr, code } = await run(`logger.info('a'); Logger.configure({}); logger.info('b')`, {
      env: { ...JSON_LINES, [name]: value },
    })
    const [warning, ...others] = records(stderr)
    assert.deepEqual(
      [code, messages(stdout), others, warning.meta.level, warning.meta.category],
      [0, ['a', 'b'], [], 'warn', 'nlogs'],
    )
    assert.ok(warning.message.startsWith(name))
    assert.match(warning.message, hint)
  })
}

test('a warning passes every filter, and only the bad entry is skipped', async () => {
  const { stdout, stderr } = await run(`logger.error('hidden'); new Logger('db').debug('shown')`, {
    env: { NLOGS_LEVEL: 'off,web=lod,db=debug', NLOGS_CATEGORY: 'db' },
  })
  assert.match(stdout, /shown\n$/)
  assert.equal(lines(stderr).length, 1)
})

test('a first call made with the stack full leaves the logger working, and what it lost is counted', async () => {
  const { stderr } = await run(
    `function walk() { try { walk() } catch (error) { logger.trace('deep'); throw error } }
    try { walk() } catch {}
    logger.fatal('later')`,
    { env: JSON_LINES },
  )
  assert.match(messages(stderr).join('\n'), /^\d+ lines? could not be written \(Maximum call stack.*later$/s)
})

test('a warning does not repeat a credential', async () => {
  const { stderr } = await run(`logger.info('a')`, { env: { NLOGS_OUTPUT: 'stdout?color=no,authorization=s3.cret' } })
  assert.match(stderr, /"authorization=…" is not an output/)
  assert.doesNotMatch(stderr, /s3/)
})

test('the default format follows the environment', async () => {
  const lineUnder = async env => (await run(`logger.info('hi', { a: 1 })`, { env })).stdout
  assert.match(await lineUnder({}), /^\d\d:\d\d:\d\d\.\d{3} INFO {2}app +hi {2}a=1\n$/)
  assert.equal(JSON.parse(await lineUnder({ NODE_ENV: 'production' })).details.a, 1)
  assert.equal(JSON.parse(await lineUnder({ AWS_LAMBDA_FUNCTION_NAME: 'f' })).a, 1)
  assert.equal(
    await lineUnder({ NLOGS_TEMPLATE: '"[{level}] {category}: {message} A={details.a}{details.b}"' }),
    '[info] app: hi A=1\n',
  )
})

test('ESM and CommonJS copies share settings, runs and outputs', async () => {
  const { stdout, stderr } = await run(`
    const other = (await import('node:module')).createRequire(import.meta.url)('nlogs')
    const memory = nlogs.memoryOutput()
    const theirs = new other.Logger('cjs')
    theirs.enabled('info')
    Logger.configure({ outputs: [memory], level: 'info', redact: 'pin' })
    Logger.run('id-1', () => other.Logger.run({ n: 1 }, () => logger.debug('hidden')) ?? theirs.info(Logger.lazy(() => 'lazy'), { pin: 1 }))
    other.Logger.configure({ level: 'off' })
    logger.error('hidden')
    console.log(JSON.stringify([other.Logger !== Logger, other === other.default, memory.records.map(r => [r.message, r.meta.traceId, r.details])]))`)
  assert.deepEqual([JSON.parse(stdout), stderr], [[true, true, [['lazy', 'id-1', { pin: '[Redacted]' }]]], ''])
})

test('the package exports these names and no others', async () => {
  const names = async name => Object.keys(await import(name)).join(' ')
  assert.equal(
    await names('nlogs'),
    'Logger NestjsLogger TemplateLogger consoleOutput default fileOutput memoryOutput otlpOutput slackOutput streamOutput template',
  )
  assert.deepEqual(
    await Promise.all(['http', 'koa', 'hono', 'fastify', 'socket.io', 'lambda'].map(name => names(`nlogs/${name}`))),
    ['propagate tracing', 'tracing', 'tracing', 'fastifyLogger tracing', 'tracing', 'withLogger'],
  )
})

test('importing and logging loads no HTTP client or zlib, adds no signal listener and leaves stdin readable', async () => {
  const code = `
    logger.info('x')
    const text = (await import('node:module')).createRequire(import.meta.url)('node:fs').readFileSync(0, 'utf8')
    const loaded = process.moduleLoadList.filter(name => /NativeModule (https?|zlib|tls)$/.test(name))
    console.error(JSON.stringify([text, loaded, process.eventNames().filter(name => /^SIG(TERM|INT|HUP)/.test(String(name)))]))`
  assert.deepEqual(JSON.parse((await run(code, { input: 'hello' })).stderr), ['hello', [], []])
})
