import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { messages, range, run } from '../../support/app.mjs'
import { deadUrl, mock } from '../../support/server.mjs'
import { delivered, to } from './otlp-json.mjs'

describe('otlp', { concurrency: 4 }, () => {
  test('429, 502, 503, 504 and a dropped connection are retried, after Retry-After', async t => {
    const answers = [
      [429, '', { 'retry-after': '1' }],
      [502],
      [503, '', { 'retry-after': new Date(0).toUTCString() }],
      [504],
      undefined,
      [200],
    ]
    const { url, requests } = await mock(t, ({ socket }, n) => answers[n] ?? void socket.destroy())
    await run(`logger.info('a'); setTimeout(() => {}, 7000)`, to(url, { OTEL_BLRP_SCHEDULE_DELAY: '0' }))
    assert.deepEqual([requests.length, delivered(requests)], [6, ['a']])
    assert.ok(requests[1].at - requests[0].at >= 990)
  })

  test('a dead or silent endpoint does not hold the exit for ever, and the line goes to stderr', async t => {
    const silent = await mock(t, () => undefined)
    const endings = [
      [await deadUrl(), ''],
      [silent.url, ''],
      [silent.url, 'await Logger.flush()'],
    ]
    for (const { stderr, code } of await Promise.all(
      endings.map(([url, ending]) =>
        run(`logger.info('a'); ${ending}`, to(url, { OTEL_EXPORTER_OTLP_TIMEOUT: '600000' })),
      ),
    )) {
      assert.equal(code, 0)
      assert.match(
        messages(stderr).join('\n'),
        /^a\notlp could not deliver 1 line .*1 that no local output has went to stderr$/m,
      )
    }
  })
})

test('100,000 lines at 10,000 a second all arrive through a three-second outage', async t => {
  const { url, requests } = await mock(t, ({ at, socket }) =>
    at - requests[0].at > 2000 && at - requests[0].at < 5000 ? void socket.destroy() : [200],
  )
  await run(
    `const start = performance.now()
    for (let n = 0; n < 100_000; await new Promise(r => setTimeout(r, 5))) while (n < Math.min((performance.now() - start) * 10, 100_000)) logger.info(n++)`,
    to(url),
  )
  assert.ok(requests.some(({ status }) => !status))
  assert.deepEqual(delivered(requests), range(100_000).map(String))
})

test("past the queue's limit, memory stays flat and the count of drops is exact", async t => {
  const { url, requests } = await mock(t)
  const { stdout, stderr } = await run(
    `const heapAfter = count => { for (let n = 0; n < count; n++) logger.info(n); gc(); return process.memoryUsage().heapUsed / 2 ** 20 }
    console.log(-heapAfter(100_000) + heapAfter(400_000))
    await Logger.flush()`,
    { ...to(url), nodeArgs: ['--expose-gc'] },
  )
  assert.ok(Number(stdout) < 3)
  assert.deepEqual(
    [delivered(requests).length, messages(stderr).at(-1)],
    [100_000, 'otlp works again; it lost 400000 lines'],
  )
})
