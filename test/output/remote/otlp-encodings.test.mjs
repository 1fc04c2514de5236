import '../../support/environment.mjs'
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { ProtobufLogsSerializer } from '@opentelemetry/otlp-transformer'
import { resourceFromAttributes } from '@opentelemetry/resources'
import fc from 'fast-check'
import { Logger, memoryOutput, otlpOutput } from 'nlogs'
import { receiver } from '../../receivers/receiver.mjs'
import { decodeRequest, encodeResponse, encodeStatus, JSON_TYPE, PROTOBUF_TYPE } from '../../receivers/wire.mjs'
import { messages, range, records, run } from '../../support/app.mjs'

const SEVERITY = { trace: 1, debug: 5, info: 9, warn: 13, error: 17, fatal: 21 }
const PROTOCOLS = { 'http/json': JSON_TYPE, 'http/protobuf': PROTOBUF_TYPE }

// The lengths reach past 127 and 16,383 bytes, where a length takes one more byte to write.
const text = fc.oneof(
  { weight: 6, arbitrary: fc.string({ unit: 'binary' }) },
  { weight: 1, arbitrary: fc.tuple(fc.constantFrom('a', 'é'), fc.integer({ min: 50, max: 130 })).map(repeated) },
)
// Joined, these stay within the 128 bytes past which an object is sent as text.
const key = fc.string({ unit: 'binary', maxLength: 7 })
const number = fc.oneof(
  fc.maxSafeInteger(),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.constantFrom(0, -1, 127, 128, 2 ** 32, 2 ** 62, 2 ** 63, -(2 ** 63)),
)
const long = fc.tuple(fc.constant('a'), fc.integer({ min: 16_360, max: 16_390 })).map(repeated)
const { fields } = fc.letrec(tie => ({
  fields: fc.dictionary(key, tie('value'), { maxKeys: 4 }),
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(text, number, fc.boolean(), fc.constant(null)),
    fc.array(tie('value'), { maxLength: 4 }),
    tie('fields'),
  ),
}))
const hex = length => fc.stringMatching(new RegExp(`^[1-9a-f][0-9a-f]{${length - 1}}$`))
const call = fc.record({
  category: fc.constantFrom('app', 'db', 'größe'),
  level: fc.constantFrom(...Object.keys(SEVERITY)),
  message: fc.oneof(text, long),
  details: fields,
  ids: fc.option(fc.record({ traceId: hex(32), spanId: hex(16) })),
})

function repeated([unit, count]) {
  return unit.repeat(count)
}

/** What OpenTelemetry's serializer makes of these records. */
function theirs(records) {
  const { service, hostname, pid } = records[0].meta
  const resource = resourceFromAttributes({ 'service.name': service, 'host.name': hostname, 'process.pid': pid })
  const scopes = Object.fromEntries(records.map(({ meta }) => [meta.category, { name: meta.category }]))
  return ProtobufLogsSerializer.serializeRequest(
    records.map(({ message, meta: { timestamp, level, category, traceId, spanId }, details }) => {
      const hrTime = [Math.floor(timestamp / 1000), (timestamp % 1000) * 1e6]
      return {
        hrTime,
        hrTimeObserved: hrTime,
        severityNumber: SEVERITY[level],
        severityText: level.toUpperCase(),
        body: message,
        attributes: details,
        spanContext: traceId && { traceId, spanId, traceFlags: 1 },
        resource,
        instrumentationScope: scopes[category],
        droppedAttributesCount: 0,
      }
    }),
  )
}

/** Without what an encoding may either write out or leave to its default. */
function decoded(bytes, type) {
  const isDefault = (key, value) =>
    (key === 'droppedAttributesCount' && value === 0) || (Array.isArray(value) && !value[0])
  return JSON.parse(
    JSON.stringify(decodeRequest(bytes, type), (key, value) => (isDefault(key, value) ? undefined : value)),
  )
}

for (const [protocol, type] of Object.entries(PROTOCOLS)) {
  test(`${protocol} carries what OpenTelemetry's protobuf serializer makes of the same records`, async t => {
    const { url, requests } = await receiver(t)
    const memory = memoryOutput()
    Logger.configure({ level: 'trace', outputs: [otlpOutput({ url, protocol }), memory] })
    const property = fc.asyncProperty(fc.array(call, { minLength: 1, maxLength: 5 }), async calls => {
      requests.length = 0
      memory.records.length = 0
      for (const { category, level, message, details, ids } of calls) {
        const log = () => new Logger(category)[level]('%s', message, { details })
        if (ids) Logger.run(ids, log)
        else log()
      }
      await Logger.flush()
      assert.deepEqual(
        requests.map(({ headers, bytes }) => [headers['content-type'], decoded(bytes, type)]),
        [[type, decoded(theirs(memory.records), PROTOBUF_TYPE)]],
      )
    })
    await fc.assert(property, { seed: 14, numRuns: 150 })
  })
}

