import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { assertRequests, CACHE, DB, guide, ruleFor, SERVER_ENVIRONMENT, serve } from '../guides.mjs'
import { installedWith, nodeBinary, succeed } from '../support.mjs'

const NODE = nodeBinary(24)
const VITE = 'node_modules/vite/bin/vite.js'
const env = { ...SERVER_ENVIRONMENT, ...ruleFor('server/db'), HOST: '127.0.0.1', PORT: '0' }

const { 'vite.config.js': config, ...files } = guide('vite.config.js', 'src/hooks.server.js')
const cwd = installedWith(import.meta.url, {
  ...files,
  'package.json': '{"name":"shop","type":"module","dependencies":{"nlogs":"*"}}',
  'src/app.html': '<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>',
  'src/lib/server/db.js': DB,
  'src/lib/server/cache.js': CACHE,
  'src/routes/orders/+server.ts': `import Logger from 'nlogs'
    import { findOrders } from '../../lib/server/db.js'
    const logger: Logger = new Logger()
    export async function GET({ url }) {
      const orders = await findOrders(url.searchParams.get('user'))
      logger.info('listed', orders)
      return Response.json(orders)
    }`,
  'src/routes/+page.svelte': `<script lang="ts">
      import Logger from 'nlogs'
      const logger: Logger = new Logger(import.meta)
    </script>
    <p>It's {logger.category}, from new Logger()</p>`,
})

function configure({ plugin }) {
  writeFileSync(join(cwd, 'vite.config.js'), plugin ? config : config.replace(', nlogs()', ''))
}

async function assertApp(t, args) {
  const server = await serve(t, NODE, args, { cwd, env })
  await assertRequests(server, '/orders', [
    ['query', 'server/db'],
    ['cached', 'server/cache'],
    ['listed', 'routes/orders/+server'],
  ])
  assert.match(await server.get('/'), /It's routes\/\+page, from new Logger\(\)/)
}

for (const plugin of [false, true]) {
  test(`SvelteKit in development, ${plugin ? 'with' : 'without'} the plugin`, async t => {
    configure({ plugin })
    await assertApp(t, [VITE, 'dev', '--host', '127.0.0.1', '--port', '0'])
  })

  test(`SvelteKit built, with ${plugin ? 'the plugin' : 'source maps'}`, async t => {
    configure({ plugin })
    const { stdout, stderr } = await succeed(NODE, [VITE, 'build'], { cwd, env })
    assert.doesNotMatch(stdout + stderr, /nlogs|sourcemap/i)
    await assertApp(t, plugin ? ['build'] : ['--enable-source-maps', 'build'])
  })
}
