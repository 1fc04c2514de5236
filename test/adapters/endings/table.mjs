import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { launch } from '../../support/app.mjs'
import { casesOf } from './cases.mjs'

const MAIN = fileURLToPath(new URL('main.mjs', import.meta.url))
const defined = values => JSON.parse(JSON.stringify(values))

/** Declares the conformance table's tests for one Node binary. */
export function testEndings(node, modes) {
  const results = {}
  const resultOf = mode =>
    (results[mode] ??= launch(node, [MAIN, mode]).done.then(({ stdout, stderr, code }) => {
      assert.equal(code, 0, stderr)
      return JSON.parse(stdout)
    }))

  for (const mode of modes) {
    describe(mode, () => {
      for (const { app, version, kind, id, expected } of casesOf(mode)) {
        test(`${app}, HTTP/${version}: ${kind}`, async () => {
          const { seen, records } = await resultOf(mode)
          const own = records.filter(({ meta }) => meta.traceId === id)
          assert.deepEqual(own.map(({ meta }) => meta.category).sort(), ['app', 'http'])
          const { message, meta, details } = own.find(({ meta }) => meta.category === 'http')
          const { url, ...req } = details.req
          const { outcome, ...facts } = expected
          assert.deepEqual(
            defined({
              ...req,
              level: meta.level,
              status: details.res?.status,
              aborted: details.aborted,
              error: details.error?.message,
            }),
            defined(facts),
          )
          assert.deepEqual([message, url.endsWith(`/${kind}/${id}`)], [`${req.method} /${kind}/${id} ${outcome}`, true])

          // The client sees what it would with no tracing, and the id.
          const { echoed, ...answer } = seen[id] ?? {}
          assert.deepEqual(answer, (await resultOf('none')).seen[id] ?? {})
          const hasNoResponse = mode === 'middleware' && app === 'a fetch handler' && kind === 'throw'
          assert.equal(echoed, answer.status && !hasNoResponse ? id : undefined)
        })
      }
    })
  }
}
