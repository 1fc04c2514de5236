import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { run } from '../support/app.mjs'
import { mock } from '../support/server.mjs'
import { receiver, resolve } from './receiver.mjs'

describe("OpenTelemetry's variables and SDK", { concurrency: 4 }, () => {
  test("our requests get no span and no trace header, from nlogs or from an SDK's instrumentation", async t => {
    const { requests, bodies, to } = await receiver(t)
    const slack = await mock(t, () => [200, 'ok'])
    const service = await mock(t)
    await run(
      `import { createRequire } from 'node:module'
      import { once } from 'node:events'
      import { propagate } from 'nlogs/http'
      import { HttpInstrumentation } from '${resolve('@opentelemetry/instrumentation-http')}'
      import { NodeTracerProvider } from '${resolve('@opentelemetry/sdk-trace-node')}'
      const onEnd = span => logger.error('span ' + span.name)
      const provider = new NodeTracerProvider({ spanProcessors: [{ onStart() {}, onEnd }] })
      provider.register()
      new HttpInstrumentation()
      const http = createRequire(import.meta.url)('node:http')
      propagate()
      await provider.getTracer('app').startActiveSpan('work', span => Logger.run(async () => {
        logger.error('a')
        await Logger.flush()
        const [response] = await once(http.get('${service.url}'), 'response')
        await once(response.resume(), 'close')
        span.end()
      }))
      await Logger.flush()`,
      to({ NLOGS_OUTPUT: 'otlp,slack', NLOGS_SLACK_WEBHOOK: slack.url, NLOGS_PROPAGATE_HOSTS: '127.0.0.1' }),
    )
    assert.deepEqual(bodies(), ['a', 'span GET', 'span work'])
    assert.ok(service.requests[0].headers.traceparent && slack.requests.length > 0)
    assert.deepEqual([...requests, ...slack.requests].map(({ headers }) => headers.traceparent).filter(Boolean), [])
  })
})
