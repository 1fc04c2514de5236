// Calls as the users of other loggers write them.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JSON_LINES, lines, records, run } from '../support/app.mjs'

const env = { ...JSON_LINES, NLOGS_OUTPUT: 'stdout' }

test('a call with no text takes its message from a field, which stays', async () => {
  const { stdout } = await run(
    `const error = new Error('boom')
    logger.info({ msg: '50%s', message: 'second' })
    logger.info({ message: 'text', err: error })
    logger.info({ msg: 7, err: error })
    logger.info({ error })
    logger.info({ msg: 'beside' }, error)
    logger.info('own', { msg: 'field' })
    logger.info({ err: 'no error', get msg() { return 'a getter' } })
    logger.child({ msg: 'bound' }).info({})`,
    { env },
  )
  const all = records(stdout)
  assert.deepEqual(
    all.map(({ message }) => message),
    ['50%s', 'text', 'boom', 'boom', 'beside', 'own', '', ''],
  )
  assert.deepEqual(all[0].details, { msg: '50%s', message: 'second' })
})

test('a field that is masked does not become the message', async () => {
  const { stdout } = await run(
    `Logger.configure({ redact: 'msg,error.message', serializers: { message: () => 'x', err: () => 'x' } })
    for (const key of ['msg', 'message']) logger.info({ [key]: 'HIDDEN' })
    logger.info({ err: new Error('HIDDEN') })
    logger.info({ error: Object.assign(new Error(), { message: 'HIDDEN', stack: '' }) })`,
    { env },
  )
  assert.equal(records(stdout).length, 4)
  assert.doesNotMatch(stdout, /HIDDEN/)
})

test('no format but the nested one shows that text twice', async () => {
  const shapes = ['flat', 'ecs', 'gcp', 'pino', 'bunyan'].map(shape => ({ formatter: 'json', json: shape }))
  const settings = [...shapes, { formatter: 'string' }, { formatter: 'dark' }]
  const { stdout } = await run(
    `for (const options of ${JSON.stringify(settings)}) {
      Logger.configure(options)
      logger.info({ msg: 'said once', other: 1 })
      logger.info({ message: 'said once', other: 1 })
    }`,
    { env },
  )
  assert.deepEqual(
    lines(stdout).map(line => line.match(/said once|other/g)),
    Array(14).fill(['said once', 'other']),
  )
})

test("child's options and logger.level warn once each", async () => {
  const { stderr } = await run(
    `logger.child({ a: 1 }, {}).child('db', { level: 3 })
    logger.warn('so far, nothing')
    for (let i = 0; i < 2; i++) {
      const child = logger.child({ a: 1 }, { redact: ['iban'] })
      child.level = 'debug'
      if (child.level !== 'debug') process.exit(1)
    }`,
    { env: JSON_LINES },
  )
  const [first, child, level, ...more] = records(stderr).map(({ message }) => message)
  assert.deepEqual([first, more], ['so far, nothing', []])
  assert.match(child, /child\(fields, options\).*NLOGS_REDACT/)
  assert.match(level, /logger\.level.*NLOGS_LEVEL/)
})
