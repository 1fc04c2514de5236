import assert from 'node:assert/strict'
import { hostname } from 'node:os'
import { test } from 'node:test'
import { ROOT, read, records, run } from '../../support/app.mjs'

test("the manual's settings for Datadog put the level and the host where it looks, and keep details from there", async () => {
  const [, settings] = /## Datadog.*?```sh\n(.*?) node /s.exec(read(ROOT, 'docs/shipping.md'))
  const env = Object.fromEntries(settings.split(' ').map(setting => setting.split(/=(.*)/, 2)))
  const { stderr } = await run(`logger.warn('retrying', { status: 'failed', host: 'db-1' })`, { env })
  const [{ message, service, status, host, _status, _host, timestamp }] = records(stderr)
  assert.deepEqual(
    [message, service, status, host, _status, _host, new Date(timestamp).toISOString()],
    ['retrying', 'shop', 'warn', hostname(), 'failed', 'db-1', timestamp],
  )
})
