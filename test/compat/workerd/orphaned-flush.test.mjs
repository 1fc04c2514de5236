import assert from 'node:assert/strict'
import { test } from 'node:test'
import { until } from '../../support/app.mjs'
import { mock } from '../../support/server.mjs'
import { bundle, serve } from './worker.mjs'

test('lines whose request ended in the middle of sending them leave with the next flush', async t => {
  const collector = await mock(t, (_, n) => (n === 0 ? undefined : [200, '{}']))
  const code = `import Logger from 'nlogs'
    export default {
      async fetch(request, env, ctx) {
        const { pathname } = new URL(request.url)
        new Logger('app').info(pathname)
        if (pathname === '/careful') ctx.waitUntil(Logger.flush())
        else await Promise.race([Logger.flush(), new Promise(resolve => setTimeout(resolve, 200))])
        return new Response()
      },
    }`
  const config = { compatibility_date: '2025-04-01', compatibility_flags: ['nodejs_compat'] }
  const vars = {
    NLOGS_OUTPUT: 'otlp',
    OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
    OTEL_EXPORTER_OTLP_TIMEOUT: '600000',
  }
  // The plain edge build cannot find waitUntil by itself, so the first flush really does end with its request.
  const app = await bundle(config, { 'src/worker.js': code }, { WRANGLER_BUILD_CONDITIONS: 'edge-light' })
  const worker = await serve(t, app, { vars })
  await worker.request('/careless')
  await until(() => collector.requests.length > 0)
  await worker.request('/careful')
  await until(() => collector.requests.length > 1)
  assert.deepEqual(
    [collector.requests.map(({ text }) => text.match(/\/care\w+/g)), worker.printed()],
    [[['/careless'], ['/careless', '/careful']], []],
  )
})
