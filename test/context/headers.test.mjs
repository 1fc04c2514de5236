import assert from 'node:assert/strict'
import { validateHeaderValue } from 'node:http'
import { test } from 'node:test'
import { context, defaultTextMapGetter, defaultTextMapSetter, ROOT_CONTEXT, trace } from '@opentelemetry/api'
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks'
import { TraceState, W3CTraceContextPropagator } from '@opentelemetry/core'
import { AWSXRayPropagator } from '@opentelemetry/propagator-aws-xray'
import { B3InjectEncoding, B3Propagator } from '@opentelemetry/propagator-b3'
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base'
import fc from 'fast-check'
import Logger from 'nlogs'
import { range } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'

const TRACE = '5e1f'.repeat(8)
const SPAN = '0a7b'.repeat(4)
const PARENT = `00-${TRACE}-${SPAN}-01`
const onward = headers => Logger.run(Logger.fromHeaders(headers), () => Logger.headers())
const PROPAGATORS = {
  w3c: new W3CTraceContextPropagator(),
  b3: new B3Propagator(),
  b3multi: new B3Propagator({ injectEncoding: B3InjectEncoding.MULTI_HEADER }),
  xray: new AWSXRayPropagator(),
}

for (const [name, propagator] of Object.entries(PROPAGATORS)) {
  test(`${name}: OpenTelemetry's headers are read, and it reads ours`, () => {
    for (const traceFlags of [0, 1]) {
      const headers = {}
      propagator.inject(
        trace.setSpanContext(ROOT_CONTEXT, {
          traceId: TRACE,
          spanId: SPAN,
          traceFlags,
          traceState: new TraceState('a=1,b=2'),
        }),
        headers,
        defaultTextMapSetter,
      )
      const hop = Logger.fromHeaders(headers)
      assert.deepEqual([hop.traceId, hop.parentSpanId, hop.traceFlags], [TRACE, SPAN, traceFlags])
      const format = name === 'xray' ? 'w3c' : name
      Logger.configure({ propagate: format })
      const read = trace.getSpanContext(
        PROPAGATORS[format].extract(ROOT_CONTEXT, Logger.run(hop, Logger.headers), defaultTextMapGetter),
      )
      assert.deepEqual(
        [read.traceId, read.spanId, read.traceFlags, read.traceState?.serialize()],
        [TRACE, hop.spanId, traceFlags, name === 'w3c' ? 'a=1,b=2' : undefined],
      )
    }
  })
}

test('formats are tried in order', () => {
  const id = n => String(n).repeat(32)
  const all = [
    { traceparent: `00-${id(1)}-${SPAN}-01` },
    { b3: `${id(2)}-${SPAN}` },
    { 'X-B3-TraceId': id(3), 'X-B3-SpanId': SPAN },
    { 'x-trace-id': id(4) },
    { 'x-request-id': id(5) },
    { 'x-amzn-trace-id': `Self=1-aaaaaaaa-${'a'.repeat(24)};Root=1-66666666-${'6'.repeat(24)}` },
  ]
  for (const n of range(6)) assert.equal(Logger.fromHeaders(Object.assign({}, ...all.slice(n))).traceId, id(n + 1))
})

test('headers may come from fetch, a Map, gRPC or a queue', () => {
  for (const headers of [
    new Headers({ TraceParent: PARENT }),
    new Map([['traceparent', PARENT]]),
    { get: name => (name === 'traceparent' ? [PARENT] : []) },
    { traceparent: Buffer.from(` ${PARENT}\t`) },
  ]) {
    assert.equal(Logger.fromHeaders(headers).traceId, TRACE)
  }
})

test('a malformed, repeated or oversized header starts a fresh trace', () => {
  const parents = [
    `ff${PARENT.slice(2)}`,
    PARENT.toUpperCase(),
    `${PARENT}-x`,
    PARENT.replace(TRACE, '0'.repeat(32)),
    PARENT.replace(SPAN, '0'.repeat(16)),
    `${PARENT}, ${PARENT}`,
    `01${PARENT.slice(2)}-x, ${PARENT}`,
    [PARENT, PARENT],
  ]
  const others = [
    { b3: '1' },
    { 'x-b3-traceid': TRACE, 'x-b3-spanid': '' },
    { 'x-request-id': 'a, b' },
    { 'x-request-id': 'x'.repeat(5000) },
    { 'x-trace-id': 'a\x1b[2J' },
    { 'x-amzn-trace-id': 'Root=1-2-3' },
    null,
    'text',
  ]
  for (const headers of [...parents.map(traceparent => ({ traceparent, tracestate: 'a=1' })), ...others]) {
    assert.deepEqual(Object.keys(Logger.fromHeaders(headers)), ['spanId'], JSON.stringify(headers))
  }
})

