import assert from 'node:assert/strict'
import { test } from 'node:test'
import { format } from 'node:util'
import { runInNewContext } from 'node:vm'
import Logger from 'nlogs'
import { logged, record, recordLines, stderrOf } from '../support/recorder.mjs'

const said = (...args) => {
  const { message, details } = logged(...args)
  return [message, details]
}

test('arguments come in any order and none vanishes', () => {
  assert.deepEqual(said({ a: 1 }, 'paid', 42, { b: 2 }, 'twice', null, undefined, true, 7n), [
    'paid 42 twice null undefined true 7',
    { a: 1, b: 2 },
  ])
  assert.deepEqual(said([1, 'a'], new Date(0), new Map([['k', 1]]), new Set([2]), new URL('http://a.test/x'), /a+/g), [
    '[1,"a"] 1970-01-01T00:00:00.000Z {"k":1} [2] http://a.test/x /a+/g',
    {},
  ])
  assert.deepEqual(said(), ['', {}])
})

test('instances are merged into details, through toJSON if they have it', () => {
  class Cart {
    items = 2
  }
  class Money {
    #cents = 150
    toJSON() {
      return { euros: this.#cents / 100 }
    }
  }
  assert.deepEqual(said('x', new Cart(), new Money()), ['x', { items: 2, euros: 1.5 }])
  assert.deepEqual(said('x', { service: { logger: new Logger('db') } }), ['x', { service: { logger: '[Logger: db]' } }])
})

test('an instance is not taken for a request, and one with nothing to show is named', () => {
  class Job {
    raw = {}
    log() {}
  }
  assert.deepEqual(said(new Job()), ['', { raw: {} }])
  assert.match(said(new Map().keys())[0], /Iterator\]$/)
})

test('an error of any realm becomes details.error, and the message if there is no other', () => {
  const [message, details] = said(runInNewContext('new TypeError("boom")'))
  assert.deepEqual([message, details.error.name], ['boom', 'TypeError'])
  assert.equal(said('failed', new Error('boom'))[0], 'failed')
  const [, both] = said({ error: 'mine' }, new Error('a'), new Error('b'))
  assert.deepEqual([both.error, both._errors.map(error => error.message)], ['mine', ['a', 'b']])
})

test('placeholders are filled as util.format would', () => {
  for (const args of [
    ['%s is %d%%', 'cpu', 91.5],
    ['%i %f', '3.9px', '1.5kg'],
    ['%j', { a: [1] }],
    ['%O', { a: { b: 1 } }],
    ['%s %s', 'one'],
    ['100%'],
    ['%d', 'x', 'extra'],
    ['%s', 5n],
  ]) {
    assert.equal(said(...args)[0], format(...args))
  }
  assert.equal(said('%j', { id: 9007199254740993n })[0], '{"id":"9007199254740993"}')
})

test('a stray percent sign eats neither fields nor errors', () => {
  assert.deepEqual(said("LIKE '%son%c'", { rows: 3 }), ["LIKE '%son%c'", { rows: 3 }])
  assert.deepEqual(said('GET /caf%c3%a9%d0', { rows: 3 }), ['GET /caf%c3%a9%d0', { rows: 3 }])
  for (const text of ['50%off', 'name LIKE %john%', '%Olga']) assert.deepEqual(said(text, { a: 1 }), [text, { a: 1 }])
  assert.equal(said('%j, %oms', { a: 1 }, 5)[0], '{"a":1}, 5ms')
  const [message, details] = said('failed: %s', new Error('boom'))
  assert.deepEqual([message, details.error.message], ['failed: Error: boom', 'boom'])
})

test('a tagged call adds no spaces and has no placeholders', () => {
  const records = record()
  new Logger('app').info`user ${7}/${{ token: 't' }} paid 5%s C:\users`
  assert.equal(records[0].message, 'user 7/{"token":"[Redacted]"} paid 5%s C:\\users')
})

test('lazy values run once if the line is kept, and never if not', () => {
  const records = record({ level: 'info' })
  const logger = new Logger('app')
  let calls = 0
  const lazy = Logger.lazy(() => ++calls)
  logger.debug(lazy, { lazy })
  logger.info(
    lazy,
    { lazy },
    Logger.lazy(() => ({ more: true })),
  )
  assert.deepEqual([records[0].message, records[0].details, calls], ['1', { lazy: 2, more: true }, 2])
})

