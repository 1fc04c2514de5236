// The runtime interface client of Node 18 to 22, which has callbacks. Only its native transport is replaced: by one that
// hands out one event, and kills the process at the result, as a freeze would stop it.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { node } from '../../support/app.mjs'
import { mock } from '../../support/server.mjs'
import { installed } from '../support.mjs'

const CLIENT = fileURLToPath(new URL('node_modules/aws-lambda-ric/bin/index.mjs', import.meta.url))

/** Each calls `work` once, which logs. */
const HANDLERS = {
  async: `async () => work('a')`,
  rejects: `async () => { throw new Error(work('boom')) }`,
  throws: `(event, context, callback) => { throw new Error(work('boom')) }`,
  callback: `(event, context, callback) => later(() => callback(null, work('a')))`,
  callbackError: `(event, context, callback) => later(() => callback(new Error(work('boom'))))`,
  rest: `(...args) => later(() => args[2](null, work('a')))`,
  defaulted: `(event, context = {}, callback) => later(() => callback(null, work('a')))`,
  succeed: `(event, context) => later(() => context.succeed(work('a')))`,
  fail: `(event, context) => later(() => context.fail(new Error(work('boom'))))`,
  workAfter: `(event, context, callback) => { callback(null, 'a'); later(work) }`,
  noWait: `(event, context, callback) => {
    context.callbackWaitsForEmptyEventLoop = false
    setInterval(() => {}, 1000)
    callback(null, work('a'))
  }`,
  firstWins: `async (event, context, callback) => { context.done(null, work('a')); return 'b' }`,
  silent: `(event, context, callback) => later(work)`,
}

const cwd = installed({
  'transport.cjs': `const Module = require('node:module')
    const finish = outcome => (id, body) => {
      const value = JSON.parse(body)
      require('node:fs').writeSync(2, JSON.stringify([outcome, value?.errorMessage ?? value, globalThis.hasWorked]))
      process.kill(process.pid, 'SIGKILL')
    }
    const headers = { 'lambda-runtime-aws-request-id': 'req-1', 'lambda-runtime-deadline-ms': Date.now() + 100_000 }
    const transport = { next: async () => ({ bodyJson: '{}', headers }), done: finish('result'), error: finish('error') }
    const { require: load } = Module.prototype
    Module.prototype.require = function (id) { return id.endsWith('rapid-client.node') ? transport : load.call(this, id) }`,
  'index.mjs': `import Logger from 'nlogs'
    import { withLogger } from 'nlogs/lambda'
    const later = fn => setTimeout(fn, 50)
    function work(result) {
      globalThis.hasWorked = true
      new Logger('fn').info('worked')
      return result
    }
    ${Object.entries(HANDLERS)
      .map(
        ([name, code]) => `export const ${name}Plain = ${code}\nexport const ${name}Traced = withLogger(${name}Plain)`,
      )
      .join('\n')}`,
})

for (const name of Object.keys(HANDLERS)) {
  test(`${name}: the same outcome with and without withLogger, and the line is delivered before it`, async t => {
    const collector = await mock(t)
    const invoke = async (handler, output) => {
      const env = {
        AWS_LAMBDA_RUNTIME_API: new URL(collector.url).host,
        OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
        NLOGS_OUTPUT: output,
      }
      return JSON.parse((await node(['--require', './transport.cjs', CLIENT, `index.${handler}`], { cwd, env })).stderr)
    }
    assert.deepEqual(await invoke(`${name}Traced`, 'otlp'), await invoke(`${name}Plain`, 'stdout'))
    assert.match(collector.requests.map(({ text }) => text).join(), /worked.*req-1/)
  })
}
