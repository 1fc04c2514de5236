import assert from 'node:assert/strict'
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { dirname, join } from 'node:path'
import { test } from 'node:test'
import { read } from '../../support/app.mjs'
import { deadUrl, listen } from '../../support/server.mjs'
import { assertRequests, CACHE, DB, guide, recordsIn, ruleFor, SERVER_ENVIRONMENT, serve } from '../guides.mjs'
import { bare, installed, succeed } from '../support.mjs'

const NEXT = 'node_modules/next/dist/bin/next'
const LOOPBACK = ['--hostname', '127.0.0.1', '--port', '0']
const ROUTE = 'app/api/orders/route.js'
const { 'next.config.mjs': guideConfig, ...files } = guide('next.config.mjs', 'instrumentation.js', ROUTE)

const BASE = {
  'lib/db.js': DB,
  'lib/cache.js': CACHE,
  'app/api/health/route.js': `export function GET({ headers }) {
    if (headers.has('fail')) throw new Error('boom')
    return new Response('ok')
  }`,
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

// Turbopack follows no link out of a project, so the packages are copied, once.
const cwd = installed({ 'package.json': '{"name":"shop"}', 'guide.config.mjs': guideConfig })
cpSync(new URL('node_modules', import.meta.url), join(cwd, 'node_modules'), { recursive: true, verbatimSymlinks: true })

function write(files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true })
    writeFileSync(join(cwd, name), content)
  }
}

/** Lays the app out afresh, and gives its environment. */
async function prepare(t, { loader, config, more }) {
  for (const name of ['app', '.next', 'middleware.js']) rmSync(join(cwd, name), { recursive: true, force: true })
  const own = JSON.stringify({ agentRules: false, experimental: { agentUpgrade: false, cpus: 1 }, ...config })
  const configFile = `import guide from './guide.config.mjs'\nexport default { ...${loader ? 'guide' : '{}'}, ...${own} }`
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

function assertBrowserChunks() {
  const chunks = readdirSync(join(cwd, '.next/static'), { recursive: true }).filter(name => name.endsWith('.js'))
  const code = chunks.map(name => read(cwd, '.next/static', name)).join('\n')
  assert.match(code, /nlogs"?:"app\/cart"/)
  assert.ok(!code.includes(cwd))
}

test('Next.js in development, with no loader, also after an edit', async t => {
  const env = await prepare(t, {})
  const server = await next(t, ['dev'], { ...env, NLOGS_SOURCE: 'true' })
  await assertRoute(server, 'orders')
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
  await fetch(`${server.url}/api/health`, { headers: { fail: 'yes', 'x-request-id': 'id-failed' } })
  const { meta } = await server.waitFor(() => server.records().find(({ message }) => message === 'boom'))
  assert.deepEqual([meta.category, meta.level, meta.traceId], ['instrumentation', 'error', 'id-failed'])
})

test('Next.js built by Turbopack: standalone in another folder, with an edge route', async t => {
  const env = await prepare(t, { loader: true, config: { output: 'standalone' }, more: { ...EDGE_ROUTE, ...PAGE } })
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
  await server.waitFor(() => server.records().some(({ message }) => message.startsWith('GET / 200')))
  assert.ok(recordsIn(read(deployed, 'app.log')).some(({ meta }) => meta.category === 'db'))
})

test('Next.js built by webpack, with an edge route and no warning', async t => {
  const env = await prepare(t, { loader: true, more: { ...EDGE_ROUTE, ...PAGE } })
  await build(['--webpack'], env)
  assertBrowserChunks()
  const server = await next(t, ['start'], env)
  await assertRoute(server, 'orders')
  await assertRoute(server, 'edge')
  await assertPage(server)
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
