import assert from 'node:assert/strict'
import { cpSync, readdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { test } from 'node:test'
import { read } from '../../support/app.mjs'
import { deadUrl } from '../../support/server.mjs'
import { consoleOf } from '../chromium.mjs'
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
import { bare, installedWith, nodeBinary, succeed } from '../support.mjs'

const NODE = nodeBinary(24)
const NUXT = 'node_modules/nuxt/bin/nuxt.mjs'
const env = {
  ...SERVER_ENVIRONMENT,
  ...ruleFor('server/lib/db'),
  NUXT_TELEMETRY_DISABLED: '1',
  PATH: `${dirname(NODE)}:${process.env.PATH}`,
}

const cwd = installedWith(import.meta.url, {
  'guide.config.js': guide('nuxt.config.js')['nuxt.config.js'],
  'package.json': '{"name":"shop","type":"module","dependencies":{"nlogs":"*"}}',
  'server/lib/db.js': DB,
  'server/lib/cache.js': CACHE,
  'server/api/orders.get.ts': `import Logger from 'nlogs'
    import { findOrders } from '../lib/db.js'
    const logger: Logger = new Logger(import.meta)
    export default defineEventHandler(async event => {
      const orders = await findOrders(getQuery(event).user)
      logger.info('listed', orders)
      return orders
    })`,
  'server/api/health.js': `export default defineEventHandler(() => 'ok')`,
  'server/api/throws.js': `export default defineEventHandler(() => { throw new RangeError('boom') })`,
  'server/api/down.js': `export default defineEventHandler(() => { throw createError({ statusCode: 500, message: 'down' }) })`,
  'server/api/inner.js': `export default defineEventHandler(() => { throw new Error('inner') })`,
  'server/api/recovers.js': `export default defineEventHandler(() => $fetch('/api/inner', { retry: 0 }).catch(() => 'fallback'))`,
  'app/pages/index.vue': `<script setup lang="ts">
      import Logger from 'nlogs'
      const logger: Logger = new Logger(import.meta)
      logger.info('rendered')
    </script>
    <template><p>It's {{ logger.category }}</p></template>`,
  'app/pages/static.vue': '<template><p>static</p></template>',
  'app/pages/broken.vue': `<script setup>throw new Error('in a page')</script><template><p /></template>`,
})

function configure(more) {
  const own = { compatibilityDate: '2026-01-01', devtools: { enabled: false }, ...more }
  writeFileSync(
    join(cwd, 'nuxt.config.js'),
    `import guide from './guide.config.js'\nexport default { ...guide, ...${JSON.stringify(own)} }`,
  )
}

async function assertApp(t, server, inConsole) {
  await server.waitFor(() => fetch(`${server.url}/api/health`).then(async answer => (await answer.text()) === 'ok'))
  await assertRequests(server, '/api/orders', [
    ['query', 'server/lib/db'],
    ['cached', 'server/lib/cache'],
    ['listed', 'server/api/orders.get'],
  ])
  const page = await visit(server, '/')
  assert.match(page.text, /s app\/pages\/index</)
  assert.deepEqual(
    page.records.map(({ message, meta }) => [message, meta.category, meta.module, meta.service]),
    [
      ['rendered', 'app/pages/index', undefined, 'shop'],
      ['GET / 200', 'http', undefined, 'shop'],
    ],
  )
  assert.equal((await assertFailure(server, '/api/throws', 'boom')).name, 'RangeError')
  await assertFailure(server, '/api/down', 'down')
  await assertFailure(server, '/broken', 'in a page', { accept: 'text/html' })
  assert.deepEqual(
    (await visit(server, '/api/recovers')).records.map(({ message, meta }) => [message, meta.level]),
    [
      ['inner', 'error'],
      ['GET /api/recovers 200', 'info'],
    ],
  )
  const missing = await visit(server, '/missing', { accept: 'text/html' })
  assert.deepEqual(
    missing.records.map(({ message, meta }) => [message, meta.level]),
    [['GET /missing 404', 'info']],
  )
  await consoleOf(t, server.url, inConsole)
}

test('Nuxt in development', async t => {
  configure()
  const address = ['--host', '127.0.0.1', '--port', new URL(await deadUrl()).port]
  const server = await serve(t, NODE, [NUXT, 'dev', ...address], { cwd, env })
  await assertApp(t, server, /^[\d:.]+ INFO +app\/pages\/index +rendered$/)
})

test('Nuxt built with lite, and run from another folder', async t => {
  configure({ modules: [['nlogs/nuxt', { lite: true }]], nitro: { prerender: { routes: ['/static'] } } })
  const { stdout, stderr } = await succeed(NODE, [NUXT, 'build'], { cwd, env })
  assert.doesNotMatch(stdout + stderr, /"message"|warn.*nlogs/i)
  const scripts = readdirSync(join(cwd, '.output/public/_nuxt')).filter(name => name.endsWith('.js'))
  assert.ok(!scripts.some(name => read(cwd, '.output/public/_nuxt', name).includes('[Redacted')))
  const deployed = bare()
  cpSync(join(cwd, '.output'), join(deployed, '.output'), { recursive: true, verbatimSymlinks: true })
  const address = { HOST: '127.0.0.1', PORT: new URL(await deadUrl()).port, NLOGS_OUTPUT: 'stdout,file:app.log' }
  const server = await serve(t, NODE, ['.output/server/index.mjs'], { cwd: deployed, env: { ...env, ...address } })
  await assertApp(t, server, /INFO app\/pages\/index rendered$/)
  assert.match(read(deployed, 'app.log'), /GET \/ 200/)
})
