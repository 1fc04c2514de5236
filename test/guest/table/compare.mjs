// Tracing changes nothing that the app or its peer can see but our headers, and each line and call has its own id.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { launch } from '../../support/app.mjs'
import { idOf } from './observe.mjs'

const MAIN = fileURLToPath(new URL('main.mjs', import.meta.url))
const callerIn = url => Number(/\/(\d+)(?:\?|$)/.exec(url)[1])

/** Declares the tests for one Node binary. */
export function testTransparency(node) {
  async function compared(steps) {
    const [bare, traced] = await Promise.all(
      [steps.filter(step => step !== 'register'), steps].map(async own => {
        const { stdout, stderr, code } = await launch(node, ['--no-deprecation', MAIN, ...own]).done
        assert.deepEqual([code, stderr], [0, ''])
        return JSON.parse(stdout)
      }),
    )
    for (const name of Object.keys(bare.seen))
      assert.deepEqual({ [name]: traced.seen[name] }, { [name]: bare.seen[name] })
    return { bare, traced }
  }

  for (const steps of [
    ['register'],
    ['nock', 'register'],
    ['register', 'nock'],
    ['msw', 'register'],
    ['register', 'msw'],
  ]) {
    test(`clients, after ${steps.join(' and ')}`, async () => {
      const { bare, traced } = await compared([...steps, 'clients'])
      const urlsOf = ({ arrivals }) => arrivals.map(({ url }) => url).sort()
      assert.deepEqual(urlsOf(traced), urlsOf(bare))
      // A mock that came later answers some calls before they reach us.
      const mayLack = url => steps[0] === 'register' && steps.length > 1 && url.includes('/ok/')
      for (const { caller, url, traceId } of traced.arrivals)
        if (traceId || !mayLack(url)) assert.equal(traceId, caller % 5 === 4 ? undefined : idOf(caller), url)
      const calls = traced.records.filter(({ meta }) => meta.category === 'http:client')
      assert.ok(calls.length > 50)
      for (const { meta, details } of calls) {
        const caller = callerIn(details.req.url)
        assert.deepEqual([meta.traceId, details.caller], [idOf(caller), caller])
      }
    })
  }

  test('servers', async () => {
    const { echoes, records } = (await compared(['register', 'servers'])).traced
    assert.equal(echoes.length, 9 * 16)
    for (const { caller, echoed } of echoes) {
      const own = records.filter(({ meta }) => meta.traceId === idOf(caller))
      const callers = own.map(({ meta, details }) => [meta.category, details.caller ?? callerIn(details.req.url)])
      assert.deepEqual([echoed, ...callers], [idOf(caller), ['app', caller], ['http', caller]])
    }
  })
}
