import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { test } from 'node:test'
import { inspect } from 'node:util'
import axios from 'axios'
import fc from 'fast-check'
import got from 'got'
import Logger from 'nlogs'
import { logged, record, recordLines, stderrOf } from '../support/recorder.mjs'
import { deadUrl, listen, mock } from '../support/server.mjs'

const asField = value => logged({ value }).details.value

test('values that JSON has no form for', () => {
  assert.deepEqual(
    asField([2n ** 70n, Number.NaN, Symbol('s'), function named() {}, new Date(Number.NaN), undefined]),
    ['1180591620717411303424', 'NaN', 'Symbol(s)', '[Function: named]', 'Invalid Date', null],
  )
  assert.deepEqual(
    asField([new Map([['a', new Set([1])]]), new Map([[1, 'one']]), new URL('http://a.test/'), new Int16Array([1, 2])]),
    [{ a: [1] }, [[1, 'one']], 'http://a.test/', [1, 2]],
  )
  assert.match(asField(Buffer.alloc(5000, 'a')), /^<Buffer\(5000\)( 61){32} \.\.\.>$/)
})

test('only an ancestor is circular', () => {
  const twice = { n: 1 }
  const value = { a: twice, b: twice }
  value.self = value
  assert.deepEqual(asField(value), { a: { n: 1 }, b: { n: 1 }, self: '[Circular]' })
})

test('errors keep own fields, causes and inner errors, wherever they are', () => {
  const root = Object.assign(new RangeError('root', { cause: 7 }), { code: 'E_ROOT' })
  const top = new Error('top', { cause: new AggregateError([root], '') })
  const error = asField({ deep: [top] }).deep[0]
  assert.deepEqual([error.name, error.message, error.stack], ['Error', 'top', top.stack])
  assert.deepEqual(error.cause.errors, [
    { name: 'RangeError', message: 'root', stack: root.stack, code: 'E_ROOT', cause: 7 },
  ])
  assert.equal(logged(top.cause).message, 'root')
  root.cause = top
  assert.equal(asField(top).cause.errors[0].cause, '[Circular]')
})

