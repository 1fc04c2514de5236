// What Elasticsearch, Cloud Logging and pino's tools need of a line beyond its core fields.
import assert from 'node:assert/strict'
import { createServer } from 'node:http'
import { createRequire } from 'node:module'
import { isIP } from 'node:net'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger from 'nlogs'
import { tracing } from 'nlogs/http'
import { until } from '../support/app.mjs'
import { recordLines } from '../support/recorder.mjs'
import { listen } from '../support/server.mjs'

const { EcsFlat } = createRequire(import.meta.url)('@elastic/ecs')
const ECS_OBJECTS = new Set(
  Object.entries(EcsFlat).flatMap(([path, { type }]) => {
    const parents = [...path.matchAll(/\./g)].map(({ index }) => path.slice(0, index))
    return /object|nested|flattened/.test(type) ? [...parents, path] : parents
  }),
)
const FITS = { ip: isIP, long: Number.isInteger, date: value => !Number.isNaN(Date.parse(value)) }
const logger = new Logger('app')

function parsed(options, ...args) {
  const lines = recordLines({ formatter: 'json', ...options })
  logger.info('hi', ...args)
  return JSON.parse(lines[0])
}

/** Each plain value of a document, with its path as Elasticsearch reads it. */
function leavesOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap(item => leavesOf(item, path))
  if (typeof value !== 'object' || value === null) return [[path, value]]
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, path ? `${path}.${key}` : key))
}

/** The paths at which an index with ECS's mapping would refuse the line. */
const conflictsIn = line =>
  leavesOf(line)
    .filter(([path, value]) => ECS_OBJECTS.has(path) || !(FITS[EcsFlat[path]?.type]?.(value) ?? true))
    .map(([path]) => path)

const nested = (path, value) => path.split('.').reduceRight((inner, key) => ({ [key]: inner }), value)

/** The paths at which a value arrives when it is logged at `path`: nested, and with a dotted key. */
function landings(paths) {
  const lines = recordLines({ formatter: 'json', json: 'ecs', redact: 'off' })
  return paths.map(path => {
    for (const details of [nested(path, 'mine'), { [path]: 'mine' }]) logger.info('hi', details)
    const leaves = lines.splice(0).flatMap(line => leavesOf(JSON.parse(line)))
    return leaves.filter(([, value]) => value === 'mine').map(([landed]) => landed)
  })
}

test("ecs moves aside a plain value at every object of Elastic's field list, and at no other field", () => {
  const objects = [...ECS_OBJECTS]
  assert.ok(objects.length > 600)
  assert.deepEqual(
    landings(objects).map(landed => landed.slice(0, 1).concat(landed.slice(1).map(path => path[0]))),
    objects.map(path => [path.replace(/[^.]*$/, '_$&'), '_']),
  )
  const own = Object.keys(parsed({ json: 'ecs' })).concat('trace.id', 'span.id')
  const fields = Object.keys(EcsFlat).filter(path => !ECS_OBJECTS.has(path) && !own.includes(path))
  assert.deepEqual(
    landings(fields),
    fields.map(path => [path, path]),
  )
})

test('ecs guards lists, bound fields and tags, and leaves other keys alone', () => {
  const line = parsed(
    { json: 'ecs', details: { event: 'message' } },
    { user: ['ann'], _user: 1, dns: { answers: [{ ttl: 1 }] }, email: { to: ['a'], attachments: [{ file: 'a' }] } },
    { tags: { a: 1 }, order: { user: 'ann' }, constructor: 'x' },
  )
  assert.deepEqual(conflictsIn(line), [])
  assert.deepEqual(
    [line._event, line.__user, line.dns, line.email, line._tags, line.order, line.constructor],
    [
      'message',
      ['ann'],
      { answers: [{ ttl: 1 }] },
      { _to: ['a'], attachments: [{ _file: 'a' }] },
      { a: 1 },
      { user: 'ann' },
      'x',
    ],
  )
})

test('ecs maps an error under err, and leaves it there too', () => {
  const err = new TypeError('boom')
  const line = parsed({ json: 'ecs' }, { err })
  assert.deepEqual(line.error, { type: 'TypeError', message: 'boom', stack_trace: err.stack })
  assert.deepEqual(line.err, { name: 'TypeError', message: 'boom', stack: err.stack })
  assert.equal(parsed({ json: 'ecs' }, new RangeError('first'), { err }).error.type, 'RangeError')
})

test("in ecs and pino, type is the class, and an error's own type moves aside", () => {
  class OrderNotFound extends Error {}
  for (const [json, key] of [
    ['ecs', 'error'],
    ['pino', 'err'],
  ]) {
    const kindOf = error => (({ type, name, _type }) => [type, name, _type])(parsed({ json }, error)[key])
    assert.deepEqual(kindOf(new OrderNotFound()), ['OrderNotFound', 'Error', undefined])
    assert.deepEqual(kindOf(Object.assign(new SyntaxError(), { type: 'Bad' })), ['SyntaxError', undefined, 'Bad'])
  }
})

