import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JSON_LINES, records, run } from '../support/app.mjs'
import { blockImporting, folderWithPackagesOf } from '../support/manual-blocks.mjs'

async function logged(name, code) {
  const cwd = folderWithPackagesOf('recipes', { 'recipe.mjs': blockImporting('recipes.md', name) })
  const { stdout, stderr } = await run(code, { cwd, env: { ...JSON_LINES, NLOGS_OUTPUT: 'stdout' } })
  assert.equal(stderr, '')
  return records(stdout)
}

const summary = ({ meta, message, details }) => [meta.level, meta.category, meta.traceId, message, details]

test('bunyan', async () => {
  const [first, second] = await logged(
    'bunyan',
    `const { logger: log } = await import('./recipe.mjs')
    Logger.run('abc', () => {
      log.child({ shop: 7 }).debug({ password: 'S3' }, '100%% of %s', 'it')
      log.error(new RangeError('boom'))
    })`,
  )
  assert.deepEqual(summary(first), ['debug', 'bunyan', 'abc', '100% of it', { shop: 7, password: '[Redacted]' }])
  assert.deepEqual([second.meta.level, second.message, second.details.err.name], ['error', 'boom', 'RangeError'])
})

test('log4js', async () => {
  const [first, second, third] = await logged(
    'log4js',
    `await import('./recipe.mjs')
    const log = (await import('log4js')).default.getLogger('db')
    log.addContext('shop', 7)
    Logger.run('abc', () => {
      log.debug('opened %s', 'orders', { password: 'S3' })
      log.error('failed', new RangeError('boom'))
      log.mark('here')
    })`,
  )
  assert.deepEqual(summary(first), ['debug', 'db', 'abc', 'opened orders', { shop: 7, password: '[Redacted]' }])
  assert.deepEqual([second.meta.level, second.details.error.name, third.meta.level], ['error', 'RangeError', 'fatal'])
})

test('kafkajs, with a broker that hangs up', async () => {
  const lines = await logged(
    'kafkajs',
    `import { once } from 'node:events'
    import { createServer } from 'node:net'
    const server = createServer(socket => socket.once('data', () => socket.resetAndDestroy())).listen(0, '127.0.0.1')
    await once(server, 'listening')
    process.env.KAFKA_BROKER = '127.0.0.1:' + server.address().port
    const { kafka } = await import('./recipe.mjs')
    await kafka.admin({ retry: { retries: 0 } }).connect().catch(() => {})
    process.exit()`,
  )
  const { meta, message, details } = lines[0]
  assert.deepEqual([meta.level, meta.category], ['error', 'kafka:Connection'])
  assert.match(message, /^Connection error/)
  assert.match(details.broker, /^127\.0\.0\.1:/)
})
