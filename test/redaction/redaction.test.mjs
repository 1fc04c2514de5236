import assert from 'node:assert/strict'
import { test } from 'node:test'
import Logger, { TemplateLogger, template } from 'nlogs'
import { logged, record, recordLines } from '../support/recorder.mjs'

const HIDDEN = '[Redacted]'

test('keys are known by their ending, in any case and spelling', () => {
  const secret =
    'password dbPassword PASSWD client_secret accessToken Authorization Set-Cookie x-api-key private_key secretKey AWS_SECRET_ACCESS_KEY'
  const open = 'maxTokens passwordPolicy secretary key'
  const fields = keys => Object.fromEntries(keys.split(' ').map(key => [key, 'v']))
  assert.deepEqual(new Set(Object.values(logged(fields(secret)).details)), new Set([HIDDEN]))
  assert.deepEqual(logged(fields(open)).details, fields(open))
})

test('a secret shows in no place and no format', () => {
  const holder = { Token: 's3cret' }
  const formatters = [
    'dark',
    'light',
    'string',
    'json',
    'template',
    template`${info => info.message} ${info => info.details} ${holder}`,
    JSON.stringify,
  ]
  for (const formatter of formatters) {
    const lines = recordLines({ formatter, details: { global: holder } })
    const logger = new TemplateLogger('app').child(holder).template`${holder} ${info => info.message}`
    Logger.run({ run: holder }, () => {
      logger.info({
        a: [
          {
            b: new Map([
              ['password', 's3cret'],
              [1, holder],
            ]),
          },
        ],
        set: new Set([holder]),
      })
      logger.info(Object.assign(new Error('redis://:s3cret@cache', { cause: holder }), holder))
      logger.info('%j %o %O %s', holder, holder, holder, [holder], [holder])
      logger.info`${holder} at postgres://app:s3cret@db/shop`
      logger.info(
        new URL('https://u:s3cret@a.test/?access_token=s3cret'),
        new URLSearchParams('apiKey=s3cret'),
        new Headers({ cookie: 's3cret' }),
      )
      logger.info({ json: { toJSON: () => holder }, lazy: Logger.lazy(() => holder), 'amqp://u:s3cret@mq': 1 })
    })
    assert.equal(lines.length, 6)
    assert.doesNotMatch(lines.join('\n'), /s3cret/)
  }
})

test("only a URL's password and secret parameters are hidden in text", () => {
  assert.equal(
    logged('at postgres://app:p@ss@db:5432/shop?x=a@b').message,
    `at postgres://app:${HIDDEN}@db:5432/shop?x=a@b`,
  )
  assert.equal(logged('GET "/a?q=1&api_key=k&b=2" failed').message, `GET "/a?q=1&api_key=${HIDDEN}&b=2" failed`)
  for (const text of [
    'why? token=1',
    '{"url":"http://api:8080","to":"bob@a.test"}',
    '["http://api","k:bob@a.test"]',
    'file://C:/app/@corp/db.js',
    'http://host:8080/users/@me',
    'mail a@b.test at 10:30',
    'https://a.test/?to=a:b@c',
  ])
    assert.equal(logged(text).message, text)
})

test('secrets in odd places', () => {
  const urls = [
    'pg://app:/s3cret@db',
    "pg://app:it's3cret@db",
    '/cart;id=1?token=s3cret',
    '/a?next=/b?token=s3cret',
    '/a?b=1;token=x;s3cret',
  ]
  assert.doesNotMatch(
    JSON.stringify(
      logged(
        '%o',
        Object.assign(() => {}, { apiKey: 's3cret' }),
        ...urls,
        { urls },
      ),
    ),
    /s3cret/,
  )
})

test('bound fields are read as an argument would be', () => {
  const records = record()
  const user = { id: 1, hash: 's3cret', toJSON: () => ({ id: 1 }) }
  const request = new Request('http://a.test/?token=s3cret')
  const logger = new Logger('app')
  logger.child(user).addFields(request).info('a')
  Logger.run(user, () => Logger.addContext(request) ?? logger.info('b'))
  for (const { details } of records)
    assert.deepEqual(details, { id: 1, req: { method: 'GET', url: `http://a.test/?token=${HIDDEN}` } })
})

test('NLOGS_REDACT adds keys and paths, exempts keys, or is off', () => {
  const value = Object.freeze({ ssn: 1, card: Object.freeze({ number: 2 }), number: 3, nextPageToken: 4, token: 5 })
  process.env.NLOGS_REDACT = 'ssn, card.number, card.*, -nextPageToken'
  assert.deepEqual(logged({ user: value }).details.user, {
    ssn: HIDDEN,
    card: { number: HIDDEN },
    number: 3,
    nextPageToken: 4,
    token: HIDDEN,
  })
  process.env.NLOGS_REDACT = 'off'
  assert.deepEqual(logged(value).details, value)
})

test('a change of rules reaches fields that were bound earlier', () => {
  const records = record()
  const logger = new Logger('app').child({ ssn: 1 })
  logger.info({ pin: 2 })
  Logger.configure({ redact: ['ssn', 'pin'] })
  logger.info({ pin: 2 })
  assert.deepEqual(
    records.map(({ details }) => details),
    [
      { pin: 2, ssn: 1 },
      { pin: HIDDEN, ssn: HIDDEN },
    ],
  )
})