async function requestLine(t, json) {
  const lines = recordLines({ formatter: 'json', json })
  const trace = tracing()
  const server = createServer((req, res) => trace(req, res, () => res.writeHead(201).end()))
  await fetch(`${await listen(t, server)}/orders?page=2`, { method: 'POST' })
  return JSON.parse(await until(() => lines[0]))
}

test("a request line has ECS's fields, of ECS's types", async t => {
  const line = await requestLine(t, 'ecs')
  const expected = {
    'http.request.method': 'POST',
    'http.response.status_code': 201,
    'url.original': '/orders?page=2',
    'url.path': '/orders',
    'client.address': '127.0.0.1',
    'client.ip': '127.0.0.1',
    'event.duration': Math.round(line.durationMs * 1e6),
  }
  for (const [key, value] of Object.entries(expected)) assert.deepEqual([key in EcsFlat, line[key]], [true, value])
  assert.deepEqual([conflictsIn(line), line.req.method, line.res.status], [[], 'POST', 201])
})

test("a request line has Cloud Logging's httpRequest", async t => {
  const { httpRequest, durationMs } = await requestLine(t, 'gcp')
  const { latency, ...rest } = httpRequest
  assert.deepEqual(rest, { requestMethod: 'POST', requestUrl: '/orders?page=2', status: 201, remoteIp: '127.0.0.1' })
  assert.match(latency, /^\d+\.\d{1,9}s$/)
  assert.ok(Math.abs(Number.parseFloat(latency) * 1000 - durationMs) < 0.001)
})

test("a call with no answer is mapped as far as it goes, and the app's own keys stay", () => {
  const call = { req: { method: 'GET', url: 'https://api.example.test/a?b=c' }, durationMs: 0 }
  const line = parsed({ json: 'ecs' }, call, { 'url.original': 'mine' })
  assert.deepEqual([line['url.path'], line['url.original'], 'http.response.status_code' in line], ['/a', 'mine', false])
  assert.deepEqual(parsed({ json: 'gcp' }, call, { httpRequest: { status: 1 } }).httpRequest, { status: 1 })
  assert.equal(parsed({ json: 'gcp' }, { req: call.req }).httpRequest, undefined)
})

test('a forwarded address is client.ip exactly when it is an address', () => {
  const address = fc.oneof(fc.ipV4(), fc.ipV6(), fc.ipV4Extended(), fc.stringMatching(/^[\d:.af]{0,12}$/))
  fc.assert(
    fc.property(address, ip => {
      const line = parsed(
        { json: 'ecs' },
        { req: { method: 'GET', url: '/', ip, remoteAddress: '::1' }, durationMs: 1 },
      )
      assert.deepEqual([line['client.address'], line['client.ip']], [ip, isIP(ip) ? ip : undefined])
    }),
    { seed: 14, numRuns: 150 },
  )
})

for (const [json, ...keys] of [
  ['gcp', 'logging.googleapis.com/trace', 'logging.googleapis.com/spanId'],
  ['ecs', 'trace.id', 'span.id'],
]) {
  test(`in ${json}, a nested run's lines keep the request's trace, beside their own id`, () => {
    const request = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8) }
    const [outer, inner, id] = Logger.run(request, () => [
      parsed({ json }),
      ...Logger.run(() => [parsed({ json }, { traceId: 'mine' }), Logger.traceId]),
    ])
    for (const line of [outer, inner])
      assert.deepEqual(
        keys.map(key => line[key]),
        Object.values(request),
      )
    assert.deepEqual([outer.traceId, inner.traceId, inner._traceId], [undefined, id, 'mine'])
  })
}

test('whatever the details, a shape that has to rewrite them keeps every one', () => {
  const text = fc.string({ unit: fc.constantFrom('"', '\\', ',', ':', '{', '}', '[', ']', 'é', '\n', 'x') })
  const value = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }), fc.array(fc.dictionary(text, text)))
  fc.assert(
    fc.property(fc.dictionary(text, value), fc.constantFrom('flat', 'ecs', 'gcp', 'pino', 'bunyan'), (given, json) => {
      const { details } = parsed({ json: 'nlogs' }, given)
      const key = json === 'pino' || json === 'bunyan' ? 'msg' : 'message'
      const line = parsed({ json }, { [key]: 1 }, given)
      const core = Object.keys(parsed({ json }))
      const rest = Object.fromEntries(Object.entries(line).filter(([name]) => !core.includes(name)))
      assert.deepEqual([line[key], rest], ['hi', { ...details, [`_${key}`]: 1 }])
    }),
    { seed: 14, numRuns: 150 },
  )
})
