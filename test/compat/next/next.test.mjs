import assert from 'node:assert/strict'
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { dirname, join } from 'node:path'
import { test } from 'node:test'
import { range, read, until } from '../../support/app.mjs'
import { deadUrl, listen } from '../../support/server.mjs'
import {
  assertFailure,
  assertRequests,
  CACHE,
  DB,
  guide,
  recordsIn,
  ruleFor,
  SERVER_ENVIRONMENT,
  serve,
} from '../guides.mjs'
import { bare, installedWith, succeed } from '../support.mjs'

const NEXT = 'node_modules/next/dist/bin/next'
const LOOPBACK = ['--hostname', '127.0.0.1', '--port', '0']
const ROUTE = 'app/api/orders/route.js'
const { 'next.config.mjs': guideConfig, ...files } = guide('next.config.mjs', 'instrumentation.js', ROUTE)

const BASE = {
  'lib/db.js': DB,
  'lib/cache.js': CACHE,
  'lib/fail.js': `export function fail(message) {\n  throw new Error(message)\n}`,
  'app/api/health/route.js': `import { fail } from '../../../lib/fail.js'
    export const GET = ({ headers }) => new Response(headers.has('fail') ? fail('boom') : 'ok')`,
}
const failing = name => `import { withTracing } from 'nlogs/fetch'
  export const ${name} = withTracing(async () => { throw new Error('in ${name}') })`
const FAILURES = {
  'app/api/wrapped/route.js': failing('GET'),
  'proxy.js': `${failing('proxy')}\nexport const config = { matcher: '/api/proxied' }`,
}
const MIDDLEWARE = {
  'middleware.js': `${files[ROUTE].replace('../../..', '.').replace('GET', 'middleware')}
    export const config = { matcher: '/api/early' }`,
}
const EDGE_ROUTE = { 'app/api/edge/route.js': `${files[ROUTE]}\nexport const runtime = 'edge'` }
const PAGE = {
  'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>',
  'app/page.js': `import Logger from 'nlogs'
    import Cart from './cart.js'
    const logger = new Logger()
    export default async function Page() {
      logger.info('outside a run')
      // More ids than one batch of random bytes gives.
      for (let n = 0; n < 600; n++) Logger.run(() => Logger.traceId)
      await Logger.run(async () => logger.time('in a run').end(new Error('boom')))
      return <p>It's {logger.category} <Cart /></p>
    }`,
  'app/cart.js': `'use client'
    import Logger from 'nlogs'
    const logger = new Logger(import.meta)
    export default function Cart() {
      logger.info('in a client component')
      return logger.category
    }`,
}

const cwd = installedWith(import.meta.url, { 'guide.config.mjs': guideConfig, ...guide('lite.config.mjs') })

function write(files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    writeFileSync(join(cwd, name), content)
  }
}

/** Lays the app out afresh, and gives its environment. */
async function prepare(t, { loader, lite, config, more }) {
  for (const name of ['app', '.next', 'middleware.js', 'proxy.js'])
    rmSync(join(cwd, name), { recursive: true, force: true })
  const own = JSON.stringify({ agentRules: false, experimental: { agentUpgrade: false, cpus: 1 }, ...config })
  const both = `{
    turbopack: { ...guide.turbopack, ...lite.turbopack },
    webpack: (config, context) => lite.webpack(guide.webpack(config), context),
  }`
  const configFile = `import guide from './guide.config.mjs'
    import lite from './lite.config.mjs'
    export default { ...${lite ? both : loader ? 'guide' : '{}'}, ...${own} }`
  write({ ...files, ...BASE, 'next.config.mjs': configFile, ...more })
  return {
    ...SERVER_ENVIRONMENT,
    ...ruleFor('db'),
    NEXT_TELEMETRY_DISABLED: '1',
    NEXT_IGNORE_INCORRECT_LOCKFILE: '1',
    // The version check of `next dev` has no switch, but asks this registry.
    npm_config_registry: await listen(
      t,
      createServer((_, res) => res.writeHead(404).end()),
    ),
  }
}

/** Next.js listens before it has loaded instrumentation.js, but does not answer until then. */
async function started(t, args, options) {
  const server = await serve(t, process.execPath, args, options)
  await server.get('/api/health')
  return server
}

const next = (t, args, env) => started(t, [NEXT, ...args, ...LOOPBACK], { cwd, env })

async function build(args, env) {
  const { stdout, stderr } = await succeed(process.execPath, [NEXT, 'build', ...args], { cwd, env })
  const printed = stdout + stderr
  assert.doesNotMatch(printed, /Critical dependency|not supported|with warnings|Warning|encountered/)
  return printed
}

/** In the edge runtime a request has a line of its own, beside the one that `nlogs/register` writes for Node's server. */
function assertRoute(server, name, category = `app/api/${name}/route`) {
  const expected = [
    ['query', 'db'],
    ['cached', 'cache'],
    ['listed', category],
  ]
  return assertRequests(server, `/api/${name}`, expected, name === 'orders' ? 1 : 2)
}

async function assertPage(server) {
  assert.match(await server.get('/'), /s (?:<!-- -->)?app\/page(?:<!-- -->| )+app\/cart</)
}

/** After a proxy has thrown, the development server goes on to look for the route. */
async function assertFailures(server, afterProxy = 500) {
  await assertFailure(server, '/api/wrapped', 'in GET')
  await assertFailure(server, '/api/proxied', 'in proxy', {}, afterProxy)
  return assertFailure(server, '/api/health', 'boom', { fail: 'yes' })
}

