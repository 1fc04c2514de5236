import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { ROOT, range, read, until } from '../../support/app.mjs'
import { mock } from '../../support/server.mjs'
import { bundle, serve } from './worker.mjs'

const LATEST = { compatibility_date: '2026-12-01' }
const NO_FLAGS = { compatibility_date: '2025-06-01' }
const RULE = { vars: { NLOGS_LEVEL: 'info,db=debug' } }

/** The code block of the guide that starts with this comment. */
const guide = title => read(ROOT, 'docs/edge.md').split(`\n// ${title}\n`)[1].split('```')[0]

const HONO = `
import Logger from 'nlogs'
import { tracing } from 'nlogs/hono'
import { Hono } from 'hono'
const [logger, db] = [new Logger('orders'), new Logger('db')]
export default new Hono().use(tracing()).post('/', async c => {
  logger.debug('hidden by the rule')
  const { id } = await c.req.json()
  await scheduler.wait(40 - id * 2)
  db.debug('select', { id })
  logger.info('order found', { id })
  return c.json({ id })
})`

const order = (worker, id) => worker.request('/', { method: 'POST', body: JSON.stringify({ id }) })

/** Twenty orders at once: each has its own id on its three lines, and the rule holds. */
async function assertOrders(worker) {
  const responses = await Promise.all(range(20).map(id => order(worker, id)))
  const logged = await worker.logged(60)
  const traceIds = responses.map(({ headers }) => headers.get('x-request-id'))
  assert.deepEqual([new Set(traceIds).size, logged.length], [20, 60])
  for (const [id, traceId] of traceIds.entries()) {
    assert.deepEqual(
      logged
        .filter(({ meta }) => meta.traceId === traceId)
        .map(({ message, meta, details }) => [meta.category, meta.level, message, details.id]),
      [
        ['db', 'debug', 'select', id],
        ['orders', 'info', 'order found', id],
        ['http', 'info', 'POST / 200', undefined],
      ],
    )
  }
}

describe('the guide', () => {
  const config = JSON.parse(guide('wrangler.jsonc'))

  test('named loggers', async t => {
    const app = await bundle(config, { 'src/worker.js': guide('src/worker.js') })
    assert.equal(app.warnings, '')
    await assertOrders(await serve(t, app))
  })

  test('categories from files, minified', async t => {
    const module = code => `import Logger from 'nlogs'\nexport const ${code}`
    const app = await bundle(
      { ...config, ...JSON.parse(guide('in wrangler.jsonc')), minify: true },
      {
        'build.mjs': guide('build.mjs'),
        'src/orders.js': module('logger = new Logger(import.meta)'),
        'src/db.js': module('db = new Logger()'),
        'src/worker.js': guide('src/worker.js').replace(
          /const (\w+) = new Logger\('(\w+)'\)/g,
          "import { $1 } from './$2.js'",
        ),
      },
    )
    await assertOrders(await serve(t, app))
  })
})

