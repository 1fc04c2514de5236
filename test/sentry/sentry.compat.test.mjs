// The real SDK, with a DSN on loopback.
import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { buffer } from 'node:stream/consumers'
import { test } from 'node:test'
import { gunzipSync } from 'node:zlib'
import { sentryOutput } from 'nlogs/sentry'
import { JSON_LINES, lines, messages, range, run } from '../support/app.mjs'
import { blockImporting, folderWithPackagesOf, typeErrorsIn } from '../support/manual-blocks.mjs'
import { listen } from '../support/server.mjs'

/** Sentry's limit for one event. */
const MOST_BYTES = 1_000_000
const IMPORTS = `import * as Sentry from '@sentry/node'
  import { sentryOutput } from 'nlogs/sentry'
  import { setTimeout as sleep } from 'node:timers/promises'\n`

/** Runs an app against a receiver of envelopes. Gives the events that arrived, in the order of their capture. */
async function receive(t, code, { files, env } = {}) {
  const events = []
  const server = createServer(async (req, res) => {
    const bytes = await buffer(req)
    const [, ...items] = lines(String(req.headers['content-encoding'] === 'gzip' ? gunzipSync(bytes) : bytes))
    const isTooBig = items.some(item => Buffer.byteLength(item) > MOST_BYTES)
    if (!isTooBig && JSON.parse(items[0]).type === 'event') events.push(JSON.parse(items[1]))
    res.writeHead(isTooBig ? 413 : 200).end('{}')
  })
  const SENTRY_DSN = `${(await listen(t, server)).replace('//', '//key@')}/1`
  const cwd = folderWithPackagesOf('sentry', files)
  const result = await run(IMPORTS + code, { cwd, env: { ...JSON_LINES, SENTRY_DSN, ...env } })
  return { ...result, events: events.sort((a, b) => a.timestamp - b.timestamp) }
}

const setUp = (options = '', sdkOptions = '') => `Sentry.init({ dsn: process.env.SENTRY_DSN, ${sdkOptions} })
  Logger.configure({ outputs: [sentryOutput(Sentry, { ${options} })] })\n`
const titleOf = event => event.message ?? event.logentry.message
const trailsOf = events =>
  Object.fromEntries(
    events.map(event => [
      titleOf(event),
      (event.breadcrumbs ?? []).filter(({ category }) => category === 'app').map(({ message }) => message),
    ]),
  )

test('as the manual sets it up, an error arrives with its class, frames and causes, and without its secrets', async t => {
  const { events, cwd } = await receive(
    t,
    `await import('./set-up.mjs')
    const secret = process.env.MARKER
    class OrderNotFound extends Error {}
    function connect() { return new TypeError('cannot reach postgres://app:' + secret + '@db/shop') }
    function findOrder() { return Object.assign(new OrderNotFound('no order 7', { cause: connect() }), { status: 404, token: secret }) }
    Logger.run({ traceId: 'abc', userId: 42 }, () => {
      logger.warn('slow', { password: secret })
      logger.error('checkout failed', findOrder(), { apiKey: secret })
    })
    await Logger.flush()
    process.exit()`,
    { files: { 'set-up.mjs': blockImporting('sentry.md', '@sentry/node') }, env: { MARKER: 'hunter2hunter2' } },
  )
  const [event, ...others] = events
  assert.deepEqual(
    event.exception.values.map(({ type, value, stacktrace }) => [type, value, stacktrace.frames.at(-1).function]),
    [
      ['TypeError', 'cannot reach postgres://app:[Redacted]@db/shop', 'connect'],
      ['OrderNotFound', 'no order 7', 'findOrder'],
    ],
  )
  assert.deepEqual(
    [others, event.level, titleOf(event), event.logger, event.tags],
    [[], 'error', 'checkout failed', 'app', { category: 'app', traceId: 'abc' }],
  )
  assert.deepEqual([event.extra.userId, event.extra.error.status, event.extra.apiKey], [42, 404, '[Redacted]'])
  assert.deepEqual(
    event.breadcrumbs.map(({ level, message, data }) => [level, message, data]),
    [['warning', 'slow', { password: '[Redacted]', userId: 42 }]],
  )
  assert.doesNotMatch(JSON.stringify(event), /hunter2/)
  assert.equal(await typeErrorsIn(cwd, ['set-up.mjs']), '')
})

