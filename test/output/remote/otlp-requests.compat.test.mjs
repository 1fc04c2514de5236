import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { receiver } from '../../receivers/receiver.mjs'
import { messages, range, run } from '../../support/app.mjs'
import { listen } from '../../support/server.mjs'

describe('time', { concurrency: 5 }, () => {
  test('flush waits for a slow receiver as long as the request may take', async t => {
    const { bodies, to } = await receiver(t, 'collector', () => sleep(7000))
    const { stderr } = await run(
      `logger.info('a'); await Logger.flush(); process.exit()`,
      to({ OTEL_EXPORTER_OTLP_TIMEOUT: '25000' }),
    )
    assert.deepEqual([bodies(), stderr], [['a'], ''])
  })

  test('flush gives up on a silent receiver, though each retry is a new request', async t => {
    const { to } = await receiver(t, 'collector', () => new Promise(() => {}))
    const { stderr } = await run(`logger.info('a'); await Logger.flush()`, to({ OTEL_EXPORTER_OTLP_TIMEOUT: '300' }))
    assert.deepEqual(messages(stderr), [
      'otlp cannot deliver (no answer came within 300 ms); it keeps trying',
      'a',
      'otlp could not deliver 1 line in time; 1 that no local output has went to stderr',
    ])
  })

  test("a slow upload has the user's timeout", async t => {
    let requests = 0
    const server = createServer(async (req, res) => {
      requests++
      await sleep(5500)
      req.resume().on('end', () => res.end('{}'))
    })
    // One record, larger than the buffers of a loopback socket.
    const { stderr } = await run(
      `Logger.configure({ limits: { size: 2 ** 25 } }); logger.info('x '.repeat(6_000_000)); await Logger.flush()`,
      {
        env: {
          NLOGS_OUTPUT: 'otlp',
          OTEL_EXPORTER_OTLP_ENDPOINT: await listen(t, server),
          OTEL_EXPORTER_OTLP_TIMEOUT: '25000',
        },
      },
    )
    assert.deepEqual([requests, stderr.slice(0, 200)], [1, ''])
  })

  test('a natural exit waits for as long as the queue keeps moving', async t => {
    const { bodies, to } = await receiver(t, 'collector', () => sleep(500))
    const { stderr } = await run(
      `for (let n = 0; n < 13; n++) logger.info(String(n))`,
      to({ OTEL_BLRP_MAX_EXPORT_BATCH_SIZE: '1' }),
    )
    assert.deepEqual([bodies(), stderr], [range(13).map(String), ''])
  })

  test('a timeout or a delay beyond what a timer holds is clamped', async t => {
    const { bodies, to } = await receiver(t, 'collector', () => sleep(100))
    for (const ms of ['2147483648', '9'.repeat(20)]) {
      const { stderr } = await run(
        `logger.info('a')`,
        to({ OTEL_EXPORTER_OTLP_TIMEOUT: ms, OTEL_BLRP_SCHEDULE_DELAY: ms }),
      )
      assert.equal(stderr, '')
    }
    assert.deepEqual(bodies(), ['a', 'a'])
  })
})