test('a value that throws when read costs only itself', () => {
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  const fail = () => {
    throw new Error('no')
  }
  const fields = Object.defineProperty({ ok: 1, proxy, json: { toJSON: fail }, lazy: Logger.lazy(fail) }, 'getter', {
    get: fail,
    enumerable: true,
  })
  for (const args of [
    ['x', fields],
    [fields, 'x', proxy],
  ]) {
    const { ok, ...rest } = logged(...args).details
    assert.equal(ok, 1)
    assert.deepEqual(Object.keys(rest), ['proxy', 'json', 'lazy', 'getter'])
    for (const marker of Object.values(rest)) assert.match(marker, /^\[Unreadable: /)
  }
  const records = record()
  Logger.run(fields, () => new Logger('app').child(proxy).info('still here'))
  assert.equal(records[0].details.ok, 1)
})

test('a toJSON or a serializer that logs, even itself, ends', () => {
  const logger = new Logger('app')
  const records = record({ serializers: { user: user => logger.info('serializing') ?? user.id } })
  logger.info('outer', { user: { id: 1 } })
  assert.deepEqual(
    records.map(({ message }) => message),
    ['serializing', 'outer'],
  )
  const endless = { toJSON: () => logger.info('again', { endless }) ?? 'done' }
  assert.match(
    stderrOf(() => logger.info('first', { endless })),
    /logs another, without end/,
  )
  assert.deepEqual([records.at(-1).message, records.at(-1).details], ['first', { endless: 'done' }])
})

test('a call made with the stack full does not throw', () => {
  const records = record()
  const logger = new Logger('app')
  const dive = () => {
    try {
      dive()
    } catch {
      logger.info('deep')
    }
  }
  stderrOf(() => dive() ?? logger.info('after'))
  assert.equal(records.at(-1).message, 'after')
})

test('serializers see the raw value, and their result is redacted', () => {
  const fail = () => {
    throw new Error('bad serializer')
  }
  const records = record({ serializers: { user: ({ id, token }) => ({ id, token }), order: fail } })
  new Logger('app').child({ user: { id: 1, token: 't', bio: 'long' } }).info({ order: 1 })
  assert.deepEqual(records[0].details, { order: '[Unreadable: bad serializer]', user: { id: 1, token: '[Redacted]' } })
})

test('half a surrogate pair becomes U+FFFD, in values and keys', () => {
  const half = '😀'.slice(0, 1)
  const { message, details } = logged(half, { [half]: half })
  assert.deepEqual([message, details], ['\ufffd', { '\ufffd': '\ufffd' }])
})

test('limits cut with a marker, and leave the line valid and redacted', () => {
  const lines = recordLines({ formatter: 'json' })
  const logger = new Logger('app')
  let deep = {}
  for (let i = 0; i < 100_000; i++) deep = { deep }
  let wide = ['leaf']
  for (let i = 0; i < 25; i++) wide = [wide, wide, wide]
  logger.info({ text: '😀'.repeat(2_000_000), after: 1, password: 'hunter2' })
  logger.info({ list: Array(1e8), deep })
  logger.info({ wide })
  const [long, many] = lines.map(line => JSON.parse(line).details)
  for (const line of lines) assert.ok(Buffer.byteLength(line) <= 1024 * 1024 && line.includes('[Truncated'))
  assert.ok(long.text.isWellFormed() && !long.text.includes('\ufffd'))
  assert.deepEqual([long.after, long.password], [1, '[Redacted]'])
  assert.equal(many.list.at(-1), '[Truncated: 99990000 more items]')
  Logger.configure({ limits: { depth: 1, items: 2 } })
  logger.info({ a: { b: { c: 1 } }, list: [1, 2, 3] })
  assert.deepEqual(JSON.parse(lines[3]).details, {
    a: { b: '[Truncated: too deep]' },
    list: [1, 2, '[Truncated: 1 more items]'],
  })
})

test('requests and responses are summarised', async t => {
  const records = record()
  const url = await listen(
    t,
    createServer((req, res) => {
      new Logger('app').info(req, res.writeHead(201))
      res.end()
    }),
  )
  const response = await fetch(`${url}/a?token=s3cret&page=2`, { headers: { authorization: 's3cret' } })
  assert.deepEqual(records[0].details, {
    req: { method: 'GET', url: '/a?token=[Redacted]&page=2', remoteAddress: '127.0.0.1' },
    res: { status: 201 },
  })
  assert.deepEqual(logged(response).details, { res: { status: 201, url: `${url}/a?token=[Redacted]&page=2` } })
})

test("HTTP clients' errors are small and hold no credential", async t => {
  const { url } = await mock(t, () => [503, 'down'])
  const headers = { authorization: 'Bearer s3cret' }
  for (const request of [
    () => axios.get(`${url}/a?apiKey=s3cret`, { headers }),
    () => got(`${url}/a?apiKey=s3cret`, { headers, retry: { limit: 0 } }),
  ]) {
    const info = logged(await request().catch(error => error))
    const { method, url: shown, status, code } = info.details.error
    assert.deepEqual([method, shown, status, typeof code], ['GET', `${url}/a?apiKey=[Redacted]`, 503, 'string'])
    assert.ok(!JSON.stringify(info).includes('s3cret') && JSON.stringify(info).length < 4000)
  }
  assert.equal(
    logged(await fetch(await deadUrl(), { headers }).catch(error => error)).details.error.cause.code,
    'ECONNREFUSED',
  )
})

const text = fc.oneof(
  fc.string(),
  fc.string({ unit: 'binary' }),
  fc.string({ unit: fc.constantFrom('\ud83d', '\n', '"', '\\', '%s', '%j', '@', '://a:b', '\x1b', '\x9b') }),
)
const anything = fc.anything({
  key: fc.oneof(text, fc.constantFrom('__proto__', 'toJSON', 'password', 'error', 'constructor', 'message')),
  values: [
    text,
    fc.double(),
    fc.boolean(),
    fc.constantFrom(null, undefined, Symbol('s'), new Error('e'), Buffer.from('b')),
  ],
  withBigInt: true,
  withBoxedValues: true,
  withDate: true,
  withMap: true,
  withSet: true,
  withNullPrototype: true,
  withSparseArray: true,
  withTypedArray: true,
  maxDepth: 3,
})

test('any arguments give one valid line in every format, and are left unchanged', () => {
  const lines = []
  const write = line => lines.push(line)
  const shapes = ['nlogs', 'flat', 'ecs', 'gcp', 'pino', 'bunyan']
  Logger.configure({ outputs: [...shapes.map(json => ({ write, json })), { write, formatter: 'string' }] })
  const logger = new Logger('app')
  const show = value => inspect(value, { depth: null, showHidden: true })
  const property = fc.property(fc.array(anything, { maxLength: 4 }), args => {
    const before = show(args)
    lines.length = 0
    assert.equal(
      stderrOf(() => logger.info(...args)),
      '',
    )
    assert.equal(show(args), before)
    assert.equal(lines.length, shapes.length + 1)
    assert.doesNotMatch(lines.pop(), /\n(?! {4})|[\0-\x08\x0b-\x1f\x7f-\x9f]/)
    for (const line of lines) {
      // Writing the parsed line again gives the same length only if no key stood twice.
      const again = JSON.stringify(JSON.parse(line)).replace(/[\x7f-\x9f\u2028\u2029]/g, '\\u0000')
      assert.ok(line.isWellFormed() && !/[\0-\x1f\x7f-\x9f]/.test(line) && again.length === line.length, line)
    }
  })
  fc.assert(property, { seed: 3, numRuns: 1500 })
})

test('plain JSON data is written as JSON.stringify would', () => {
  const records = record({ redact: 'off' })
  const logger = new Logger('app')
  const property = fc.property(fc.jsonValue({ maxDepth: 4, stringUnit: 'binary' }), value => {
    logger.info('x', { value })
    assert.equal(JSON.stringify(records.pop().details), JSON.stringify({ value }))
  })
  fc.assert(property, { seed: 4, numRuns: 1000 })
})

test('text of several lines, and a message with an error, come out as on the plain path', () => {
  const records = record({ redact: 'off' })
  const logger = new Logger('app')
  const stackLike = fc.string({
    unit: fc.constantFrom('\n', ' at', '@', 'n', '\\', '"', '\t', '\x7f', 'é'),
    maxLength: 6,
  })
  const property = fc.property(stackLike, stack => {
    const error = Object.assign(new Error('boom'), { stack })
    logger.info(stack, error)
    logger.info(error, stack)
    const [fast, plain] = records.splice(0)
    assert.deepEqual([fast.message, fast.details, fast.details.error.stack], [plain.message, plain.details, stack])
  })
  fc.assert(property, { seed: 8, numRuns: 1000 })
})

test('the fast paths write what the plain path writes', () => {
  const lines = recordLines({ formatter: 'json', fields: undefined })
  const logger = new Logger('app')
  const last = () => lines.pop().replace(/"meta":\{.*?\},"details"/, '')
  const fields = fc.dictionary(fc.oneof(text, fc.constantFrom('token', 'a', 'b')), anything, {
    noNullPrototype: true,
    maxKeys: 5,
  })
  const property = fc.property(
    text.filter(message => !message.includes('%')),
    fields,
    (message, values) => {
      logger.info(values, message, {})
      const plain = last()
      const child = logger.child(values)
      // Three times each: the last call meets what the others have cached.
      for (const call of [() => logger.info(message, values), () => child.info(message)].flatMap(fn => [fn, fn, fn])) {
        call()
        assert.equal(last(), plain)
      }
    },
  )
  fc.assert(property, { seed: 5, numRuns: 1000 })
})