describe('encodings', { concurrency: 4 }, () => {
  test('JSON is the default; a variable, a parameter or an option chooses protobuf, also with gzip', async t => {
    const { requests, bodies, url, to } = await receiver(t, 'loki')
    const inCode = `Logger.configure({ outputs: [nlogs.otlpOutput({ url: '${url}', protocol: 'http/protobuf' })] })`
    const cases = [
      ['', {}, JSON_TYPE],
      ['', { OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf', OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip' }, PROTOBUF_TYPE],
      ['', { OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc', OTEL_EXPORTER_OTLP_LOGS_PROTOCOL: 'http/protobuf' }, PROTOBUF_TYPE],
      ['', { NLOGS_OUTPUT: 'otlp?protocol=http/protobuf' }, PROTOBUF_TYPE],
      [inCode, { OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json' }, PROTOBUF_TYPE],
    ]
    for (const [setUp, variables, type] of cases) {
      const { stderr } = await run(`${setUp}\nlogger.info('half a pair: \\ud83d')`, to(variables))
      assert.deepEqual([requests.pop().headers['content-type'], stderr], [type, ''])
    }
    assert.deepEqual(bodies(), Array(cases.length).fill('half a pair: \ufffd'))
  })

  test('grpc and a misspelt protocol get a message, and the line goes as JSON', async t => {
    const { bodies, url, to } = await receiver(t)
    for (const [value, expected] of [
      ['grpc', /^OTEL_EXPORTER_OTLP_PROTOCOL: otlp sends HTTP, not grpc .*http\/protobuf/],
      ['http/proto', /^OTEL_EXPORTER_OTLP_PROTOCOL: .*did you mean "http\/protobuf"/],
    ]) {
      const { stderr } = await run(`logger.info('a')`, to({ OTEL_EXPORTER_OTLP_PROTOCOL: value }))
      assert.match(messages(stderr).join(), expected)
    }
    assert.deepEqual(bodies(), ['a', 'a'])
    assert.throws(() => otlpOutput({ url, protocol: 'grpc' }), /^TypeError: protocol: otlp sends HTTP, not grpc/)
  })

  for (const [protocol, type] of Object.entries(PROTOCOLS)) {
    test(`replies in ${protocol} are read, whatever the request was in`, async t => {
      // With a partial success of 60 bytes, the protobuf starts with a line feed and a "<".
      const reason = 'too old'.padEnd(56, '.')
      const replies = [
        [200, encodeResponse({ partialSuccess: { rejectedLogRecords: 2, errorMessage: reason } }, type)],
        [200, encodeResponse({ partialSuccess: { errorMessage: 'use gzip' } }, type)],
        [401, encodeStatus('clé inconnue', type)],
      ]
      const { to } = await receiver(t, 'collector', (_, n) => replies[n % 3])
      for (const sent of Object.keys(PROTOCOLS)) {
        const { stderr } = await run(
          `for (const count of [3, 1, 1]) { for (let n = 0; n < count; n++) logger.info('a'); await Logger.flush() }`,
          to({ OTEL_EXPORTER_OTLP_PROTOCOL: sent }),
        )
        assert.deepEqual(messages(stderr), [
          `otlp was refused (${reason})`,
          'otlp: the collector warns: use gzip',
          'otlp works again; it lost 2 lines',
          'otlp was refused (HTTP 401 clé inconnue)',
          'a',
          'otlp lost 1 line',
        ])
      }
    })
  }

  test('no bytes in a reply can stall the queue', async t => {
    const bytes = fc.array(fc.oneof(fc.constantFrom(0x08, 0x0a, 0x12, 0x02, 0xff), fc.nat(255)), { size: 'medium' })
    const replies = fc.sample(bytes, { seed: 14, numRuns: 100 }).map(list => Buffer.from(list))
    const { requests, to } = await receiver(t, 'collector', (_, n) => [n % 2 ? 200 : 403, replies[n]])
    const { stderr } = await run(`for (let n = 0; n < 100; n++) { logger.info('a'); await Logger.flush() }`, to())
    assert.equal(requests.length, 100)
    assert.doesNotMatch(stderr, /deliver/)
  })
})

test('a line that waited as bytes still reaches stderr whole, among others that share its buffer', async t => {
  const { to } = await receiver(t, 'collector', () => [403])
  const { stderr } = await run(
    `for (let n = 0; n < 300; n++) logger.info('é ' + n, { text: '"'.repeat(n * 3) }, new Error('no ' + n))`,
    to({ OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf' }),
  )
  const own = records(stderr).filter(({ meta }) => meta.category === 'app')
  assert.deepEqual(
    own.map(({ message, details }) => [message, Object.keys(details), details.text, details.error.message]),
    range(300).map(n => [`é ${n}`, ['text', 'error'], '"'.repeat(n * 3), `no ${n}`]),
  )
})