function assertBrowserChunks() {
  const chunks = readdirSync(join(cwd, '.next/static'), { recursive: true }).filter(name => name.endsWith('.js'))
  const code = chunks.map(name => read(cwd, '.next/static', name)).join('\n')
  assert.match(code, /nlogs"?:"app\/cart"/)
  assert.ok(!code.includes(cwd))
  assert.deepEqual([code.includes('nlogs/lite:'), code.includes('[Redacted')], [true, false])
}

test('Next.js in development, with no loader, also after an edit', async t => {
  const env = await prepare(t, { more: FAILURES })
  const server = await next(t, ['dev'], { ...env, NLOGS_SOURCE: 'true' })
  await assertRoute(server, 'orders')
  assert.match((await assertFailures(server, 404)).stack, new RegExp(`\\n +at .*${cwd}/lib/fail.js:2:9`))
  const sourceOf = text => server.records().find(({ message }) => message === text)?.meta.source
  assert.match(sourceOf('cached'), new RegExp(`^${cwd}/lib/cache.js:5:`))

  write({
    'app/api/new/route.js': `import Logger from 'nlogs'\nexport const GET = () => new Response(new Logger().category)`,
  })
  const answer = async () => (await fetch(`${server.url}/api/new`)).text()
  await server.waitFor(async () => (await answer()) === 'app/api/new/route')
  write({
    'app/api/new/route.js': `import Logger from 'nlogs'\n\n\nexport const GET = () => new Response('2 ' + new Logger().category)`,
  })
  await server.waitFor(async () => (await answer()).startsWith('2 '))
  assert.equal(await answer(), '2 app/api/new/route')
})

test('Next.js in development under webpack, with no loader', async t => {
  await assertRoute(await next(t, ['dev', '--webpack'], await prepare(t, {})), 'orders')
})

test('Next.js in development, with the loader: an edge route, middleware, and an error', async t => {
  const server = await next(t, ['dev'], await prepare(t, { loader: true, more: { ...EDGE_ROUTE, ...MIDDLEWARE } }))
  await assertRoute(server, 'edge')
  await assertRoute(server, 'early', 'middleware')
  await assertFailure(server, '/api/health', 'boom', { fail: 'yes' })
})

test('Next.js built by Turbopack: standalone in another folder, with an edge route', async t => {
  const env = await prepare(t, {
    lite: true,
    config: { output: 'standalone' },
    more: { ...EDGE_ROUTE, ...PAGE, ...FAILURES },
  })
  await build([], env)
  assertBrowserChunks()
  const deployed = bare()
  cpSync(join(cwd, '.next/standalone'), deployed, { recursive: true })
  // The file output is loaded late, and Next.js copies only the files that it can trace.
  const outputs = { NLOGS_OUTPUT: 'stdout,file:app.log' }
  const address = { HOSTNAME: '127.0.0.1', PORT: new URL(await deadUrl()).port }
  const server = await started(t, ['server.js'], { cwd: deployed, env: { ...env, ...address, ...outputs } })
  await assertRoute(server, 'orders')
  await assertRoute(server, 'edge')
  await assertPage(server)
  await assertFailures(server)
  await server.waitFor(() => server.records().some(({ message }) => message.startsWith('GET / 200')))
  assert.ok(recordsIn(read(deployed, 'app.log')).some(({ meta }) => meta.category === 'db'))
})

test('Next.js built by webpack, with an edge route, middleware and no warning', async t => {
  const env = await prepare(t, { lite: true, more: { ...EDGE_ROUTE, ...MIDDLEWARE, ...PAGE } })
  await build(['--webpack'], env)
  assertBrowserChunks()
  const server = await next(t, ['start'], env)
  await assertRoute(server, 'orders')
  await assertRoute(server, 'edge')
  await assertPage(server)

  // With the launch flag, requests that arrive as soon as it listens have their lines too.
  const url = await deadUrl()
  const args = [NEXT, 'start', '--hostname', '127.0.0.1', '--port', new URL(url).port]
  const starting = serve(t, process.execPath, args, { cwd, env: { ...env, NODE_OPTIONS: '--import nlogs/register' } })
  const ask = () => until(() => fetch(`${url}/api/health`).catch(() => undefined))
  const ids = (await Promise.all(range(30).map(ask))).map(({ headers }) => headers.get('x-request-id'))
  const early = await starting
  await early.waitFor(() => early.records().length >= 30)
  assert.deepEqual(
    early
      .records()
      .map(({ meta }) => meta.traceId)
      .sort(),
    ids.sort(),
  )
})

test('Next.js with cacheComponents prerenders a page that logs; with no loader, source maps name it', async t => {
  const env = await prepare(t, { config: { cacheComponents: true, partialPrefetching: true }, more: PAGE })
  const before = Date.now()
  const printed = await build([], { ...env, NLOGS_OUTPUT: 'stdout,file:logs/build.log?size=1kb' })
  assert.match(printed, /○ \/\n/)
  for (const text of ['outside a run', 'in a run', 'in a client component']) {
    const time = Date.parse(recordsIn(printed).find(({ message }) => message.startsWith(text))?.meta.timestamp)
    assert.ok(time >= before && time <= Date.now(), printed)
  }
  const server = await next(t, ['start'], { ...env, NODE_OPTIONS: '--enable-source-maps' })
  await assertRoute(server, 'orders')
  await assertPage(server)
})