describe('Hono, imported after nlogs', () => {
  for (const [compatibility_date, ...compatibility_flags] of [
    ['2024-01-01', 'nodejs_compat'],
    ['2025-01-01', 'nodejs_compat'],
    ['2025-10-01', 'nodejs_compat'],
    ['2025-01-01', 'nodejs_als'],
  ]) {
    test(`${compatibility_flags} at ${compatibility_date}`, async t => {
      const app = await bundle({ compatibility_date, compatibility_flags, ...RULE }, { 'src/worker.js': HONO })
      assert.equal(app.warnings, '')
      await assertOrders(await serve(t, app))
    })
  }

  test('with no flag there are lines and bindings, and one warning that names the flag', async t => {
    const app = await bundle({ ...NO_FLAGS, ...RULE }, { 'src/worker.js': HONO })
    assert.deepEqual(app.code.match(/(?<=(?:from|import)\s*\(?(?:\/\*.*\*\/|\s)*")node:\w+/g), ['node:async_hooks'])
    const worker = await serve(t, app)
    for (const id of [1, 2]) await order(worker, id)
    const [warning, ...logged] = await worker.logged(7)
    assert.match(warning.message, /no AsyncLocalStorage.*nodejs_als/)
    assert.deepEqual(
      logged.map(({ message }) => message),
      range(2).flatMap(() => ['select', 'order found', 'POST / 200']),
    )
  })
})

describe('with no adapter', async () => {
  const app = await bundle(
    { ...NO_FLAGS, compatibility_flags: ['nodejs_als'] },
    {
      'src/legacy.cjs': `module.exports = new (require('nlogs'))('legacy')`,
      'src/worker.js': `import Logger from 'nlogs'
        import legacy from './legacy.cjs'
        const logger = new Logger(import.meta)
        Logger.run(() => logger.info('loading'))
        export default {
          fetch: () => Logger.run('id-1', async () => {
            await scheduler.wait(1)
            logger.debug('debug', { password: 'x', pin: 1 })
            legacy.warn('warn')
            logger.fatal('fatal')
            return new Response()
          }),
        }`,
    },
  )

  test("each level has its console method, `require` gives the same copy, and an unnamed logger is the app's", async t => {
    const worker = await serve(t, app)
    await worker.request('/')
    const [loading, ...logged] = await worker.logged(4)
    assert.match(loading.meta.traceId, /^[0-9a-f]{32}$/)
    assert.deepEqual(
      logged.map(({ meta }) => [meta.traceId, meta.module]),
      Array(3).fill(['id-1', undefined]),
    )
    assert.deepEqual(logged[0].details, { password: '[Redacted]', pin: 1 })
    assert.deepEqual(
      worker.printed().map(({ level }) => level),
      ['info', 'debug', 'warn', 'error'],
    )
  })

  test('bindings apply after a line at the top level, also as JSON, and a file output says that it cannot work', async t => {
    const vars = { NLOGS_LEVELS: ['debug', 'error'], NLOGS_SERVICE: 7, NLOGS_REDACT: 'pin', NLOGS_OUTPUT: 'file:a.log' }
    const worker = await serve(t, app, { vars })
    await worker.request('/')
    const [, warning, debug, fatal] = await worker.logged(4)
    assert.match(warning.message, /^NLOGS_OUTPUT: the file output needs Node\.js/)
    assert.deepEqual([debug.meta.service, debug.details.pin, fatal.message], ['7', '[Redacted]', 'fatal'])
  })

  test('otlp and slack deliver after the response', async t => {
    const [collector, slack] = [await mock(t), await mock(t, () => [200, 'ok'])]
    const vars = {
      NLOGS_OUTPUT: 'otlp,slack',
      OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
      NLOGS_SLACK_WEBHOOK: slack.url,
    }
    await (await serve(t, app, { vars })).request('/')
    await until(() => exported(collector).length >= 3 && slack.requests.length > 0)
    assert.deepEqual(exported(collector).sort(), ['debug', 'fatal', 'warn'])
    assert.match(slack.requests[0].body.text, /fatal/)
  })
})

const exported = ({ requests }) =>
  requests
    .filter(({ status }) => status === 200)
    .flatMap(({ body }) => body.resourceLogs)
    .flatMap(({ scopeLogs }) => scopeLogs)
    .flatMap(({ logRecords }) => logRecords.map(({ body }) => body.stringValue))

test('otlp gets each line once: from the top level, from 20 requests at once, after a 503, and compressed', async t => {
  const collector = await mock(t, (_request, index) => [index === 0 ? 503 : 200, '{}'])
  const vars = {
    NLOGS_OUTPUT: 'otlp',
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
  }
  const app = await bundle(
    { ...LATEST, ...RULE },
    { 'src/worker.js': `${guide('src/worker.js')}logger.info('loading')` },
  )
  const worker = await serve(t, app, { vars })
  await Promise.all(range(20).map(id => order(worker, id)))
  await until(() => exported(collector).length >= 61)
  await order(worker, 20)
  await until(() => exported(collector).length >= 64)
  assert.deepEqual(
    exported(collector).sort(),
    ['loading', ...range(21).flatMap(() => ['select', 'order found', 'POST / 200'])].sort(),
  )
  assert.equal(collector.requests[0].headers['content-encoding'], 'gzip')
  assert.deepEqual(worker.printed(), [])
})

test('the Service Worker format, under the condition that the guide gives', async t => {
  const code = `import Logger from 'nlogs'
    addEventListener('fetch', event => {
      // miniflare does not pass on the console of a Worker in this format.
      console.info = line => event.respondWith(new Response(line))
      new Logger('orders').info('served')
    })`
  const app = await bundle(NO_FLAGS, { 'src/worker.js': code }, { WRANGLER_BUILD_CONDITIONS: 'worker' })
  const worker = await serve(t, app, { isServiceWorker: true })
  assert.equal((await (await worker.request('/')).json()).message, 'served')
})
