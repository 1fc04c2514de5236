// What is passed on beside the ids: sampling, a request id and baggage.
import assert from 'node:assert/strict'
import { validateHeaderValue } from 'node:http'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger from 'nlogs'
import { range } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'

const TRACE = '5e1f'.repeat(8)
const SPAN = '0a7b'.repeat(4)
const PARENT = `00-${TRACE}-${SPAN}-01`
const MULTI = { 'x-b3-traceid': TRACE, 'x-b3-spanid': SPAN }
const onward = (headers, url) => Logger.run(Logger.fromHeaders(headers), () => Logger.run(() => Logger.headers(url)))

/** The sampling that each format passes on: W3C's flags, B3's state, and its sampled and debug headers. */
function samplingAfter(headers) {
  const sent = onward(headers)
  return [sent.traceparent.slice(-2), sent.b3.split('-')[2], sent['x-b3-sampled'], sent['x-b3-flags']].join()
}

test("B3's sampling state is kept, with ids or alone", () => {
  record({ propagate: 'w3c,b3,b3multi' })
  const cases = {
    '00,0,0,': [
      { b3: '0' },
      { b3: `${TRACE}-${SPAN}-0` },
      { 'x-b3-sampled': 'false' },
      { b3: '0', 'x-request-id': TRACE },
    ],
    '01,1,1,': [{ b3: '1' }, { ...MULTI, 'x-b3-sampled': '1' }, { traceparent: PARENT, b3: '0' }, {}],
    '01,d,,1': [{ b3: 'd' }, { b3: `${TRACE}-${SPAN}-d` }, { ...MULTI, 'x-b3-flags': '1' }],
    '01,,,': [{ b3: `${TRACE}-${SPAN}` }, MULTI],
  }
  for (const [expected, list] of Object.entries(cases))
    for (const headers of list) assert.equal(samplingAfter(headers), expected, JSON.stringify(headers))
})

test("a trace that starts here and is not kept goes on as not sampled; a caller's choice stands", () => {
  record({ propagate: 'w3c,b3,b3multi', sample: '0' })
  const root = `Root=1-66666666-${'6'.repeat(24)}`
  for (const headers of [{}, { 'x-request-id': TRACE }, { 'x-amzn-trace-id': root }])
    assert.equal(samplingAfter(headers), '00,0,0,')
  for (const headers of [{ traceparent: PARENT }, { b3: '1' }, { 'x-amzn-trace-id': `${root};Sampled=1` }])
    assert.equal(samplingAfter(headers), '01,1,1,')

  const records = record({ sample: '50%' })
  const flags = range(40).map(() => Logger.run(() => new Logger('app').info('x') ?? Logger.headers().traceparent))
  assert.deepEqual(
    flags.filter(header => header.endsWith('-01')).map(header => header.split('-')[1]),
    records.map(({ meta }) => meta.traceId),
  )
})

test('an x-request-id beside a trace is passed on, and is no detail', () => {
  const records = record()
  const headers = { traceparent: PARENT, 'X-Request-Id': 'envoy-1', baggage: 'a=1' }
  assert.deepEqual(Object.entries(onward(headers)).slice(1), [['x-request-id', 'envoy-1']])
  assert.deepEqual(Object.keys(onward({ 'x-request-id': TRACE })), ['traceparent'])
  Logger.run({ ...Logger.fromHeaders(headers), baggage: 'heavy' }, () => new Logger('app').info('x'))
  assert.deepEqual(records[0].details, { baggage: 'heavy' })
})

test("baggage goes to allowed hosts, in whole members and within W3C's limits", () => {
  record({ propagate: 'w3c,baggage', propagateHosts: '*.internal' })
  const after = (baggage, url = 'http://orders.internal') => onward({ baggage }, url).baggage
  assert.equal(after('a=1 , b = x%20y;p;q=2,,bad,c="d",e=f=g,=h'), 'a=1,b = x%20y;p;q=2,e=f=g')
  assert.equal(after('a=1', 'https://third-party.test'), undefined)
  const many = range(70).map(n => `k${n}=1`)
  assert.equal(after(many.join()), many.slice(0, 64).join())
  const full = `a=${'x'.repeat(8186)},b=1`
  assert.deepEqual([after(full), after(`${full}2,c=3`)], [full, full.replace('b=1', 'c=3')])

  const unit = fc.constantFrom('a', 'key=', '=', ',', ';', ' ', '\t', '\r\n', '"', 'é', '\u00a0', 'x'.repeat(900))
  const property = fc.property(fc.string({ unit, maxLength: 40 }), text => {
    const sent = after(text)
    if (sent === undefined) return
    validateHeaderValue('baggage', sent)
    assert.ok(sent.length <= 8192 && after(sent) === sent && sent.split(',').every(member => text.includes(member)))
  })
  fc.assert(property, { seed: 13, numRuns: 500 })
})
