// Under Node, with an object for localStorage. test/compat has it in Chromium.
import '../support/environment.mjs'
import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { beforeEach, test } from 'node:test'
import { format } from 'node:util'
import fc from 'fast-check'
import * as full from 'nlogs'
import Logger, * as lite from 'nlogs/lite'
import { LEVELS, levelsFrom, TABLE } from '../rules/table.mjs'

let calls
const printed = () => calls.splice(0).map(([, ...args]) => format(...args))

beforeEach(t => {
  calls = []
  for (const method of ['debug', 'log', 'info', 'warn', 'error'])
    t.mock.method(console, method, (...args) => calls.push([method, ...args]))
  globalThis.localStorage = {}
  delete process.env.NODE_ENV
  Logger.reset()
})

/** As a plugin would stamp it. `billing>card` is the category card in the dependency billing. */
function loggerFor(name) {
  const [owner, category] = name.split('>')
  return category
    ? new Logger(undefined, { nlogs: category, package: owner, role: 'dependency' })
    : new Logger(undefined, { nlogs: name, package: 'nlogs-tests', role: 'main' })
}

const isReadInBrowsers = name => /^(?:NLOGS_|LOGGER_|DEBUG$|NODE_ENV$)/.test(name)

for (const [{ NODE_ENV, ...stored }, expected] of TABLE.filter(([env]) => Object.keys(env).every(isReadInBrowsers))) {
  test(`levels under ${JSON.stringify({ NODE_ENV, ...stored })}`, () => {
    globalThis.localStorage = stored
    if (NODE_ENV) process.env.NODE_ENV = NODE_ENV
    for (const [name, lowest] of Object.entries(expected)) {
      const logger = loggerFor(name)
      for (const level of LEVELS) logger[level]('x')
      const shown = printed().map(line => line.split(' ')[0].toLowerCase())
      assert.deepEqual([shown, LEVELS.filter(level => logger.enabled(level))], [levelsFrom(lowest), shown], name)
    }
  })
}

test('any glob covers the same categories as with picomatch', () => {
  const text = (...units) => fc.string({ unit: fc.constantFrom(...units), minLength: 1, maxLength: 6 })
  const glob = text('a', 'b', 'É', ':', '.', '*', '?', '{a,b}', '{a,{b,:*}}', '{,a}', '{a}', '(', '[', '|')
  const property = fc.property(glob, text('a', 'b', 'é', ':', '.', '(', '|', '{a}'), (category, name) => {
    for (const one of [Logger, full.Logger]) one.configure({ category })
    return new Logger(name).enabled('info') === new full.Logger(name).enabled('info')
  })
  fc.assert(property, { seed: 25, numRuns: 3000 })
})

test('the console gets the very objects, by the method of the level', () => {
  const [error, user] = [new Error('boom'), { password: 'hunter2' }]
  const logger = new Logger('cart')
  logger.fatal(error, user)
  logger.trace`paid 100% by ${user}`
  assert.deepEqual(
    calls.map(([method]) => method),
    ['error', 'debug'],
  )
  assert.ok(calls[0].at(-2) === error && calls[0].at(-1) === user && calls[1].at(-1) === user)
})

test('placeholders, tags, fields and lazy values', () => {
  const logger = new Logger('100%s').child('sql', { a: 1 }).addFields({ b: Logger.lazy(() => 2) })
  logger.info('%d rows', 3)
  logger.info('50%o off')
  logger.info`user ${'ann'} has 5%d of ${7}`
  Logger.configure({ level: 'warn' })
  logger.info(Logger.lazy(() => assert.fail('evaluated')))
  logger.warn(Logger.lazy(() => 'late'))
  assert.deepEqual(
    printed(),
    [
      'INFO 100%s:sql 3 rows',
      'INFO 100%s:sql 50%o off',
      'INFO 100%s:sql user ann has 5%d of 7',
      'WARN 100%s:sql late',
    ].map(line => `${line} { a: 1, b: 2 }`),
  )
})

test('a run gives its id and details, also to a bound callback; timers and counters log their readings', () => {
  const logger = new Logger(class Cart {})
  const later = Logger.run({ traceId: 'id-1', userId: 7 }, () => {
    logger.time('db')
    Logger.run(() => logger.timeEnd('db', 'done'))
    return Logger.bind(() => logger.count('hits'))
  })
  later()
  logger.count('hits')
  const [timer, ...counts] = printed()
  assert.match(timer, /^INFO Cart [\da-f]{8} db: [\d.]+ms done \{ userId: 7, durationMs: [\d.]+ \}$/)
  assert.deepEqual(counts, ['INFO Cart id-1 hits: 1 { userId: 7, count: 1 }', 'INFO Cart hits: 2 { count: 2 }'])
})

test('a module gives its category', () => {
  const sources = [
    { url: 'http://shop.test/src/cart/list.ts?t=1' },
    'file:///shop/src/a/b.js',
    new (class Cart {})(),
    {},
  ]
  assert.deepEqual(
    sources.map(source => new Logger(source).category),
    ['cart/list', 'a/b', 'Cart', 'default'],
  )
})

test('a bad rule throws from code and changes nothing, and warns from localStorage', () => {
  globalThis.localStorage = { NLOGS_LEVEL: 'wran,cart=error' }
  assert.throws(
    () => Logger.configure({ level: 'loud' }),
    /^TypeError: configure\(\{ level \}\): "loud" is not a level/,
  )
  assert.equal(new Logger('cart').enabled('warn'), false)
  assert.deepEqual(printed(), ['nlogs/lite: NLOGS_LEVEL: "wran" is not a level'])
})

test('a custom level has its rank', () => {
  Logger.configure({ customLevels: { audit: 45 }, level: 'audit' })
  for (const level of ['warn', 'audit']) loggerFor('billing>card').at(level)('x')
  assert.deepEqual([calls[0][0], printed()], ['warn', ['AUDIT billing:card x']])
})

test('no argument makes a call throw', () => {
  const { proxy, revoke } = Proxy.revocable({}, {})
  revoke()
  const failing = Logger.lazy(() => assert.fail('inside'))
  for (const arg of [proxy, failing, Object.create(null), null, Symbol('s')]) new Logger('a').info('kept', arg)
  assert.deepEqual(
    calls
      .filter(([method]) => method === 'info')
      .map(call => call.some(arg => typeof arg === 'string' && arg.includes('kept'))),
    Array(5).fill(true),
  )
})

test('all of the main API is there for a swap, does no harm, and warns once, in development alone', async () => {
  const names = value =>
    value && value !== Object.prototype && value !== Function.prototype
      ? [...Object.getOwnPropertyNames(value), ...names(Object.getPrototypeOf(value))]
      : []
  const missing = (ours, theirs) => names(theirs).filter(name => !(name in ours) && !['level', 'toJSON'].includes(name))
  assert.deepEqual(
    [missing(lite, full), missing(Logger, full.Logger), missing(new Logger(), new full.Logger())],
    [[], [], []],
  )
  assert.equal(createRequire(import.meta.url)('nlogs/lite').Logger.name, 'Logger')

  process.env.NODE_ENV = 'production'
  await Logger.close()
  delete process.env.NODE_ENV
  for (const _ of [1, 2]) assert.deepEqual(Logger.headers(), {})
  assert.deepEqual(printed(), ['nlogs/lite: Logger.headers does nothing here'])
})