test('an error is found under any key, and a line without one has no stack', async t => {
  const { events } = await receive(
    t,
    `${setUp("eventLevel: 'warn'")}
    logger.warn('no error')
    logger.error('pino style', { err: Object.assign(new SyntaxError('bad'), { type: 'entity.parse.failed' }) })
    logger.fatal('several', { reason: new AggregateError([new RangeError('a'), new URIError('b')], 'all failed') })
    for (const id of [1, 2]) logger.error('same place', new Error('order ' + id))`,
  )
  assert.deepEqual(
    events.map(event => [titleOf(event), event.level, event.exception?.values.map(({ type }) => type)]).sort(),
    [
      ['no error', 'warning', undefined],
      ['pino style', 'error', ['SyntaxError']],
      ['same place', 'error', ['Error']],
      ['same place', 'error', ['Error']],
      ['several', 'fatal', ['URIError', 'RangeError', 'AggregateError']],
    ],
  )
})

test("concurrent runs never get one another's breadcrumbs, whatever their ids", async t => {
  const { events } = await receive(
    t,
    `${setUp()}
    const hop = () => Logger.fromHeaders({ traceparent: '00-${'a'.repeat(32)}-${'b'.repeat(16)}-01' })
    const work = async name => {
      logger.info(name)
      await sleep(5)
      Logger.run(() => logger.info(name + ' nested'))
      await sleep(5)
      logger.error(name)
    }
    logger.info('outside')
    await Logger.run(async () => {
      logger.info('consumer')
      await Promise.all([
        Logger.run(hop(), () => work('hop 1')),
        Logger.run(hop(), () => work('hop 2')),
        Logger.run('same', () => work('given 1')),
        Logger.run('same', () => work('given 2')),
        Logger.run(() => work('plain 1')),
        Logger.run(() => work('plain 2')),
      ])
    })
    logger.error('outside')`,
  )
  assert.deepEqual(trailsOf(events), {
    ...Object.fromEntries(['hop 1', 'hop 2', 'given 1', 'given 2'].map(name => [name, [name, `${name} nested`]])),
    'plain 1': ['consumer', 'plain 1'],
    'plain 2': ['consumer', 'plain 2'],
    outside: ['outside'],
  })
})

for (const [name, handler] of [
  ['with nlogs tracing the requests', '(req, res) => middleware(req, res, () => handle(req, res))'],
  ['with only the SDK telling them apart', 'handle'],
]) {
  test(`a server's requests keep their own breadcrumbs, ${name}`, async t => {
    const { events } = await receive(
      t,
      `${setUp()}
      const { createServer } = await import('node:http')
      const middleware = (await import('nlogs/http')).tracing()
      const waiting = []
      async function handle(req, res) {
        logger.info('began ' + req.url)
        await new Promise(resolve => { if (waiting.push(resolve) === 5) waiting.forEach(go => go()) })
        logger.error(req.url, new Error(req.url))
        res.end()
      }
      const server = createServer(${handler}).listen(0, '127.0.0.1', async () => {
        await Promise.all([0, 1, 2, 3, 4].map(n => fetch('http://127.0.0.1:' + server.address().port + '/' + n)))
        server.close()
        server.closeAllConnections()
      })`,
    )
    assert.deepEqual(trailsOf(events), Object.fromEntries(range(5).map(n => [`/${n}`, [`began /${n}`]])))
  })
}

test('replayed lines are the breadcrumbs of their own run only', async t => {
  const { events } = await receive(
    t,
    `${setUp()}
    Logger.run('outer', () => {
      logger.debug('held')
      try {
        Logger.run('job', () => { logger.debug('of the job'); throw new Error() })
      } catch {}
      logger.error('failed')
    })`,
    { env: { NLOGS_LEVEL: 'info', NLOGS_REPLAY: '10' } },
  )
  assert.deepEqual(trailsOf(events), { failed: ['held'] })
})

