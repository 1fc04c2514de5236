// The edge build, on Node's own fetch. The compatibility suite has it in workerd.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { receiver } from '../../receivers/receiver.mjs'
import { messages, range, run } from '../../support/app.mjs'
import { mock } from '../../support/server.mjs'

const onEdge = (code, options) => run(code, { ...options, nodeArgs: ['--conditions=edge-light'] })

describe('over fetch', { concurrency: 4 }, () => {
  test('a flush sends both encodings, with gzip, a redirect and the user in the URL', async t => {
    const { requests, bodies, origin, to } = await receiver(t, 'loki', ({ url }) => {
      if (url === '/v1/logs') return [308, '', { location: '/otlp/v1/logs' }]
    })
    for (const protocol of ['http/json', 'http/protobuf']) {
      const { stderr } = await onEdge(
        `logger.info('é'); await Logger.flush()`,
        to({
          OTEL_EXPORTER_OTLP_ENDPOINT: origin.replace('//', '//me:pw@'),
          OTEL_EXPORTER_OTLP_PROTOCOL: protocol,
          OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
        }),
      )
      const { headers } = requests.at(-1)
      assert.deepEqual(
        [headers['sec-fetch-mode'], headers['content-encoding'], headers.authorization, stderr],
        ['cors', 'gzip', `Basic ${btoa('me:pw')}`, ''],
      )
    }
    assert.deepEqual(bodies(), ['é', 'é'])
  })

  test('overlapping flushes deliver each line once and in order, through a slow answer and a retry', async t => {
    const { bodies, to } = await receiver(t, 'collector', (_, n) => (n === 0 ? sleep(2000) : n === 1 && [503]))
    const { stderr } = await onEdge(
      `const flushes = []
      for (let n = 0; n < 20; n++) {
        logger.info(String(n))
        flushes.push(Logger.flush())
        await new Promise(resolve => setTimeout(resolve, 10))
      }
      await Promise.all(flushes)
      process.exit()`,
      to(),
    )
    assert.deepEqual([bodies(), stderr], [range(20).map(String), ''])
  })

  test('a flush gives up on a silent receiver, and the line goes to the console', async t => {
    const { to } = await receiver(t, 'collector', () => new Promise(() => {}))
    const { stderr } = await onEdge(`logger.info('a'); await Logger.flush()`, to({ OTEL_EXPORTER_OTLP_TIMEOUT: '300' }))
    assert.match(
      messages(stderr).join('\n'),
      /no answer came within 300 ms.*\na\notlp could not deliver 1 line in time/,
    )
  })

  test('an app that never flushes is told to, and so is one that names a certificate', async t => {
    const { requests, to } = await receiver(t)
    const { stderr } = await onEdge(
      `const start = Date.now()
      for (const seconds of [0, 11, 22]) { Date.now = () => start + seconds * 1000; logger.info('a') }`,
      to({ OTEL_EXPORTER_OTLP_CERTIFICATE: 'ca.pem' }),
    )
    assert.match(messages(stderr).join('\n'), /^OTEL_EXPORTER_OTLP_CERTIFICATE: .*no files.*\n.*to waitUntil$/)
    assert.equal(requests.length, 0)
  })

  test('slack posts from a flush', async t => {
    const { url, requests } = await mock(t, () => [200, 'ok'])
    await onEdge(`logger.error('<failed>'); await Logger.flush()`, {
      env: { NLOGS_OUTPUT: 'slack', NLOGS_SLACK_WEBHOOK: url },
    })
    assert.match(requests[0].body.text, /&lt;failed&gt;$/)
  })
})
