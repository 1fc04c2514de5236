import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JSON_LINES, records, run } from '../support/app.mjs'

const LISTENS = `process.on('unhandledRejection', () => {})`

for (const [name, code, nodeArgs, expected] of [
  [
    'an object keeps its fields',
    'Promise.reject({ code: 42, token: "t" })',
    [],
    [['fatal', "{ code: 42, token: '[Redacted]' }"]],
  ],
  [
    'one that the app listens for is an error',
    `${LISTENS}; Promise.reject(new Error('boom'))`,
    [],
    [['error', 'Error: boom']],
  ],
  [
    'it is written before a listener that exits',
    `process.once('unhandledRejection', () => process.exit(7)); Promise.reject('no')`,
    [],
    [['error', 'no']],
  ],
  [
    'those that only warn are errors',
    `Promise.reject('a'); Promise.reject('b')`,
    ['--unhandled-rejections=warn'],
    [
      ['error', 'a'],
      ['error', 'b'],
    ],
  ],
  [
    'one that is raised and then announced is written once',
    `${LISTENS}; process.on('uncaughtException', () => {}); Promise.reject(new Error('boom'))`,
    ['--unhandled-rejections=strict'],
    [['fatal', 'Error: boom']],
  ],
]) {
  test(`captured rejections: ${name}, and the exit is as it was`, async () => {
    const env = { ...JSON_LINES, NLOGS_OUTPUT: 'stdout' }
    const [plain, captured] = await Promise.all(
      [env, { ...env, NLOGS_CAPTURE: 'crashes' }].map(env => run(code, { env, nodeArgs })),
    )
    assert.deepEqual(
      records(captured.stdout).map(({ meta, message }) => [meta.level, message.replace('unhandled rejection: ', '')]),
      expected,
    )
    assert.deepEqual([plain.stdout, captured.code], ['', plain.code])
  })
}

test('nlogs/register captures them too', async () => {
  const { stdout, code } = await run(`${LISTENS}; Promise.reject({ code: 42 })`, {
    env: { ...JSON_LINES, NLOGS_OUTPUT: 'stdout' },
    nodeArgs: ['--import', 'nlogs/register'],
  })
  assert.deepEqual([records(stdout).map(({ message }) => message), code], [['unhandled rejection: { code: 42 }'], 0])
})
