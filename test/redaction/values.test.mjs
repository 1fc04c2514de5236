// Secrets known by a key's name, by their position, or from elsewhere in their error.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import Logger from 'nlogs'
import { logged, record, recordLines } from '../support/recorder.mjs'
import { HIDDEN, S, TOKENS } from './texts.mjs'

const asField = value => logged({ value }).details.value
/** The value with the marker in place of the secret, and nothing else changed. */
const assertHidden = value => assert.deepEqual(asField(value), JSON.parse(JSON.stringify(value).replaceAll(S, HIDDEN)))

test('names are matched by whole words', () => {
  const names =
    'DB_PASS,auth.pass,smtpPass,pwd,passphrase,passwordHash,password_confirmation,password2,user[password],API Key,ENCRYPTION_KEY,SECRET_KEY_BASE,accessKey,apiKeys,cookies,credentials,otp,cvv,auth,tokens,authHeader,SecretString,privateKeyPem,jwt,connect.sid'
  assertHidden(Object.fromEntries(names.split(',').map(name => [name, S])))
  const others =
    'author,bypass,compass,key,sortKey,sessionId,secretName,tokenType,publicKey,accessKeyId,hash,passenger,signature'
  assertHidden(Object.fromEntries(others.split(',').map(name => [name, 'v1'])))
})

test('an environment or a version after a name changes nothing', () => {
  const names = 'DB_PASSWORD_PROD,STRIPE_SECRET_KEY_LIVE,apiKeyV2,token-staging,DB_PASS_DEV,passwordHashV2,secretTestV3'
  assertHidden(Object.fromEntries(names.split(',').map(name => [name, S])))
  assertHidden({ secretNameProd: 'v1', tokenTypeV2: 'v1', sortKeyV2: 'v1', maxTokensDev: '512', tokenVersion: 'v1' })
  assert.deepEqual(asField({ API_TOKEN_PROD: 123456 }), { API_TOKEN_PROD: HIDDEN })
  assert.equal(logged('DB_PASS_PROD=123456').message, `DB_PASS_PROD=${HIDDEN}`)
})

test('booleans, null and empty text are never hidden', () => {
  assertHidden({ hasPassword: false, token: null, password: '', pass: true, cookies: { a: '' } })
})

test('an ambiguous name hides text only', () => {
  assertHidden({ tokens: 512, pass: 3, auth: { user: 'ann', method: 'oauth2', pass: S, key: S }, PWD: '/home/ann' })
  assertHidden({ tokens: [S, S], usage: { tokens: { input: 5 } }, credentials: 'include' })
  assertHidden({ cookies: { sid: S, age: 3 }, credentials: { user: 'ann', blob: [S] } })
  assert.deepEqual(asField({ otp: 123456, token: 5, secret: { a: 1 }, pass: Buffer.from(S) }), {
    otp: HIDDEN,
    token: HIDDEN,
    secret: HIDDEN,
    pass: HIDDEN,
  })
})

test('a name in a list hides its neighbour', () => {
  assertHidden(['Host', 'a.test', 'X-Api-Key', S, 'Accept', 'text/html'])
  assertHidden([
    ['cookie', S],
    ['accept', 'any'],
    ['token', 'ASC'],
  ])
  assertHidden(['node', 'run.js', '--token', S, '--port', '80', `--password=${S}`, '-u', `ann:${S}`])
  assertHidden(['docker', 'login', '-p', S])
  assertHidden(['hset', 'user:1', 'password', S])
  assert.deepEqual(asField([['password', 'swordfish']]), [['password', HIDDEN]])
  assert.deepEqual(asField(['Authorization', 'Bearer abc']), ['Authorization', HIDDEN])
  for (const names of [
    ['password', 'email'],
    ['Authorization', 'Content-Type'],
    ['DB_PASSWORD', 'DB_HOST'],
    ['pass', 'fail'],
    ['tokens', 0],
    ['--token', '--help'],
  ])
    assertHidden(names)
})

test("a name among a call's arguments hides the next", () => {
  assert.equal(logged('password:', 'two words').message, `password: ${HIDDEN}`)
  assert.equal(logged('user', 'ann', 'token', S).message, `user ann token ${HIDDEN}`)
  assert.equal(logged('token: %s', S).message, `token: ${HIDDEN}`)
  assert.equal(logged('invalid token:', 'jwt malformed').message, 'invalid token: jwt malformed')
})

