import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { CLI, cli, folder, lines, messages, range, shell } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const idOf = n => `${n}`.padEnd(4, 'f').repeat(8)
const at = (order, step, message, meta, details) =>
  line(`${message} ${order}`, { timestamp: new Date(1e12 + order * 10 + step), traceId: idOf(order), ...meta }, details)
const log = make => `${range(600).flatMap(make).join('\n')}\n`
const cwd = folder({
  'logs/gateway.log': log(n => [at(n, 0, 'in'), at(n, 4, 'out', { level: n === 599 ? 'error' : 'info' })]),
  'logs/orders.log.gz': gzipSync(
    log(n => at(n, 1, 'order', { traceId: `nested-${n}` }, { orderId: n, _traceIds: [idOf(n)] })),
  ),
  'logs/payments.log': `${log(n => at(n, 2, 'pay', { traceId: idOf(n).toUpperCase() }))}crash in 599\n${at(599, 9, 'audit', { traceId: undefined }, { audited: true })}\n`,
  dark: `09:30:00.000 INFO  app          ${idOf(599).slice(0, 8)} cut  hit=1\n09:30:00.000 INFO  app          ${idOf(5).slice(0, 8)} other\n`,
})
const whole = n => ['in', 'order', 'pay', 'out'].map(word => `${word} ${n}`)
const view = (...args) => cli(['--whole-traces', '--format', 'json', ...args], { cwd })

describe('--whole-traces', { concurrency: 3 }, () => {
  test('shows every line of a matching trace, from all files and in order, and says each notice once', async () => {
    const { stdout, stderr } = await view('-w', 'orderId=599', 'logs')
    assert.deepEqual([messages(stdout), lines(stderr).length], [whole(599), 1])
    assert.deepEqual(messages((await view('-l', 'error', 'logs')).stdout), whole(599))
  })

  test('works for many traces, for none, and with -n', async () => {
    assert.deepEqual(messages((await view('-w', 'orderId<300', 'logs')).stdout), range(300).flatMap(whole))
    assert.deepEqual(
      messages((await view('-w', 'orderId<300', '-n', '6', 'logs')).stdout),
      range(300).flatMap(whole).slice(-6),
    )
    assert.equal((await view('-w', 'orderId=600', 'logs')).stdout, '')
  })

  test('keeps a match that has no trace', async () => {
    assert.deepEqual(messages((await view('-w', 'audited=true', 'logs')).stdout), ['audit 599'])
    assert.equal((await view('-g', 'crash', 'logs')).stdout, 'crash in 599\n')
  })

  test('joins the start of an id in the dark format to the whole one, in both directions', async () => {
    for (const where of ['hit=1', 'orderId=599'])
      assert.deepEqual(messages((await view('-w', where, 'logs', 'dark')).stdout).sort(), ['cut', ...whole(599)].sort())
  })

  test('serves stats', async () => {
    assert.equal(JSON.parse((await view('stats', '-w', 'orderId>=598', 'logs')).stdout).records, 8)
  })

  test('is refused on a pipe and with -f, with the reason', async () => {
    const results = [
      await view('-l', 'error'),
      await view('-l', 'error', '-f', 'logs'),
      await shell(`$NODE ${CLI} --whole-traces -l error <(cat dark)`, { cwd }),
    ]
    for (const { code, stderr } of results)
      assert.match(`${code} ${stderr}`, /^2 nlogs: --whole-traces .*(?:twice|again)/)
  })
})
