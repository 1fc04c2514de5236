// What is logged, against what the Collector and VictoriaLogs have stored.
import assert from 'node:assert/strict'
import { hostname } from 'node:os'
import { describe, test } from 'node:test'
import { messages, range, read, records, run, start, until } from '../../support/app.mjs'
import { recordsIn } from '../wire.mjs'
import { forwarding, to } from './manual.mjs'
import { collectorToFile, victoriaLogs } from './servers.mjs'

const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736'
const SPAN = '00f067aa0ba902b7'
const TEXT = 'é 山 😀 "quoted" back\\slash\nline\ttab \0 \x7f \u2028'
const PLAIN = {
  text: TEXT,
  yes: true,
  no: false,
  zero: 0,
  negative: -5,
  wide: 2 ** 53 - 1,
  low: -(2 ** 53) + 1,
  fraction: 0.1,
  huge: 1e21,
  list: [1, 'two', [3], { four: 4 }, null],
  user: { id: 7, address: { city: 'Oslo' } },
}
const LEVELS = { trace: 1, debug: 5, log: 9, info: 9, notice: 10, warn: 13, error: 17, fatal: 21 }
const RESOURCE = { NLOGS_PROJECT: 'mall', OTEL_RESOURCE_ATTRIBUTES: 'deployment.environment.name=a%20b,{TYPO}=x' }

const ORDINARY = `
  Logger.configure({ customLevels: { notice: 35 } })
  class OrderNotFound extends Error {}
  for (const level of ${JSON.stringify(Object.keys(LEVELS))}) logger.at(level)('at ' + level)
  logger.info(${JSON.stringify(TEXT)})
  logger.info('plain', ${JSON.stringify(PLAIN)})
  logger.info('others', { at: new Date(0), big: 2n ** 64n, set: new Set([1]), half: '\\ud83d', password: 'hunter2' })
  new Logger('db').error('failed', new OrderNotFound('no such order', { cause: new TypeError('no row') }))
  Logger.run({ traceId: '${TRACE}', spanId: '${SPAN}' }, () => {
    logger.info('request')
    Logger.run({ traceId: 'job-7' }, () => logger.info('nested'))
  })`
const COUNT = Object.keys(LEVELS).length + 6
const OTHERS = { at: '1970-01-01T00:00:00.000Z', big: '18446744073709551616', half: '\ufffd', password: '[Redacted]' }

const URL_KEY = `https://cdn.example.test/${'a'.repeat(120)}.js`
const wide = count => Object.fromEntries(range(count).map(n => [`k${n}`, n]))
/** The largest that the default limits let through in each direction, and what passes a limit of VictoriaLogs. */
const WORST = {
  long: `{ text: '😀'.repeat(600_000) }`,
  escapes: `{ text: '\\x01"'.repeat(600_000) }`,
  items: `{ list: Array(20_000).fill(1e300) }`,
  wide: JSON.stringify(wide(9000)),
  'wide inside': JSON.stringify({ row: wide(1200) }),
  '950 fields': JSON.stringify(wide(950)),
  deep: `Array(40).fill().reduce(inner => ({ level: inner }), { end: 1 })`,
  'deep lists': `{ list: Array(40).fill().reduce(inner => [inner], 1) }`,
  stack: `Object.assign(new Error('x'), { stack: 'é'.repeat(600_000) })`,
  'error text': `new Error('x'.repeat(2_000_000))`,
  'long name inside': JSON.stringify({ cdn: { region: 'eu', msByUrl: { [URL_KEY]: 12 } }, id: 7 }),
  'long name': JSON.stringify({ [URL_KEY]: 12, id: 7 }),
  '128 bytes': JSON.stringify({ a: { ['é'.repeat(63)]: 1 } }),
  '129 bytes': JSON.stringify({ ab: { ['é'.repeat(63)]: 1 } }),
  reserved: `{ _msg: 'not the message', _time: 'noon', id: 7 }`,
}
const EXTREME = `${Object.entries(WORST)
  .map(([name, value]) => `logger.info('${name}', ${value})`)
  .join('\n')}
  logger.info('m'.repeat(2_000_000))
  Logger.configure({ limits: { size: 8_000_000 } })
  logger.info('raised', { text: 'x'.repeat(5_000_000), id: 7 })`
const EXTREME_MESSAGES = [...Object.keys(WORST), 'm', 'raised'].sort()
const shortened = message => message.replace(/^m{100}.*/s, 'm')

const ways = ['http/json', 'http/protobuf'].flatMap(protocol => ['none', 'gzip'].map(packing => [protocol, packing]))
const shipping = (server, protocol, compression, env) =>
  to(server, protocol, { OTEL_EXPORTER_OTLP_COMPRESSION: compression, ...env })

async function runOrdinary(options) {
  const began = Date.now()
  const app = start(ORDINARY, options)
  const { stderr } = await app.done
  assert.match(messages(stderr).join('\n'), /^OTEL_RESOURCE_ATTRIBUTES: "\{TYPO\}" is left out.*$/)
  return { pid: app.pid, isItsTime: ms => ms >= began && ms <= Date.now() }
}

