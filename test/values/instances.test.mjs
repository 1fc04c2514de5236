import assert from 'node:assert/strict'
import { EventEmitter, once } from 'node:events'
import { createServer } from 'node:net'
import { test } from 'node:test'
import { buildSchema, graphql } from 'graphql'
import WebSocket from 'ws'
import { logged } from '../support/recorder.mjs'

const asField = value => logged({ value }).details.value
const columns = Object.fromEntries(Array.from({ length: 30 }, (_, i) => [`c${i}`, i % 5 === 0 ? null : i]))

test('a class that wraps one text shows its class alone', () => {
  class Sealed {
    #content
    constructor(content) {
      this.#content = content
    }
    get value() {
      return this.#content
    }
  }
  class Money {
    get cents() {
      return 250
    }
    get unit() {
      return 'NOK'
    }
  }
  const { message, details } = logged('loaded', new Sealed('text'), {
    bytes: new Sealed(Buffer.from('text')),
    count: new Sealed(3),
    price: new Money(),
  })
  assert.deepEqual(
    [message, details],
    [
      'loaded [Sealed]',
      { bytes: '[Sealed]', count: { _class: 'Sealed', value: 3 }, price: { _class: 'Money', cents: 250, unit: 'NOK' } },
    ],
  )
})

test('an entity keeps all its data, whatever else it has and whatever came before', () => {
  const busy = () => Object.fromEntries(['a', 'b', 'c'].map(key => [key, Object.assign(new EventEmitter(), columns)]))
  const methods = Object.fromEntries(['pay', 'ship', 'void', 'copy', 'save'].map(name => [name, () => 1]))
  // biome-ignore lint/suspicious/noThenProperty: a column of that name
  for (const others of [methods, { then: { discount: 5 } }, { inner: busy() }]) {
    const written = asField(Object.assign(new (class Order {})(), others, columns))
    assert.deepEqual({ ...written, ...columns }, written)
  }
  const [Early, Late] = [1, 2].map(
    () =>
      class Box {
        constructor(inner) {
          this.inner = inner
        }
      },
  )
  asField(new Late(1))
  assert.deepEqual(asField(new Late(busy())), asField(new Early(busy())))
})

test("a GraphQLError's cause is what its resolver threw", async () => {
  const a = () => {
    throw Object.assign(new Error('db down', { cause: new Error('reset') }), { code: 'DB1' })
  }
  const { errors } = await graphql({ schema: buildSchema('type Query { a: Int }'), source: '{ a }', rootValue: { a } })
  const { path, cause } = logged(errors[0]).details.error
  assert.deepEqual([path, cause.code, cause.cause.message], [['a'], 'DB1', 'reset'])
})

test('the events of ws have their error, code and reason', async () => {
  const server = createServer(socket => socket.once('data', () => socket.destroy())).listen(0, '127.0.0.1')
  await once(server, 'listening')
  const socket = new WebSocket(`ws://127.0.0.1:${server.address().port}`)
  const [failure, closing] = await Promise.all(
    ['error', 'close'].map(type => new Promise(done => socket.addEventListener(type, done))),
  )
  server.close()
  for (const read of [event => logged('ws', event).details, asField]) {
    assert.deepEqual(
      [read(failure).error.code, read(failure).type, read(failure).target],
      ['ECONNRESET', 'error', undefined],
    )
    assert.deepEqual([read(closing).code, read(closing).reason, read(closing).target], [1006, '', undefined])
  }
})
