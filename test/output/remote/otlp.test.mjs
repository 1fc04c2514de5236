import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { JsonLogsSerializer } from '@opentelemetry/otlp-transformer'
import { resourceFromAttributes } from '@opentelemetry/resources'
import { messages, records, run } from '../../support/app.mjs'
import { certificate } from '../../support/certificate.mjs'
import { mock } from '../../support/server.mjs'
import { delivered, recordsIn, to } from './otlp-json.mjs'

const asObject = attributes => Object.fromEntries(attributes.map(({ key, value }) => [key, Object.values(value)[0]]))
const IDS = { traceId: '12'.repeat(16), spanId: '34'.repeat(8) }

describe('otlp', { concurrency: 4 }, () => {
  test("the payload is what OpenTelemetry's serializer makes of the same record", async t => {
    const { url, requests } = await mock(t)
    const attributes = { text: 'é', int: 7, double: 1.5, yes: true, list: [1, 'a'], nested: { a: { b: 2 } } }
    const { stdout } = await run(
      `Logger.run(${JSON.stringify(IDS)}, () => logger.warn('slow', ${JSON.stringify(attributes)}))`,
      to(url, { NLOGS_OUTPUT: 'otlp,stdout' }),
    )
    const { meta } = JSON.parse(stdout)
    const ms = Date.parse(meta.timestamp)
    const hrTime = [Math.floor(ms / 1000), (ms % 1000) * 1e6]
    const resource = resourceFromAttributes({
      'service.name': 'shop',
      'host.name': meta.hostname,
      'process.pid': meta.pid,
    })
    const theirs = JsonLogsSerializer.serializeRequest([
      {
        hrTime,
        hrTimeObserved: hrTime,
        severityNumber: 13,
        severityText: 'WARN',
        body: 'slow',
        attributes,
        spanContext: { ...IDS, traceFlags: 1 },
        resource,
        instrumentationScope: { name: 'app' },
        droppedAttributesCount: 0,
      },
    ])
    // It writes defaults out, and 64-bit integers as numbers, where the specification has strings.
    const normalised = JSON.parse(Buffer.from(theirs), (key, value) =>
      key === 'droppedAttributesCount' ? undefined : key === 'intValue' ? String(value) : value,
    )
    assert.deepEqual(requests[0].body, normalised)
    assert.deepEqual(
      [requests[0].url, requests[0].headers['content-type'].split(';')[0]],
      ['/v1/logs', 'application/json'],
    )
  })

  test('severities, errors, nested runs and ids that OTLP cannot carry', async t => {
    const { url, requests } = await mock(t)
    await run(
      `Logger.configure({ customLevels: { audit: 45 } })
      for (const level of ['trace', 'debug', 'log', 'info', 'warn', 'audit', 'error', 'fatal']) logger.at(level)(new TypeError('boom'))
      Logger.run(${JSON.stringify(IDS)}, () => Logger.run('inner', () => logger.info('nested')))
      Logger.run('abc-123', () => logger.info('plain'))`,
      to(url),
    )
    const all = requests.flatMap(recordsIn)
    assert.deepEqual(
      all.slice(0, 8).map(({ severityNumber }) => severityNumber),
      [1, 5, 9, 9, 13, 14, 17, 21],
    )
    assert.equal(asObject(all[0].attributes)['exception.type'], 'TypeError')
    assert.deepEqual(
      all.slice(8).map(({ traceId, attributes }) => [traceId, asObject(attributes)['nlogs.trace_id']]),
      [
        [IDS.traceId, 'inner'],
        [undefined, 'abc-123'],
      ],
    )
  })

  test('the standard variables, gzip and TLS', async t => {
    const { path, create } = certificate()
    const { url, requests } = await mock(t, undefined, create)
    const env = {
      OTEL_EXPORTER_OTLP_CERTIFICATE: path,
      OTEL_EXPORTER_OTLP_HEADERS: 'A=generic, b=x%20y',
      OTEL_EXPORTER_OTLP_LOGS_HEADERS: 'a=logs',
      OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
      OTEL_SERVICE_NAME: 'till',
      OTEL_RESOURCE_ATTRIBUTES: 'service.name=other,region=eu%2C1',
    }
    await run(`logger.info('a')`, to(`${url}/base/`, env))
    await run(`logger.info('b')`, to(url, { ...env, OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: `${url}/exact` }))
    const [{ headers, body }] = requests
    const resource = asObject(body.resourceLogs[0].resource.attributes)
    assert.deepEqual(
      [
        requests.map(({ url }) => url),
        headers.a,
        headers.b,
        headers['content-encoding'],
        resource['service.name'],
        resource.region,
      ],
      [['/base/v1/logs', '/exact'], 'logs', 'x y', 'gzip', 'till', 'eu,1'],
    )
  })

  test('other statuses are not retried: the line goes to stderr, and no credential does', async t => {
    for (const status of [400, 408, 500]) {
      const { url, requests } = await mock(t, ({ headers }) => [status, `bad key ${headers.authorization}`])
      const { stderr } = await run(
        `logger.info('a')`,
        to(url, { OTEL_EXPORTER_OTLP_HEADERS: 'authorization=Bearer s3cret-key' }),
      )
      assert.deepEqual(
        [requests.length, messages(stderr)],
        [1, [`otlp was refused (HTTP ${status} bad key Bearer [Redacted])`, 'a', 'otlp lost 1 line']],
      )
    }
  })

  test('partial success is reported and not retried', async t => {
    const { url, requests } = await mock(t, () => [
      200,
      '{"partialSuccess":{"rejectedLogRecords":"2","errorMessage":"too old"}}',
    ])
    const { stderr } = await run(`for (const n of [1, 2, 3]) logger.info(n)`, to(url))
    assert.deepEqual([requests.length, messages(stderr)], [1, ['otlp was refused (too old)', 'otlp lost 2 lines']])
  })

  test('at a crash or process.exit(), only lines that no local output has go to stderr', async t => {
    const { url } = await mock(t)
    const crash = await run(`logger.info('a'); throw new Error('boom')`, to(url, { NLOGS_CAPTURE: 'crashes' }))
    assert.deepEqual(
      records(crash.stderr.match(/^\{.*/gm).join('\n')).map(({ meta }) => meta.level),
      ['info', 'fatal', 'warn'],
    )
    const exit = await run(
      `logger.debug('a'); logger.info('b'); process.exit()`,
      to(url, { NLOGS_OUTPUT: 'otlp,stdout?level=info' }),
    )
    assert.deepEqual(messages(exit.stderr), [
      'a',
      'otlp could not deliver 2 lines before the process ended; 1 that no local output has went to stderr',
    ])
  })

  test('a line from beforeExit is delivered, and logging from every beforeExit still ends', async t => {
    const { url, requests } = await mock(t)
    const { code } = await run(`process.on('beforeExit', () => logger.info('bye'))`, to(url))
    assert.deepEqual([code, delivered(requests)[0]], [0, 'bye'])
  })
})