test("the SDK's options for breadcrumbs and events apply", async t => {
  const sdkOptions = `maxBreadcrumbs: 2,
    beforeBreadcrumb: breadcrumb => (breadcrumb.message === 'noise' ? null : breadcrumb),
    beforeSend: (event, hint) => (hint.originalException.status === 404 ? null : event)`
  const { events } = await receive(
    t,
    `${setUp('', sdkOptions)}
    for (const message of ['a', 'b', 'c', 'noise']) logger.info(message)
    for (const status of [404, 500]) logger.error(Object.assign(new Error('status ' + status), { status }))`,
  )
  assert.deepEqual(trailsOf(events), { 'status 500': ['b', 'c'] })
})

test('huge lines are cut, so that their event is still taken', async t => {
  const { events } = await receive(
    t,
    `${setUp()}
    const big = '語'.repeat(100_000)
    const wide = Object.fromEntries(Array.from({ length: 2000 }, (_, i) => ['key' + i, i]))
    for (let i = 0; i < 120; i++) logger.info(big, i % 2 ? { big, i } : wide)
    logger.error('failed', new Error(big), { big, orderId: 7 })`,
  )
  const [{ extra, breadcrumbs }] = events
  assert.deepEqual([extra.orderId, breadcrumbs.length, breadcrumbs.at(-1).data.i], [7, 100, 119])
})

test('a captured crash is an unhandled exception, sent once', async t => {
  const { events, code } = await receive(
    t,
    `${setUp()}Logger.run('abc', () => setTimeout(() => { logger.info('before'); throw new RangeError('boom') }))`,
    { env: { NLOGS_CAPTURE: 'crashes' } },
  )
  assert.deepEqual(
    [code, events.map(({ level, tags, exception }) => [level, tags?.traceId, exception.values[0].mechanism.handled])],
    [1, [['fatal', 'abc', false]]],
  )
})

test('without Sentry.init, an error is reported and goes to stderr', async t => {
  const { stderr } = await receive(
    t,
    `Logger.configure({ outputs: [sentryOutput(Sentry)] }); logger.info('a'); logger.error('b'); await Logger.flush()`,
  )
  assert.match(messages(stderr).join('\n'), /^.*Sentry\.init has not been called\)\nb$/)
})

test('a bad argument is named', () => {
  const sdk = { getIsolationScope() {} }
  assert.throws(() => sentryOutput({ dsn: 'x' }), /is not Sentry's SDK/)
  assert.throws(() => sentryOutput(sdk, { eventlevel: 'warn' }), /did you mean "eventLevel"/)
  assert.throws(() => sentryOutput(sdk, { eventLevel: 'wran' }), /eventLevel: "wran" is not a level/)
})

test("a request's line is an event only if it tells something new", async t => {
  const { events } = await receive(
    t,
    `import { createServer } from 'node:http'
    import { reportError } from 'nlogs/fetch'
    import { tracing } from 'nlogs/http'
    ${setUp('', 'defaultIntegrations: false')}
    const handlers = {
      logged: () => logger.error('logged', new Error('a')),
      both: (error = new Error('b')) => [logger.error('both', error), reportError(error)],
      other: () => [logger.error('other', new Error('c')), reportError(new Error('d'))],
      silent() {},
    }
    const trace = tracing()
    const server = createServer((req, res) => trace(req, res, () => {
      handlers[req.url.slice(1)]()
      res.writeHead(500).end()
    })).listen(0, '127.0.0.1')
    await new Promise(resolve => server.on('listening', resolve))
    for (const name in handlers) await fetch('http://127.0.0.1:' + server.address().port + '/' + name)
    await new Promise(resolve => server.close(resolve))
    await Logger.flush()`,
  )
  assert.deepEqual(events.map(titleOf).sort(), ['GET /other 500', 'GET /silent 500', 'both', 'logged', 'other'])
})
