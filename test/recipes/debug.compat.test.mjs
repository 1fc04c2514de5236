import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JSON_LINES, records, run } from '../support/app.mjs'
import { blockImporting, folderWithPackagesOf } from '../support/manual-blocks.mjs'

const cwd = folderWithPackagesOf('recipes', { 'recipe.mjs': blockImporting('recipes.md', 'debug') })
const logged = (code, env) => run(`await import('./recipe.mjs')\n${code}`, { cwd, env: { ...JSON_LINES, ...env } })

test("debug's lines become redacted records of their namespace and run, in production too", async () => {
  const { stdout, stderr } = await logged(
    `const { default: createDebug } = await import('debug')
    const debug = createDebug('shop:auth')
    Logger.run('abc', () => {
      debug('login %s took %dms', 'ann', 12, { token: 'S3' })
      debug('as %o and %O and %j', { password: 'S3' }, { apiKey: 'S3' }, { secret: 'S3' })
      debug.extend('db')('connecting to postgres://app:S3@db/shop')
      debug({ cookie: 'S3' })
      createDebug('other')('not enabled')
    })`,
    { DEBUG: 'shop:*', DEBUG_COLORS: '1', NODE_ENV: 'production' },
  )
  const lines = records(stdout)
  assert.deepEqual(
    lines.map(({ meta, message }) => [meta.level, meta.category, meta.traceId, message.match(/\[Redacted\]/g)?.length]),
    [
      ['debug', 'shop:auth', 'abc', undefined],
      ['debug', 'shop:auth', 'abc', 3],
      ['debug', 'shop:auth:db', 'abc', 1],
      ['debug', 'shop:auth', 'abc', 1],
    ],
  )
  assert.deepEqual([lines[0].message, lines[0].details, stderr], ['login ann took 12ms', { token: '[Redacted]' }, ''])
  assert.doesNotMatch(stdout, /S3/)
})

test("a dependency's own debug lines arrive", async () => {
  const { stdout, stderr } = await logged(
    `const { Sequelize } = await import('sequelize')
    const db = new Sequelize({ dialect: 'postgres' })
    db.addHook('beforeConnect', () => {})`,
    { DEBUG: 'sequelize:hooks' },
  )
  const { meta, message } = records(stdout).at(-1)
  assert.deepEqual([meta.category, message, stderr], ['sequelize:hooks', 'adding hook beforeConnect', ''])
})
