// What errors and class instances have to say.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { EventEmitter } from 'node:events'
import { test } from 'node:test'
import { inspect } from 'node:util'
import Fastify from 'fastify'
import { Hono } from 'hono'
import Logger from 'nlogs'
import { logged, record, recordLines } from '../support/recorder.mjs'

const asField = value => logged({ value }).details.value
const withoutStack = ({ stack: _, ...rest }) => rest

test("an error's other fields come from its toJSON", () => {
  class ApiError extends Error {
    #status = 402
    internal = 'no'
    toJSON() {
      return { message: 'other', status: this.#status }
    }
  }
  const error = new ApiError('refused', { cause: 7 })
  assert.deepEqual(asField(error), {
    name: 'Error',
    type: 'ApiError',
    message: 'refused',
    stack: error.stack,
    status: 402,
    cause: 7,
  })
  error.toJSON = () => assert.fail('broken')
  assert.deepEqual([asField(error).message, asField(error)._fields], ['refused', '[Unreadable: broken]'])
})

test("an error's class is its type, unless its name says it or it has a type", () => {
  class OrderNotFound extends Error {}
  const made = fields => asField(Object.assign(new OrderNotFound('x'), fields)).type
  assert.deepEqual(
    [made(), made({ name: 'OrderNotFound' }), made({ type: 'own' }), asField(new TypeError('x')).type],
    ['OrderNotFound', undefined, 'own', undefined],
  )
})

test("an error's getters are facts, and only a cause's name makes a cause", () => {
  class Refusal extends Error {
    get status() {
      return 403
    }
  }
  assert.equal(asField(new Refusal('x')).status, 403)
  const [inner, rollbackError] = [new Error('inner'), new Error('rollback')]
  const error = asField(Object.assign(new Error('outer'), { rollbackError, originalError: inner, previous: inner }))
  assert.deepEqual(Object.keys(withoutStack(error)), ['name', 'message', 'rollbackError', 'cause'])
  assert.equal(error.cause.message, 'inner')
})

test('an instance with no fields of its own shows its getters, or at least its class', () => {
  class Account {
    #id = 7
    get id() {
      return this.#id
    }
    get broken() {
      throw new Error('no')
    }
    get later() {
      return Promise.reject(new Error('no'))
    }
  }
  class ApiKey {
    get value() {
      return 'private'
    }
  }
  assert.deepEqual(asField([new Account(), new ApiKey(), new (class Empty {})(), Object.create({ a: 1 }), {}]), [
    { _class: 'Account', id: 7 },
    '[ApiKey]',
    '[Empty]',
    { a: 1 },
    {},
  ])
  const { _class, name, size } = asField(new File(['abc'], 'a.txt'))
  assert.deepEqual([_class, name, size], ['File', 'a.txt', 3])
  assert.deepEqual(asField(AbortSignal.abort('late')), { _class: 'AbortSignal', aborted: true, reason: 'late' })
  const { message, details } = logged('loaded', new Account())
  assert.deepEqual([message, details], ['loaded [Account]', { id: 7 }])
})

test('getters that make instances without end are cut', () => {
  class Tree {
    get left() {
      return new Tree()
    }
    get right() {
      return new Tree()
    }
  }
  assert.ok(JSON.stringify(asField(new Tree())).length < 4096)
})

test('util.inspect.custom is honoured where there is no toJSON', () => {
  const masked = { value: 'private', [inspect.custom]: () => '***' }
  const wrapper = { [inspect.custom]: (_depth, options, show) => `Box<${show({ id: 1, token: 't' }, options)}>` }
  assert.deepEqual(asField([masked, { ...masked, toJSON: () => 'json' }, wrapper]), [
    '***',
    'json',
    "Box<{ id: 1, token: '[Redacted]' }>",
  ])
  assert.equal(logged('key', masked).message, 'key ***')
})

test('machinery is summarised, and data is not, however large', () => {
  class Pool extends EventEmitter {
    host = 'db'
    _queue = []
    hooks = Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`on${i}`, () => {}]))
  }
  const { _omitted, ...summary } = asField(new Pool())
  assert.deepEqual([summary, _omitted > 1], [{ _class: 'Pool', host: 'db' }, true])
  assert.deepEqual(logged('idle', new Pool()).message, 'idle [Pool]')
  assert.ok(JSON.stringify(asField(Fastify())).length < 2048)
  class Order {
    items = Array.from({ length: 500 }, (_, id) => ({ id }))
    total = () => 0
  }
  assert.equal(asField(new Order()).items.length, 500)
})

test("a framework's request is summarised, known or not", async () => {
  const records = record()
  const logger = new Logger('app')
  class Exchange {
    method = 'get'
    path = '/a'
    node = { req: new Request('http://a.test/a?token=t') }
  }
  await new Hono()
    .get('/a', c => logger.info({ a: c, b: c.req, c: new Exchange() }) ?? c.text(''))
    .request('http://a.test/a?token=t')
  const req = { method: 'GET', url: 'http://a.test/a?token=[Redacted]' }
  assert.deepEqual(records[0].details, { a: req, b: req, c: req })
})

test("a child process's output is text, and other bytes are not", () => {
  const { stdout, output } = asField(spawnSync('echo', ['café']))
  assert.deepEqual([stdout, output], ['café\n', [null, 'café\n', '']])
  assert.equal(asField(Object.assign(new Error('x'), { packet: Buffer.from([0, 255]) })).packet, '<Buffer(2) 00 ff>')
})

test('symbol keys are shown', () => {
  const [gt, or] = [Symbol.for('gt'), Symbol.for('or')]
  assert.deepEqual(asField({ age: { [gt]: 18 }, [or]: Array(5).fill({ [gt]: 1 }) }), {
    age: { '[Symbol(gt)]': 18 },
    '[Symbol(or)]': Array(5).fill({ '[Symbol(gt)]': 1 }),
  })
  assert.deepEqual(logged({ [Symbol('password')]: 'x' }).details, { '[Symbol(password)]': '[Redacted]' })
})

test("a number's placeholder leaves text alone", () => {
  for (const [args, message] of [
    [["like '%foo%'", 'took 12ms'], "like '%foo%' took 12ms"],
    [["like '%foo%'", '12ms'], "like '%foo%' 12ms"],
    [['100%d done', 'x'], '100%d done x'],
    [['50%increase for %s', 'ann'], '50%increase for ann'],
    [['took %dms', '12'], 'took 12ms'],
  ])
    assert.equal(logged(...args).message, message)
})

test('a short message leaves only frames under its title', () => {
  const lines = recordLines({ formatter: 'string' })
  for (const error of [new TypeError('y'), new Error('or'), new Error('Error'), new Error('at'), new Error(':')]) {
    new Logger('app').error('failed', error)
    const [, title, ...frames] = lines.pop().split('\n')
    assert.equal(title.trim(), `${error.name}: ${error.message}`)
    assert.deepEqual(
      frames.map(frame => frame.trim()),
      error.stack
        .split('\n')
        .slice(1)
        .map(frame => frame.trim()),
    )
  }
})