test('a hidden call reads none of its arguments', () => {
  record({ level: 'warn' })
  const touched = []
  const spy = new Proxy({}, new Proxy({}, { get: (_, trap) => void touched.push(trap) }))
  const logger = new Logger('app')
  for (let i = 0; i < 2; i++) {
    logger.info('x', spy)
    logger.at('debug')(spy)
    logger.time('t').end(spy)
  }
  assert.deepEqual(touched, [])
})

test('methods work detached, and a subclass can override them', async () => {
  const records = record()
  await Promise.reject(new Error('late')).catch(new Logger('app').error)
  class Loud extends Logger {
    info(message) {
      super.info(message.toUpperCase())
    }
  }
  const { info } = new Loud('app')
  info('hi')
  assert.deepEqual(
    records.map(({ message }) => message),
    ['late', 'HI'],
  )
})

test('overrides must pass too, and reveal a hidden call only when rules are not strict', () => {
  const calls = logger => {
    logger.info('raised', Logger.level('error'))
    logger.info('lowered', Logger.level('debug'))
    logger.info('moved', Logger.category('audit'))
    logger.info('muted', Logger.category('noise'))
    logger.debug('revealed', Logger.level('warn'))
  }
  const seen = strictLevelRules => {
    const records = record({ level: 'info', category: '-noise', strictLevelRules })
    calls(new Logger('app'))
    return records.map(({ message, meta }) => `${message} ${meta.level} ${meta.category}`)
  }
  assert.deepEqual(seen(true), ['raised error app', 'moved info audit'])
  assert.deepEqual(seen(false), ['raised error app', 'moved info audit', 'revealed warn app'])
})

test('a custom level works wherever a name does', () => {
  const logger = new Logger('app')
  const audit = logger.at('audit')
  process.env.NLOGS_LEVEL = 'audit'
  const records = record({ customLevels: { audit: 45 } })
  logger.warn('hidden')
  audit('a')
  logger.error('b', Logger.level('audit'))
  logger.count('c', { level: 'audit' })
  assert.deepEqual(
    records.map(({ meta }) => meta.level),
    ['audit', 'audit', 'audit'],
  )
  assert.equal(logger.enabled('audit'), true)
})

test('an unknown level warns once and loses no line', () => {
  const records = record()
  const log = new Logger('app').at('wran')
  const warnings = stderrOf(() => [log('a'), log('b')])
  assert.equal(warnings.match(/"wran" is not a level \(did you mean "warn"\?\)/g).length, 1)
  assert.deepEqual(
    records.map(({ meta }) => meta.level),
    ['info', 'info'],
  )
})

test('the nearest scope wins, and each key is written once', () => {
  const lines = recordLines({ formatter: 'json', details: { a: 'all', b: 'all', c: 'all', d: 'all', e: 'all' } })
  const logger = new Logger('app').child({ a: 'parent', b: 'parent', c: 'parent' }).child({ a: 'child', b: 'child' })
  Logger.run({ a: 'run', b: 'run', c: 'run', d: 'run' }, () =>
    logger.info('real', { a: 'call', message: 'fake', level: 'fatal' }),
  )
  const { message, meta, details } = JSON.parse(lines[0])
  assert.deepEqual([message, meta.level], ['real', 'info'])
  assert.deepEqual(details, { a: 'call', b: 'child', c: 'parent', d: 'run', e: 'all', message: 'fake', level: 'fatal' })
  assert.equal(lines[0], JSON.stringify({ message, meta, details }))
})

test('a record shows the values as they were at the call', () => {
  const records = record()
  const cart = { items: [1] }
  const logger = new Logger('app').child({ cart })
  logger.info('x', { again: cart })
  cart.items.push(2)
  logger.info('y')
  assert.deepEqual(
    records.map(({ details }) => details),
    [{ again: { items: [1] }, cart: { items: [1] } }, { cart: { items: [1, 2] } }],
  )
  assert.ok(records[0].meta.timestamp instanceof Date)
})
