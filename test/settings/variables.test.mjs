import assert from 'node:assert/strict'
import { test } from 'node:test'
import Logger from 'nlogs'
import { folder, JSON_LINES, messages, run } from '../support/app.mjs'

const withEnvFile = (text, env) =>
  run(`logger.info('info'); logger.error('error')`, {
    cwd: folder({ '.env': `\uFEFF${text}` }),
    nodeArgs: ['--env-file=.env'],
    env: { ...JSON_LINES, NLOGS_OUTPUT: 'stdout', ...env },
  })

test('the first setting of a .env file is read behind a byte-order mark', async () => {
  for (const [text, expected, env] of [
    ['NLOGS_LEVEL=error\r\n', ['error']],
    ['export LOG_LEVEL=error\n', ['error']],
    ['# Logging\r\n\r\nNLOGS_LEVEL=error\r\n', ['error']],
    ['# NLOGS_LEVEL=error\n', ['info', 'error']],
    ['NLOGS_LEVEL=error\n', ['info', 'error'], { NLOGS_LEVEL: 'info' }],
  ]) {
    const { stdout, stderr } = await withEnvFile(text, env)
    assert.deepEqual([messages(stdout), stderr], [expected, ''], text)
  }
})

test('a value that is close to none gets the choices, and no suggestion', () => {
  assert.throws(() => Logger.configure({ json: 'logstash' }), /\(use one of: nlogs, flat, ecs, gcp, pino, bunyan\)$/)
  assert.throws(() => Logger.configure({ transport: {} }), /"transport" is not an option(?!.*did you mean)/)
  assert.throws(() => Logger.configure({ format: 'json' }), /did you mean "formatter"/)
})
