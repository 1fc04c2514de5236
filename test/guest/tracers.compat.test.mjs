import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { node } from '../support/app.mjs'

const APP = fileURLToPath(new URL('tracers-app.mjs', import.meta.url))
const TRACE = '12'.repeat(16)
const TRACERS = [...[8, 9, 10, 11].flatMap(major => [`sentry${major}`, `sentry${major}@1`]), 'sentry10@0', 'dd-trace']

for (const order of TRACERS.flatMap(tracer => [
  [tracer, 'register'],
  ['register', tracer],
])) {
  test(`${order.join(', then ')}: a request's lines, its echoed id and its calls agree, and the caller's trace goes on`, async () => {
    const { stdout, stderr } = await node([APP, ...order])
    assert.equal(stderr, '')
    for (const [caller, { echoed, logged, sent }] of Object.entries(JSON.parse(stdout))) {
      const isTraced = ['w3c', 'unsampled', 'both'].includes(caller)
      const id = isTraced ? TRACE : echoed
      const header = id === 'abc-123' ? id : `${id}-0${Number(caller !== 'unsampled')}`
      assert.deepEqual(
        { caller, echoed, logged, sent },
        { caller, echoed: id, logged: [id, id], sent: [header, header] },
      )
    }
  })
}
