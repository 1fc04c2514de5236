// The manual's query logs, through the real drivers to Postgres (PGlite, in this process, on loopback).
import assert from 'node:assert/strict'
import { after, before, test } from 'node:test'
import { PGlite } from '@electric-sql/pglite'
import { PGLiteSocketServer } from '@electric-sql/pglite-socket'
import { JSON_LINES, records, run } from '../support/app.mjs'
import { blockImporting, folderWithPackagesOf, typeErrorsIn } from '../support/manual-blocks.mjs'

const SECRET = 'hunter2hunter2'
const RECIPES = ['debug', 'typeorm', 'sequelize', 'knex', 'kysely', 'drizzle-orm/node-postgres', 'kafkajs', 'log4js']
const fileOf = name => `${name.split('/')[0]}.mjs`
const cwd = folderWithPackagesOf(
  'recipes',
  Object.fromEntries(RECIPES.map(name => [fileOf(name), blockImporting('recipes.md', name)])),
)
let database
let server

before(async () => {
  database = await PGlite.create()
  await database.exec('create table users (id serial primary key, name text, password text)')
  server = new PGLiteSocketServer({ db: database, host: '127.0.0.1', port: 0, maxConnections: 10 })
  await server.start()
})
after(async () => {
  await server.stop()
  await database.close()
})

/** Runs each step in a run of its name, and gives the records of each. */
async function queryLogs(recipe, setUp, steps, tearDown) {
  const inRuns = Object.entries(steps).map(([name, step]) => `await Logger.run('${name}', async () => { ${step} })`)
  const { stdout, stderr, code } = await run(
    [`const { db } = await import('./${recipe}.mjs')`, setUp, ...inRuns, tearDown].join('\n'),
    {
      cwd,
      env: {
        ...JSON_LINES,
        NODE_ENV: 'production',
        DEBUG: 'sql',
        NLOGS_OUTPUT: 'stdout',
        DATABASE_URL: `postgres://postgres@${server.getServerConn()}/postgres`,
      },
    },
  )
  assert.deepEqual([code, stderr], [0, ''])
  assert.doesNotMatch(stdout, new RegExp(SECRET))
  const all = records(stdout)
  assert.ok(all.every(({ meta }) => meta.category === 'sql'))
  return Object.fromEntries(Object.keys(steps).map(name => [name, all.filter(({ meta }) => meta.traceId === name)]))
}

function assertFailure(lines) {
  const { meta, message, details } = lines.at(-1)
  assert.deepEqual([meta.level, message, details.error.code], ['error', 'query failed', '42P01'])
  assert.match(details.sql, /missing/)
}

test('TypeORM', async () => {
  const { find, change, slow, fail } = await queryLogs(
    'typeorm',
    'await db.initialize()',
    {
      find: `await db.createQueryBuilder().select('id').from('users', 'u').where('name like :name', { name: '%o%' }).execute()`,
      change: `await db.createQueryBuilder().update('users').set({ password: '${SECRET}' }).execute()`,
      slow: `await db.query('select pg_sleep(0.6)')`,
      fail: `await db.query('update missing set password = $1', ['${SECRET}']).catch(() => {})`,
    },
    'await db.destroy()',
  )
  assert.deepEqual(find[0].details, { sql: 'SELECT id FROM "users" "u" WHERE name like $1', parameters: ['%o%'] })
  assert.match(change[0].details.sql, /^UPDATE "users" SET "password" = \$1/)
  assert.ok(slow.at(-1).meta.level === 'warn' && slow.at(-1).details.durationMs > 500)
  assertFailure(fail)
})

test('Sequelize', async () => {
  const { create, find } = await queryLogs(
    'sequelize',
    `const User = db.define('user', { name: 'text', password: 'text' }, { timestamps: false })
    await db.authenticate()`,
    {
      create: `await User.create({ name: 'ann', password: '${SECRET}' })`,
      find: `await User.findOne({ where: { name: 'ann', password: '${SECRET}' } })`,
    },
    'await db.close()',
  )
  assert.deepEqual(Object.keys(create[0].details), ['sql', 'durationMs'])
  assert.match(create[0].details.sql, /^INSERT INTO "users"/)
  assert.match(find[0].details.sql, /^SELECT .* "user"\."name" = 'ann' AND "user"\."password" = .*Redacted/)
})

test('Knex', async () => {
  const { find, create, fail } = await queryLogs(
    'knex',
    '',
    {
      find: `await db('users').where({ name: 'ann' })`,
      create: `await db('users').insert({ name: 'bob', password: '${SECRET}' })`,
      fail: `await db('missing').insert({ password: '${SECRET}' }).catch(() => {})`,
    },
    'await db.destroy()',
  )
  assert.deepEqual(find[0].details, { sql: 'select * from "users" where "name" = $1', parameters: ['ann'] })
  assert.match(create[0].details.sql, /^insert into "users"/)
  assertFailure(fail)
})

test('Kysely', async () => {
  const { find, create, fail } = await queryLogs(
    'kysely',
    '',
    {
      find: `await db.selectFrom('users').select('id').where('name', '=', 'ann').execute()`,
      create: `await db.insertInto('users').values({ name: 'cat', password: '${SECRET}' }).execute()`,
      fail: `await db.insertInto('missing').values({ password: '${SECRET}' }).execute().catch(() => {})`,
    },
    'await db.destroy()',
  )
  const { durationMs, ...query } = find[0].details
  assert.deepEqual(query, { sql: 'select "id" from "users" where "name" = $1', parameters: ['ann'] })
  assert.ok(durationMs > 0)
  assert.match(create[0].details.sql, /^insert into "users"/)
  assertFailure(fail)
})

test('Drizzle', async () => {
  const { find, create } = await queryLogs(
    'drizzle-orm',
    `const { pgTable, text } = await import('drizzle-orm/pg-core')
    const { eq } = await import('drizzle-orm')
    const users = pgTable('users', { name: text(), password: text() })`,
    {
      find: `await db.select({ name: users.name }).from(users).where(eq(users.name, 'ann'))`,
      create: `await db.insert(users).values({ name: 'dan', password: '${SECRET}' })`,
    },
    'await db.$client.end()',
  )
  assert.deepEqual(find[0].details, {
    sql: 'select "name" from "users" where "users"."name" = $1',
    parameters: ['ann'],
  })
  assert.match(create[0].details.sql, /^insert into "users"/)
})

test("the recipes agree with their packages' types", async () => {
  assert.equal(await typeErrorsIn(cwd, RECIPES.map(fileOf)), '')
})
