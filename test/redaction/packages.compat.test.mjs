// Errors and objects made by real packages: each keeps its facts and loses its secret, in every format.
import assert from 'node:assert/strict'
import { execFileSync, execSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { test } from 'node:test'
import axios from 'axios'
import got from 'got'
import Logger from 'nlogs'
import { logged } from '../support/recorder.mjs'
import { listen } from '../support/server.mjs'
import { api, mysqlServer, postgres, redis } from './services.mjs'
import { HIDDEN, S } from './texts.mjs'

const load = async name => {
  const module = await import(name)
  return module.default ?? module
}
const headers = { authorization: `Bearer ${S}` }
const user = { name: 'ann', password: S }
const host = '127.0.0.1'
const database = async (t, detail = 'none') => ({ host, port: await postgres(t, detail), user: 'app', password: S })

/** For each: what makes it, and the facts that must be in its record. */
const CASES = {
  axios: [
    async t => axios.post(`${await api(t, 'other0secret')}/echo`, user, { headers, params: { page: 2 }, proxy: false }),
    ['/echo?page=2', '"status":401', `key revoked, ${HIDDEN} is no more`],
  ],
  'axios, as JSON': [
    async t => axios.post(await api(t, S), user, { headers, proxy: false }).catch(JSON.stringify),
    ['ERR_BAD_REQUEST', 'ann'],
  ],
  got: [
    async t => got.post(`${await api(t, 'other0secret')}/echo`, { json: user, headers, retry: { limit: 0 } }),
    ['"method":"POST"', '"status":401', `key revoked, ${HIDDEN} is no more`],
  ],
  "got's response": [async t => got(`${await api(t, S)}/ok`), ['"method":"GET"', '/ok', 'key revoked']],
  ky: [
    async t => (await load('ky')).post(await api(t, S), { json: user, headers, retry: 0 }),
    ['"status":401', 'POST'],
  ],
  gaxios: [
    async t => (await load('gaxios')).request({ url: await api(t, S), method: 'POST', data: user, headers }),
    ['"status":401', 'key revoked', 'GaxiosError'],
  ],
  superagent: [
    async t =>
      (await load('superagent'))
        .post(await api(t, S))
        .set(headers)
        .send(user),
    ['"method":"POST"', '"status":401', 'key revoked'],
  ],
  "superagent's response": [async t => (await load('superagent')).get(`${await api(t, S)}/ok`), ['/ok', 'key revoked']],
  'graphql-request': [
    async t => (await import('graphql-request')).request(await api(t, S), 'mutation { login }', user, headers),
    ['mutation { login }', 'key revoked'],
  ],
  'a Stripe webhook': [
    async t => {
      const { port } = new URL(await api(t, S))
      const stripe = new (await load('stripe'))('made-up', { host, port, protocol: 'http' })
      stripe.webhooks.constructEvent(JSON.stringify({ id: 'evt_1', client_secret: S }), 't=1,v1=ab', 'made-up')
    },
    ['No signatures found', 'evt_1'],
  ],
  'body-parser': [
    async t => {
      const express = await load('express')
      let failure
      const app = express().use(express.json(), (error, _req, res, _next) => {
        failure = error
        res.end()
      })
      const body = `{"name":"ann","password":${S}}`
      await fetch(await listen(t, createServer(app)), {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body,
      })
      return failure
    },
    ['entity.parse.failed', 'ann'],
  ],
  ioredis: [
    async t => {
      const client = new (await load('ioredis'))({
        host,
        port: await redis(t),
        username: 'ann',
        password: S,
        retryStrategy: null,
      })
      t.after(() => client.disconnect())
      return (
        await once(
          client.on('error', () => {}),
          'error',
        )
      )[0]
    },
    ['WRONGPASS', `"args":["ann","${HIDDEN}"]`],
  ],
  pg: [
    async t => {
      const client = new (await load('pg')).Client(await database(t, `Key (token)=(${S}) already exists.`))
      await client.connect()
      await client.query('insert into sessions (token) values ($1)', [S]).finally(() => client.end())
    },
    [`Key (token)=(${HIDDEN}) already exists.`, '"type":"DatabaseError"'],
  ],
  "pg's pool": [
    async t => {
      const pool = new (await load('pg')).Pool(await database(t))
      const client = await pool.connect()
      client.release()
      client.connection.stream.destroy()
      return (await once(pool, 'error'))[0]
    },
    ['"_class":"Client"', '"host":"127.0.0.1"'],
  ],
  Sequelize: [
    async t => {
      const { Sequelize, DataTypes } = await import('sequelize')
      const options = { dialect: 'postgres', databaseVersion: '16.0.0', username: 'app', logging: false }
      const db = new Sequelize({ ...(await database(t, `Failing row contains (1, ann, ${S}).`)), ...options })
      const User = db.define('user', { name: DataTypes.TEXT, password: DataTypes.TEXT }, { timestamps: false })
      await User.create(user).finally(() => db.close())
    },
    [`"parameters":["ann","${HIDDEN}"]`, `Failing row contains (1, ann, ${HIDDEN}).`, '"cause":{"name":"error"'],
  ],
  mysql2: [
    async t => {
      const db = await (await load('mysql2/promise')).createConnection({
        host,
        port: await mysqlServer(t),
        user: 'app',
      })
      await db.query('insert into users set ?', user).finally(() => db.destroy())
    },
    ['ER_DUP_ENTRY', `\`name\` = 'ann', \`password\` = '${HIDDEN}'`],
  ],
  knex: [
    async t => {
      const connection = { host, port: await mysqlServer(t), user: 'app' }
      const db = (await load('knex'))({ client: 'mysql2', version: '8.0.1', connection })
      await db('users')
        .insert(user)
        .finally(() => db.destroy())
    },
    [`values ('ann', '${HIDDEN}')`],
  ],
  TypeORM: [
    async () => {
      const db = await new (await import('typeorm')).DataSource({ type: 'sqljs' }).initialize()
      await db.query('update users set password = ?, name = ? where id = ?', [S, 'ann', 7])
    },
    ['no such table', `"parameters":["${HIDDEN}","ann",7]`],
  ],
  Mongoose: [
    async () => new (await model('A', { password: { type: String, minLength: 20 } }))(user).validate(),
    ['shorter than the minimum'],
  ],
  "Mongoose's query": [async () => ({ query: (await model('B', { password: String })).find(user) }), ['Query', 'find']],
  Joi: [
    async () => {
      const Joi = await load('joi')
      return Joi.object({ password: Joi.string().pattern(/^\d+$/) }).validate({ password: S }).error
    },
    ['fails to match the required pattern', 'string.pattern.base'],
  ],
  Yup: [
    async () => {
      const yup = await import('yup')
      await yup.object({ password: yup.number() }).validate(user, { abortEarly: false })
    },
    ['password must be a `number` type'],
  ],
  Zod: [
    async () => {
      const { z } = await import('zod')
      z.object({ password: z.string().min(20) }).parse(user, { reportInput: true })
    },
    ['too_small'],
  ],
  execa: [
    async () => (await import('execa')).execa(process.execPath, ['-e', 'process.exit(3)', '--', '--token', S]),
    [`--token ${HIDDEN}`, '"exitCode":3'],
  ],
  execSync: [
    () => execSync(`echo said; DB_PASSWORD=${S} false`, { stdio: 'pipe' }),
    ['"stdout":"said\\n"', 'DB_PASSWORD='],
  ],
  execFileSync: [() => execFileSync('/no/such/program', ['--token', S]), ['ENOENT', `["--token","${HIDDEN}"]`]],
  VError: [
    async () => new (await load('verror'))({ cause: new Error('root'), info: user }, 'outer %s', S),
    ['"cause":{"name":"Error","message":"root"'],
  ],
  assert: [() => assert.deepEqual(user, { name: 'bob' }), ['ERR_ASSERTION', 'bob']],
}

async function model(name, fields) {
  const mongoose = await load('mongoose')
  return mongoose.model(name, new mongoose.Schema(fields, { autoCreate: false, autoIndex: false }))
}

async function outcomeOf(make, t) {
  try {
    return await make(t)
  } catch (error) {
    return error
  }
}

for (const [name, [make, facts]] of Object.entries(CASES)) {
  test(`${name}: the facts and no secret`, async t => {
    const value = await outcomeOf(make, t)
    const lines = []
    const write = line => lines.push(line)
    const shapes = ['nlogs', 'flat', 'ecs', 'gcp', 'pino', 'bunyan'].map(json => ({ write, formatter: 'json', json }))
    Logger.configure({ outputs: [...shapes, ...['string', 'dark', 'light'].map(formatter => ({ write, formatter }))] })
    const logger = new Logger('app')
    logger.error(value)
    logger.error('failed', { deep: [{ value }] })
    logger.error('failed: %s %o', value, { value })
    assert.equal(lines.length, 27)
    for (const line of lines) assert.ok(!line.includes(S.slice(0, 8)), line)
    for (const fact of facts) assert.ok(lines[0].includes(fact), `${fact} in ${lines[0]}`)
    assert.ok(lines[0].length < 8000, lines[0])
  })
}

test("a response's body is cut at 2 KiB", async t => {
  const url = `${await api(t, S)}/long`
  for (const request of [() => axios.get(url, { proxy: false }), () => got(url, { retry: { limit: 0 } })]) {
    const body = JSON.stringify(logged(await outcomeOf(request)).details.error.body)
    assert.match(body, /key revoked.*\[Redacted\].*\[Truncated/)
    assert.ok(body.length > 1800 && body.length <= 2100, String(body.length))
  }
})

test("axios' request is summarised after a reset", async t => {
  const url = `${await api(t, S)}/reset`
  const { request } = await outcomeOf(() => axios.get(url, { headers, proxy: false }))
  assert.deepEqual(logged({ request }).details.request, { method: 'GET', url })
})

test('a cause that has other names is written once', async t => {
  const { error } = logged(await outcomeOf(CASES.Sequelize[0], t)).details
  assert.deepEqual([error.cause.code, error.original, error.parent], ['23514', undefined, undefined])
  const { MultiError } = await load('verror')
  const many = logged(new MultiError([new Error('a'), new Error('b')])).details.error
  assert.deepEqual([many.errors.map(({ message }) => message), many.ase_errors], [['a', 'b'], undefined])
})

test('%s and %d take a Long', async () => {
  const id = (await load('long')).fromString('9007199254740993')
  assert.equal(logged('order %s paid by %s, %d', id, 'bob', id).message, `order ${id} paid by bob, ${id}`)
})