describe('the Collector', { concurrency: 2 }, () => {
  for (const way of ways) {
    test(`has every kind of value, level, error, id and resource: ${way.join(', ')}`, async t => {
      const server = await collectorToFile(t)
      const { pid, isItsTime } = await runOrdinary(shipping(server, ...way, RESOURCE))
      const stored = records(read(await server.finish())).flatMap(recordsIn)
      const at = body => stored.find(record => record.body === body)

      assert.equal(stored.length, COUNT)
      for (const [level, number] of Object.entries(LEVELS)) {
        const { severityNumber, severityText, timeUnixNano, observedTimeUnixNano } = at(`at ${level}`)
        assert.deepEqual([severityNumber, severityText], [number, level.toUpperCase()])
        assert.ok(timeUnixNano.endsWith('000000') && isItsTime(Number(timeUnixNano.slice(0, -6))), timeUnixNano)
        assert.equal(observedTimeUnixNano, timeUnixNano)
      }
      assert.deepEqual(at(TEXT).resource, {
        'service.name': 'shop',
        'service.namespace': 'mall',
        'host.name': hostname(),
        'process.pid': pid,
        'deployment.environment.name': 'a b',
      })
      assert.deepEqual([at('plain').attributes, at('others').attributes], [PLAIN, { ...OTHERS, set: [1] }])
      const { scope, attributes } = at('failed')
      assert.deepEqual(
        [scope, attributes['exception.type'], attributes['exception.message'], attributes.error.cause.message],
        ['db', 'OrderNotFound', 'no such order', 'no row'],
      )
      assert.match(attributes['exception.stacktrace'], /no such order\n +at /)
      assert.deepEqual([at('request').traceId, at('request').spanId], [TRACE, SPAN])
      assert.deepEqual([at('nested').traceId, at('nested').attributes['nlogs.trace_id']], [TRACE, 'job-7'])
    })
  }
})

describe('VictoriaLogs', { concurrency: 2 }, () => {
  const direct = async t => victoriaLogs(t).then(store => ({ store, relay: store }))
  const roads = [
    ...ways.map(way => ['through the Collector', forwarding, way]),
    ...ways.slice(2).map(way => ['directly', direct, way]),
  ]
  const rowsOf = (store, count) =>
    until(async () => Number((await store.query('* | count() n'))[0].n) >= count).then(() => store.query('*'))

  for (const [name, open, way] of roads) {
    test(`has every kind of value, level, error, id and resource: ${name}, ${way.join(', ')}`, async t => {
      const { store, relay } = await open(t)
      const { pid, isItsTime } = await runOrdinary(shipping(relay, ...way, RESOURCE))
      const rows = await rowsOf(store, COUNT)
      const has = (message, fields) => {
        const row = rows.find(({ _msg }) => _msg === message)
        assert.deepEqual(row, { ...row, ...fields })
      }

      assert.equal(rows.length, COUNT)
      assert.ok(rows.every(({ _time }) => isItsTime(Date.parse(_time))))
      for (const [level, number] of Object.entries(LEVELS))
        has(`at ${level}`, { severity_number: `${number}`, severity_text: level.toUpperCase() })
      has(TEXT, { 'service.name': 'shop', 'process.pid': `${pid}`, 'deployment.environment.name': 'a b' })
      has('plain', {
        text: TEXT,
        yes: 'true',
        no: 'false',
        zero: '0',
        negative: '-5',
        wide: '9007199254740991',
        low: '-9007199254740991',
        fraction: '0.1',
        huge: '1000000000000000000000',
        list: JSON.stringify(PLAIN.list),
        'user.address.city': 'Oslo',
      })
      has('others', { ...OTHERS, set: '[1]' })
      has('failed', { 'scope.name': 'db', 'exception.type': 'OrderNotFound', 'error.cause.message': 'no row' })
      has('request', { trace_id: TRACE, span_id: SPAN })
      has('nested', { trace_id: TRACE, 'nlogs.trace_id': 'job-7' })
    })

    test(`has each of the worst records: ${name}, ${way.join(', ')}`, async t => {
      const { store, relay } = await open(t)
      const { stderr } = await run(EXTREME, shipping(relay, ...way))
      const rows = await rowsOf(store, EXTREME_MESSAGES.length)
      const at = message => rows.find(({ _msg }) => _msg === message)

      assert.deepEqual([rows.map(({ _msg }) => shortened(_msg)).sort(), stderr], [EXTREME_MESSAGES, ''])
      assert.doesNotMatch(store.log, /\twarn\t/)
      assert.equal(Object.keys(JSON.parse(at('wide')['nlogs.overflow'])).length, 9000 - 949)
      assert.deepEqual(JSON.parse(at('wide inside').row), wide(1200))
      assert.deepEqual([at('950 fields').k949, at('128 bytes')[`a.${'é'.repeat(63)}`]], ['949', '1'])
      const inside = at('long name inside')
      assert.deepEqual(
        [inside['cdn.region'], JSON.parse(inside['cdn.msByUrl']), inside.id],
        ['eu', { [URL_KEY]: 12 }, '7'],
      )
      assert.deepEqual(JSON.parse(at('long name')['nlogs.overflow']), { [URL_KEY]: 12 })
      assert.deepEqual(JSON.parse(at('reserved')['nlogs.overflow']), { _msg: 'not the message', _time: 'noon' })
      assert.deepEqual(at('raised').text.replace(/^x{1990000,}/, ''), '[Truncated: 5000000 characters in all]')
    })
  }

  test('refuses JSON, and the lines are counted and go to stderr, with the setting to change', async t => {
    const store = await victoriaLogs(t)
    const { stderr } = await run(`logger.info('a'); logger.info('b')`, to(store, 'http/json'))
    const [warning, ...rest] = messages(stderr)
    assert.match(warning, /HTTP 400 .*opentelemetry format.* OTEL_EXPORTER_OTLP_PROTOCOL=http\/protobuf/s)
    assert.deepEqual([rest, await store.query('*')], [['a', 'b', 'otlp lost 2 lines'], []])
  })
})