test('a name in one field hides the value in another', () => {
  assertHidden([
    { name: 'DB_PASSWORD', value: S },
    { value: S, key: 'password' },
    { ParameterKey: 'DbPassword', ParameterValue: S },
    { path: ['user', 'password'], input: S },
    { instancePath: '/password', data: S },
    { name: 'sid', value: S, httpOnly: true },
    { name: 'DB_HOST', value: 'db1' },
    { name: 'tokens', value: 512 },
    { type: 'token', value: 'if' },
    { path: '/auth/token', data: 'ok1' },
  ])
})

test("a statement's parameters are hidden unless they belong to another column", () => {
  assertHidden([
    { sql: 'update u set name = ?, password = ? where id = ? limit ?', values: ['ann', S, 7, 1] },
    { query: 'insert into u (token, name) values ($2, $1), ($4, $3)', parameters: ['ann', S, 'bob', S] },
    { sql: 'select set_password($1, $2)', bind: [S, S] },
    { sql: 'update u set password = $1', bind: { $1: S } },
    { sql: 'select * from u where name = ?', bindings: ['ann1'] },
    { name: 'hello', args: ['3', 'AUTH', 'ann', S, 'SETNAME', 'api'] },
    { name: 'get', args: ['user:1'] },
  ])
  assert.deepEqual(logged('query', { sql: 'update u set token = ?', parameters: [S] }).details.parameters, [HIDDEN])
})

test('what is hidden in one part of an error is hidden in all of its record', () => {
  const secret = 'p@ss "w0rd"'
  const cause = new Error(`sent ${encodeURIComponent(secret)} and ${JSON.stringify(secret)}`)
  const error = Object.assign(new Error(`refused ${secret}.`, { cause }), {
    tried: { [secret]: 1 },
    login: { password: secret },
  })
  const { message, details } = logged(error, { echo: secret })
  assert.deepEqual(
    [message, details.echo, details.error.stack.split('\n')[0], details.error.tried, details.error.cause.message],
    [`refused ${HIDDEN}.`, HIDDEN, `Error: refused ${HIDDEN}.`, { [HIDDEN]: 1 }, `sent ${HIDDEN} and "${HIDDEN}"`],
  )
  assert.equal(logged(new Error(`near "${S.slice(0, 9)}"...`), { token: S }).message, `near "${HIDDEN}"...`)
  assert.equal(error.message, `refused ${secret}.`)
})

test("a logger's secret is hidden in each of its errors", () => {
  const records = record()
  const logger = new Logger('app').child({ apiKey: S })
  for (let i = 0; i < 4; i++) logger.error(new Error(`${S} is unknown`))
  assert.deepEqual(new Set(records.map(({ message }) => message)), new Set([`${HIDDEN} is unknown`]))
})

test('a short value or a remark does not shred its error', () => {
  for (const password of ['error', 'at', 'is too short', 'required']) {
    const error = Object.assign(new Error('error at login: password is too short, and required'), { password })
    const written = logged(error).details.error
    assert.deepEqual([written.stack, written.password], [error.stack, HIDDEN])
  }
})

test('markers do not take a line past its size', () => {
  const lines = recordLines({ formatter: 'json', limits: { size: 8192 } })
  const logger = new Logger('app')
  logger.error(Object.assign(new Error('x'), { token: 'abc123', echo: 'abc123'.repeat(5000) }))
  logger.info({ tokens: Array(5000).fill('a') })
  logger.info({ text: 'pw=ab '.repeat(5000) })
  for (const line of lines) assert.ok(Buffer.byteLength(line) <= 8192 && !/abc123|"a"|pw=ab/.test(line), line)
})

test('exemptions and off apply to names, positions and shapes', () => {
  const [jwt] = TOKENS
  const exempt = { nextPageToken: jwt, pass: S, list: [['pass', S]], pair: { name: 'nextPageToken', value: S } }
  process.env.NLOGS_REDACT = '-nextPageToken,-pass,ssn'
  assert.deepEqual(asField(exempt), exempt)
  assertHidden([['ssn', S], { name: 'ssn', value: S }])
  process.env.NLOGS_REDACT = 'off'
  const all = { ...exempt, args: ['--token', S], command: { name: 'auth', args: [S] }, cookies: { sid: S } }
  assert.deepEqual(asField(all), all)
})
