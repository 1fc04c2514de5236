import assert from 'node:assert/strict'
import { devNull } from 'node:os'
import { test } from 'node:test'
import { run } from '../support/app.mjs'

/** Megabytes that the heap grows between the first tenth of `count` steps and the end. */
async function growth(count, step, env) {
  const { stdout, stderr } = await run(
    `const heap = () => (gc(), process.memoryUsage().heapUsed / 2 ** 20)
    let start
    for (let i = 0; i < ${count}; i++) {
      ${step}
      if (i % 1000 === 0) await new Promise(setImmediate)
      if (i === ${count / 10}) start = heap()
    }
    console.log(heap() - start)`,
    { nodeArgs: ['--expose-gc'], env: { NLOGS_OUTPUT: `file:${devNull}`, NLOGS_BUFFER: 'true', ...env } },
  )
  assert.equal(stderr, '')
  return Number.parseFloat(stdout)
}

test('the heap stays flat over 5 million lines with ever new keys', async () => {
  assert.ok((await growth(5_000_000, `logger.info('line', i % 50 ? { i } : { ['key' + i]: i })`)) < 3)
})

test('the heap stays flat over 1 million runs that hold lines and abandon timers', async () => {
  assert.ok(
    (await growth(1_000_000, `Logger.run({ i }, () => { logger.debug('held'); if (i % 5 === 0) logger.time('db') })`, {
      NLOGS_LEVEL: 'info',
      NLOGS_REPLAY: '50',
    })) < 3,
  )
})

test('the heap stays bounded over ever new categories', async () => {
  assert.ok((await growth(300_000, `logger.child('c' + i).info('x')`)) < 25)
})
