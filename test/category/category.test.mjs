import assert from 'node:assert/strict'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import Logger from 'nlogs'
import { folder, JSON_LINES, node, records } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'

const ESM = `import Logger from 'nlogs'\n`
const CJS = `const { Logger } = require('nlogs')\n`
const metaOf = async (cwd, ...args) =>
  records((await node(args, { cwd, env: JSON_LINES })).stdout).map(({ meta }) => meta)

test('every way to name a module gives its path in the package', async () => {
  const each = sources =>
    `for (const logger of [new Logger(), ${sources.map(source => `new Logger(${source})`)}]) logger.info('x')`
  const cwd = folder({
    'src/svc/my orders é.mjs': ESM + each(['import.meta', 'import.meta.url', 'new URL(import.meta.url)']),
    'dist/svc/orders.cjs': CJS + each(['module', '__filename']),
  })
  assert.deepEqual(
    (await metaOf(cwd, 'src/svc/my orders é.mjs')).map(meta => meta.category),
    Array(4).fill('svc/my orders é'),
  )
  const metas = await metaOf(cwd, 'dist/svc/orders.cjs')
  assert.deepEqual(
    metas.map(meta => [meta.category, meta.service, meta.module]),
    Array(3).fill(['svc/orders', 'shop', undefined]),
  )
})

test('a subclass takes the category of the file that constructs it', async () => {
  const cwd = folder({
    'lib/base.mjs': `${ESM}class Base extends Logger {}\nexport class AppLogger extends Base { constructor() { super() } }`,
    'lib/cart.mjs': `import { AppLogger } from './base.mjs'\nnew AppLogger().info('x')`,
  })
  assert.equal((await metaOf(cwd, 'lib/cart.mjs'))[0].category, 'cart')
})

test("a dependency in pnpm's layout has its own package, and hides debug", async () => {
  const store = 'node_modules/.pnpm/@corp+db@1.0.0/node_modules/@corp/db'
  const cwd = folder({
    [`${store}/package.json`]: '{"name":"@corp/db","main":"dist/pool.cjs"}',
    [`${store}/dist/package.json`]: '{"type":"commonjs"}',
    [`${store}/dist/pool.cjs`]: `${CJS}const logger = new Logger(module)\nlogger.debug('hidden')\nlogger.info('shown')`,
    'main.cjs': `require('@corp/db')`,
  })
  mkdirSync(join(cwd, 'node_modules/@corp'))
  symlinkSync(join(cwd, store), join(cwd, 'node_modules/@corp/db'))
  assert.deepEqual(
    (await metaOf(cwd, 'main.cjs')).map(meta => [meta.level, meta.module, meta.category, meta.service]),
    [['info', '@corp/db', 'pool', 'shop']],
  )
})

test('the app is the package of the entry script, also behind a symlink', async () => {
  const app = folder({
    'package.json': '\ufeff{"name":"worker"}',
    'src/jobs/run.mjs': `${ESM}new Logger(import.meta).debug('x')`,
  })
  const cwd = folder()
  symlinkSync(join(app, 'src/jobs/run.mjs'), join(cwd, 'bin.mjs'))
  const [meta] = await metaOf(cwd, 'bin.mjs')
  assert.deepEqual([meta.service, meta.category, meta.module], ['worker', 'jobs/run', undefined])
})

test('with no file the category is default, and the app is that of the working directory', async () => {
  for (const args of [
    ['-e', `${CJS}new Logger().info('x')`],
    ['--input-type=module', '-e', `${ESM}new Logger(import.meta).info('x')`],
  ]) {
    const [meta] = await metaOf(folder(), ...args)
    assert.deepEqual([meta.category, meta.service], ['default', 'shop'])
  }
})

test('Windows paths and URLs', () => {
  assert.equal(new Logger('C:\\work\\shop\\src\\svc\\orders.ts').category, 'svc/orders')
  assert.equal(new Logger({ url: 'file:///C:/my%20shop/dist/svc/orders.js?v=2' }).category, 'svc/orders')
})

test('classes, instances and strings', () => {
  class UserService {}
  assert.deepEqual(
    [UserService, new UserService(), 'auth', '/api/orders'].map(source => new Logger(source).category),
    ['UserService', 'UserService', 'auth', '/api/orders'],
  )
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  assert.equal(new Logger(proxy).category, 'category.test')
})

test('children bind fields and extend the category; addFields reaches those that exist', () => {
  const records = record()
  const parent = new Logger('db')
  const pool = parent.child('pool', { size: 4 })
  const connection = pool.child({ id: 1, size: 1 })
  connection.info('a')
  parent.addFields({ region: 'eu', id: 0 })
  connection.info('b')
  parent.info('c')
  assert.deepEqual(
    records.map(({ meta, details }) => [meta.category, details]),
    [
      ['db:pool', { size: 1, id: 1 }],
      ['db:pool', { region: 'eu', size: 1, id: 1 }],
      ['db', { region: 'eu', id: 0 }],
    ],
  )
})

test('a long chain of children does not overflow the stack', () => {
  const records = record()
  let logger = new Logger('app')
  for (let step = 0; step < 50_000; step++) logger = logger.child({ step })
  logger.info('x')
  assert.deepEqual(records[0].details, { step: 49_999 })
})