test('W3C: later versions, flags and tracestate', () => {
  assert.match(
    onward({ traceparent: `cc-${TRACE}-${SPAN}-ff-more` }).traceparent,
    new RegExp(`^00-${TRACE}-(?!${SPAN})\\w{16}-03$`),
  )
  const stateAfter = tracestate => onward({ traceparent: PARENT, tracestate }).tracestate
  assert.equal(stateAfter('a=1, ,t@v=x y'), 'a=1,t@v=x y')
  assert.deepEqual(
    [
      'A=1',
      'a',
      range(33)
        .map(n => `k${n}=1`)
        .join(),
    ].map(stateAfter),
    [undefined, undefined, undefined],
  )
  assert.equal(
    stateAfter(`a=${'x'.repeat(250)},b=1,c=${'x'.repeat(250)},d=${'x'.repeat(100)}`).replace(/x+/g, ''),
    'a=,b=1,d=',
  )
})

test('B3: short ids are padded, and the first of a repeat wins', () => {
  assert.equal(
    Logger.fromHeaders({ b3: `${SPAN}-${SPAN}-d-${SPAN}, ${TRACE}-${SPAN}` }).traceId,
    SPAN.padStart(32, '0'),
  )
})

test('an id that the format cannot carry travels as x-request-id', () => {
  assert.deepEqual(onward({ 'x-request-id': 'abc-123' }), { 'x-request-id': 'abc-123' })
  assert.deepEqual(Logger.headers(), {})
  Logger.configure({ propagate: 'off' })
  assert.deepEqual(onward({ traceparent: PARENT }), {})
})

test('no header throws on the way in, and no id breaks one on the way out', () => {
  const names = fc.constantFrom(
    'traceparent',
    'tracestate',
    'b3',
    'x-b3-traceid',
    'x-b3-spanid',
    'x-request-id',
    'x-amzn-trace-id',
  )
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(TRACE, SPAN, '00', '01', '-', ',', '\r\n', '\ud83d', 'a=') }),
  )
  Logger.configure({ propagate: 'w3c,b3,b3multi' })
  const property = fc.property(
    fc.dictionary(names, fc.oneof(text, fc.anything())),
    fc.record({ traceId: text, spanId: text, traceState: text, traceFlags: fc.double() }),
    (headers, given) => {
      for (const sent of [onward(headers), Logger.run(given, Logger.headers)]) {
        for (const [name, value] of Object.entries(sent)) validateHeaderValue(name, value)
        assert.ok(Logger.fromHeaders(sent).traceId)
      }
    },
  )
  fc.assert(property, { seed: 6, numRuns: 1000 })
})

test('a plain run inside a request does not split the distributed trace', () => {
  const records = record()
  const hop = Logger.fromHeaders({ traceparent: PARENT })
  const sent = Logger.run(hop, () => Logger.run({ step: 1 }, () => new Logger('app').info('x') ?? Logger.headers()))
  assert.deepEqual([sent.traceparent, records[0].details._traceIds], [`00-${TRACE}-${hop.spanId}-01`, [TRACE]])
})

test('an active SDK span lends its ids, unless a run was given its own', t => {
  context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
  t.after(() => context.disable())
  const records = record()
  const logger = new Logger('app')
  new BasicTracerProvider().getTracer('test').startActiveSpan('work', span => {
    const { traceId, spanId } = span.spanContext()
    logger.info('bare')
    Logger.run({ a: 1 }, () => logger.info('fresh'))
    Logger.run('mine', () => logger.info('given'))
    assert.deepEqual(
      records.map(({ meta }) => [meta.traceId, meta.spanId]),
      [
        [traceId, spanId],
        [traceId, spanId],
        ['mine', undefined],
      ],
    )
    assert.deepEqual([Logger.traceId, Logger.headers().traceparent], [traceId, `00-${traceId}-${spanId}-01`])
  })
})
