import assert from 'node:assert/strict'
import { test } from 'node:test'
import { deadUrl } from '../../support/server.mjs'
import {
  assertFailure,
  assertRequests,
  CACHE,
  DB,
  guide,
  ruleFor,
  SERVER_ENVIRONMENT,
  serve,
  visit,
} from '../guides.mjs'
import { installedWith, nodeBinary, succeed } from '../support.mjs'

const NODE = nodeBinary(24)
const ASTRO = 'node_modules/.bin/astro'
const env = {
  ...SERVER_ENVIRONMENT,
  ...ruleFor('db'),
  ASTRO_TELEMETRY_DISABLED: '1',
  ASTRO_DISABLE_UPDATE_CHECK: 'true',
}

const cwd = installedWith(import.meta.url, {
  ...guide('astro.config.mjs', 'src/middleware.js'),
  'package.json': '{"name":"shop","type":"module","dependencies":{"nlogs":"*"}}',
  'src/lib/db.js': DB,
  'src/lib/cache.js': CACHE,
  'src/pages/api/health.js': `export const GET = () => new Response('ok')`,
  'src/pages/api/orders.ts': `import Logger from 'nlogs'
    import { findOrders } from '../../lib/db.js'
    const logger: Logger = new Logger()
    export async function GET({ url }) {
      const orders = await findOrders(url.searchParams.get('user'))
      logger.info('listed', orders)
      return Response.json(orders)
    }`,
  'src/pages/index.astro': `---
import Logger from 'nlogs'
const logger = new Logger(import.meta)
logger.info('rendered')
---
<p>It's {logger.category}</p>
<script>console.log('in the browser')</script>`,
  'src/pages/old.astro': `---\nreturn Astro.rewrite('/')\n---`,
  'src/pages/moved.astro': `---\nreturn Astro.rewrite('/worse')\n---`,
  'src/pages/worse.astro': `---\nthrow new Error('after a rewrite')\n---`,
  'src/pages/gone.astro': `---\nreturn new Response(null, { status: 404 })\n---`,
  'src/pages/broken.astro': `---\nthrow new Error('boom')\n---`,
  'src/pages/static.astro': `---\nexport const prerender = true\n---\n<p>static</p>`,
  'src/pages/404.astro': '<p>not found</p>',
  'src/pages/500.astro': '<p>sorry</p>',
})

async function assertApp(server) {
  await assertRequests(server, '/api/orders', [
    ['query', 'db'],
    ['cached', 'cache'],
    ['listed', 'pages/api/orders'],
  ])
  const seen = async path =>
    (await visit(server, path)).records.map(({ message, meta }) => `${meta.category}: ${message}`)
  assert.deepEqual(await seen('/'), ['pages/index: rendered', 'http: GET / 200'])
  assert.deepEqual(await seen('/old'), ['pages/index: rendered', 'http: GET /old 200'])
  assert.deepEqual(await seen('/gone'), ['http: GET /gone 404'])
  await assertFailure(server, '/broken', 'boom')
  await assertFailure(server, '/moved', 'after a rewrite')
  assert.equal(server.records().find(({ message }) => message === 'GET /broken 500').details.req.route, '/broken')
  const lines = server.records().filter(({ meta, message }) => meta.category === 'http' && !message.includes('/api/'))
  assert.deepEqual(
    lines.map(({ message }) => message),
    ['GET / 200', 'GET /old 200', 'GET /gone 404', 'GET /broken 500', 'GET /moved 500'],
  )
}

test('Astro in development', async t => {
  const address = ['--host', '127.0.0.1', '--port', new URL(await deadUrl()).port]
  await assertApp(await serve(t, NODE, [ASTRO, 'dev', ...address], { cwd, env }))
})

test('Astro built, with and without nlogs/register; the build logs nothing', async t => {
  const { stdout, stderr } = await succeed(NODE, [ASTRO, 'build'], { cwd, env })
  assert.doesNotMatch(stdout + stderr, /"message"|warn/i)
  for (const flags of [[], ['--import', 'nlogs/register']]) {
    const address = { HOST: '127.0.0.1', PORT: new URL(await deadUrl()).port }
    const server = await serve(t, NODE, [...flags, 'dist/server/entry.mjs'], { cwd, env: { ...env, ...address } })
    await assertApp(server)
    if (flags.length > 0) assert.equal((await visit(server, '/static/')).records[0].message, 'GET /static/ 200')
  }
})
