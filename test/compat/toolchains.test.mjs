import assert from 'node:assert/strict'
import { execFileSync } from 'node:child_process'
import { existsSync, symlinkSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { promisify } from 'node:util'
import webpack from 'webpack'
import { build } from '../../node_modules/esbuild/lib/main.js'
import { lines, ROOT, read, records, until } from '../support/app.mjs'
import { assertJob, bare, JOB_ENVIRONMENT as env, installed, JOB, succeed, TARBALL, tool } from './support.mjs'

const node = (args, options) => succeed(process.execPath, args, options)
const APP = `import 'nlogs/register'\nimport Logger from 'nlogs'\nconst logger = new Logger(import.meta)\n${JOB}`

for (const [format, name] of [
  ['esm', 'server.mjs'],
  ['cjs', 'server.cjs'],
]) {
  test(`esbuild to ${format}, minified and away from node_modules`, async () => {
    const [source, cwd] = [installed({ 'src/app.mjs': APP }), bare()]
    const { warnings } = await build({
      entryPoints: [join(source, 'src/app.mjs')],
      outfile: join(cwd, 'dist', name),
      format,
      bundle: true,
      minify: true,
      platform: 'node',
      logLevel: 'silent',
    })
    assert.deepEqual(
      warnings.filter(({ location }) => location.file.includes('node_modules')),
      [],
    )
    assertJob((await node([`dist/${name}`], { cwd, env })).stdout, 'server')
  })
}

test('webpack', async () => {
  const [context, cwd] = [installed({ 'src/app.mjs': APP.replace('(import.meta)', '()') }), bare()]
  const stats = await promisify(webpack)({
    context,
    mode: 'production',
    target: 'node',
    entry: './src/app.mjs',
    output: { path: join(cwd, 'dist') },
  })
  assert.deepEqual([stats.compilation.errors, stats.compilation.warnings], [[], []])
  assertJob((await node(['dist/main.js'], { cwd, env })).stdout, 'main')
})

test('tsx, in an ESM and in a CommonJS package', async () => {
  for (const type of ['module', 'commonjs']) {
    const code = `import Logger from 'nlogs'\nconst logger: Logger = new Logger()\n{ using _ = logger.time('x', { level: 'trace' }) }\n${JOB}`
    const cwd = installed({ 'package.json': JSON.stringify({ name: 'shop', type }), 'src/svc/job.ts': code })
    const { stdout } = await node([tool('tsx/dist/cli.mjs'), 'src/svc/job.ts'], { cwd, env })
    assert.match(records(stdout)[0].message, /^x: /)
    assertJob(lines(stdout).slice(1).join('\n'), 'svc/job')
  }
})

const SPEC = runner => `
test('records, output and fake timers', async () => {
  ${runner}.useFakeTimers({ now: 0 })
  const write = ${runner}.spyOn(process.stdout, 'write').mockImplementation(() => true)
  const info = ${runner}.spyOn(console, 'info').mockImplementation(() => {})
  const memory = memoryOutput()
  Logger.configure({ buffer: true, outputs: [memory, 'console', consoleOutput({ via: 'console' }), 'file:a.log'] })
  const logger = new Logger()
  await Logger.run('id-1', async () => {
    const done = logger.time('db')
    ${runner}.advanceTimersByTime(250)
    await null
    done(new Map([['a', 1]]), { nested: { error: new RangeError('boom') } })
  })
  logger.debug('x', { a: 1 })
  await Logger.close()
  const [{ message, meta, details }, second] = memory.records
  expect([message, meta.category, meta.module, meta.traceId, +meta.timestamp]).toEqual(['db: 250ms {"a":1}', 'cart.test', undefined, 'id-1', 250])
  expect([details.nested.error.name, second.details]).toEqual(['RangeError', { a: 1 }])
  expect([write.mock.calls.length, info.mock.calls.length]).toEqual([2, 1])
  write.mockRestore()
})`

test('Jest, in its default CommonJS mode', async () => {
  const files = Object.fromEntries(
    Array.from({ length: 12 }, (_, n) => [
      `more/${n}.test.js`,
      `test('x', () => expect(new (require('nlogs'))().enabled('info')).toBe(true))`,
    ]),
  )
  const cwd = installed({
    ...files,
    'src/cart.test.js': `const { Logger, memoryOutput, consoleOutput } = require('nlogs')\n${SPEC('jest')}`,
  })
  const { stderr } = await node([tool('jest/bin/jest.js'), '--runInBand', '--no-watchman', '--detectOpenHandles'], {
    cwd,
  })
  assert.match(stderr, /13 passed/)
  assert.doesNotMatch(stderr, /Warning|open handle/)
  assert.equal(lines(read(cwd, 'a.log')).length, 2)
})

test('Vitest', async () => {
  const cwd = installed({
    'src/cart.test.mjs': `import { Logger, memoryOutput, consoleOutput } from 'nlogs'\n${SPEC('vi')}`,
  })
  for (const pool of ['forks', 'threads'])
    assert.match(
      (await node([tool('vitest/vitest.mjs'), 'run', '--globals', '--pool', pool], { cwd, env: { NO_COLOR: '1' } }))
        .stdout,
      /1 passed/,
    )
})

test('Vitest maps the source of a line in TypeScript', async () => {
  const cwd = installed({
    'src/cart.test.ts': `import { Logger, memoryOutput } from 'nlogs'
      interface Erased {
        a: 1
      }
      const memory = memoryOutput()
      Logger.configure({ source: true, outputs: [memory] })
      new Logger().info('x')
      test('source', () => expect(memory.records[0].meta.source).toMatch(/src.cart.test.ts:7:/))`,
  })
  const { stdout } = await node([tool('vitest/vitest.mjs'), 'run', '--globals'], { cwd, env: { NO_COLOR: '1' } })
  assert.match(stdout, /1 passed/)
})

test('pm2 in cluster mode', async t => {
  const cwd = installed({
    'src/app.cjs': `const logger = new (require('nlogs'))(module)\nlogger.info('out')\nlogger.error('err')\nsetInterval(() => {}, 999)`,
    '.pm2/touch': '',
  })
  const quiet = {
    PM2_HOME: join(cwd, '.pm2'),
    PM2_DISCRETE_MODE: 'true',
    PM2_DISABLE_VERSION_CHECK: 'true',
    PM2_NO_INTERACTION: 'true',
    NLOGS_FORMATTER: 'json',
  }
  const pm2 = (...args) => node([tool('pm2/bin/pm2'), ...args], { cwd, env: quiet })
  t.after(() => pm2('kill'))
  await pm2('start', 'src/app.cjs', '-i', '2', '--merge-logs', '-o', 'out.log', '-e', 'err.log')
  await until(() => lines(read(cwd, 'out.log') + read(cwd, 'err.log')).length === 4)
  for (const name of ['out', 'err']) {
    assert.deepEqual(
      records(read(cwd, `${name}.log`)).map(({ message, meta }) => [message, meta.category, meta.service]),
      Array(2).fill([name, 'app', 'shop']),
    )
  }
})

const TYPED = `
import Logger, { fileOutput, type LogInfo, type LoggerOptions, type Output, TemplateLogger, template } from 'nlogs'
import { tracing } from 'nlogs/http'
import { withLogger } from 'nlogs/lambda'
import 'nlogs/register'
import vite from 'nlogs/vite'
const output: Output = { write: (line: string, info: LogInfo) => info.meta.timestamp.getTime() + line.length }
const options: LoggerOptions = { outputs: [output, fileOutput('a.log', { keep: 7 })], formatter: template\`\${info => info.message}\` }
Logger.configure(options)
const logger: Logger = new TemplateLogger('a').child({ a: 1 })
export const total: number = Logger.run({ userId: 1 }, () => logger.time().end())
export const others = [tracing({ ignore: req => req.url === '/' }), withLogger(async (event: { a: 1 }) => event.a)]
export const inferred = { logger: new Logger(), child: logger.child('a'), timer: logger.time(), plugin: { ...vite() } }
export const copy = (given: LoggerOptions) => ({ ...given })
export class Own extends Logger {
  static default = new Own()
}
// @ts-expect-error: there is no such option
Logger.configure({ levle: 'warn' })
`

test('types resolve under node16, nodenext and bundler, with or without @types/node', async () => {
  const cwd = installed({
    'a.mts': TYPED,
    'b.cts': TYPED,
    'c.ts': TYPED,
    'd.cts': `import Logger = require('nlogs')\nconst logger: Logger = new Logger()\nlogger.info(Logger.memoryOutput())`,
  })
  symlinkSync(join(ROOT, 'node_modules/@types'), join(cwd, 'types'))
  const tsc = flags =>
    node(
      [
        join(ROOT, 'node_modules/typescript/bin/tsc'),
        ...`--noEmit --declaration --strict --target es2022 --lib es2022 ${flags}`.split(' '),
      ],
      { cwd },
    )
  for (const flags of [
    '--module node16 a.mts b.cts d.cts',
    '--module nodenext --typeRoots types --types node a.mts b.cts',
    '--module esnext --moduleResolution bundler --exactOptionalPropertyTypes c.ts',
    '--module commonjs --moduleResolution node10 c.ts',
  ]) {
    assert.equal((await tsc(flags)).stdout, '')
  }
})

test('an editor offers the values of an option, and any text still compiles', () => {
  const ts = createRequire(join(ROOT, 'package.json'))('typescript')
  const OFFERS = {
    "Logger.configure({ level: '|' })": ['warn', 'off'],
    "Logger.configure({ levels: ['|'] })": ['warn'],
    "Logger.configure({ json: '|' })": ['flat', 'ecs'],
    "Logger.configure({ formatter: '|' })": ['light'],
    "Logger.configure({ outputs: ['|'] })": ['console', 'otlp'],
    "Logger.configure({ capture: '|' })": ['pino', 'crashes'],
    "Logger.configure({ propagate: ['|'] })": ['b3'],
    "consoleOutput({ level: '|' })": ['warn'],
  }
  const text = `import Logger, { consoleOutput } from 'nlogs'\n${Object.keys(OFFERS).join('\n')}`
  const cwd = installed({ 'a.mts': text })
  const file = join(cwd, 'a.mts')
  const service = ts.createLanguageService({
    ...ts.sys,
    useCaseSensitiveFileNames: () => true,
    getCompilationSettings: () => ({ module: ts.ModuleKind.NodeNext, strict: true, types: [] }),
    getDefaultLibFileName: ts.getDefaultLibFilePath,
    getScriptFileNames: () => [file],
    getScriptVersion: () => '1',
    getScriptSnapshot: path => ts.ScriptSnapshot.fromString(read(path)),
  })
  assert.deepEqual(service.getSemanticDiagnostics(file), [])
  for (const [call, wanted] of Object.entries(OFFERS)) {
    const offered = service.getCompletionsAtPosition(file, text.indexOf(call) + call.indexOf('|'), {})?.entries ?? []
    for (const word of wanted)
      assert.ok(
        offered.some(({ name }) => name === word),
        `${word} in ${call}`,
      )
  }
})

test('the package has at most 150 files, and all that its manual links to or shows', () => {
  const root = join(installed({}), 'node_modules/nlogs')
  const files = execFileSync('tar', ['-tzf', TARBALL], { encoding: 'utf8' }).trim().split('\n')
  assert.ok(files.length <= 150, `${files.length} files`)
  const pages = files.filter(file => file.endsWith('.md')).map(file => join(root, file.replace('package/', '')))
  const targets = pages.flatMap(page =>
    [...read(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, path]) => join(page, '..', path)),
  )
  assert.ok(targets.length > 0)
  assert.deepEqual(
    targets.filter(path => !existsSync(path)),
    [],
  )
})

test('publint and arethetypeswrong are clean', async () => {
  assert.match(
    (await node([tool('publint/src/cli.js'), 'run', TARBALL, '--strict', '--level', 'warning'])).stdout,
    /All good/,
  )
  assert.match(
    (await node([tool('@arethetypeswrong/cli/dist/index.js'), TARBALL, '--no-definitely-typed'])).stdout,
    /No problems found/,
  )
})
