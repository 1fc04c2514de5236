// The real Lambda runtime interface client, against a runtime API on loopback.
import assert from 'node:assert/strict'
import { cpSync, existsSync } from 'node:fs'
import { createServer } from 'node:http'
import { delimiter, dirname, join } from 'node:path'
import { text } from 'node:stream/consumers'
import { before, test } from 'node:test'
import { launch, records, until } from '../support/app.mjs'
import { listen, mock } from '../support/server.mjs'
import { installed, nodeBinary, succeed, tool } from './support.mjs'

const CLIENT = tool('aws-lambda-ric')
const ROOT_OF = n => `1-5f5e0fff-${String(n).repeat(24)}`

// Its own install scripts would download Node's headers, which the runtime's package already has.
before(async () => {
  if (existsSync(join(CLIENT, 'rapid-client.node'))) return
  const env = {
    PATH: dirname(nodeBinary(24)) + delimiter + process.env.PATH,
    DEPS_PREFIX: join(CLIENT, 'deps/artifacts'),
  }
  const options = { cwd: CLIENT, env, timeout: 1_800_000 }
  await succeed('sh', ['scripts/preinstall.sh'], options)
  await succeed(
    nodeBinary(24),
    [tool('node-gyp/bin/node-gyp.js'), 'rebuild', '--directory=src/native', `--nodedir=${tool('node24')}`],
    options,
  )
  cpSync(join(CLIENT, 'src/native/build/Release/rapid-client.node'), join(CLIENT, 'rapid-client.node'))
})

const cwd = installed({
  'index.mjs': `import Logger from 'nlogs'
    import { withLogger } from 'nlogs/lambda'
    const logger = new Logger(import.meta)
    export const handler = withLogger(async ({ n }) => {
      await null
      logger.warn('invoked', { n })
      if (n === 3) throw new Error('boom')
      return n
    })`,
})

for (const [mode, more] of [
  ['one at a time', {}],
  ['concurrent, in workers', { AWS_LAMBDA_MAX_CONCURRENCY: '2', AWS_LAMBDA_NODEJS_WORKER_COUNT: '2' }],
]) {
  test(`invocations, ${mode}: each line is delivered before the result is posted`, async t => {
    const collector = await mock(t)
    const results = []
    let handedOut = 0
    const api = createServer(async (req, res) => {
      const [, id, outcome] = /invocation\/([^/]+)\/?(\w*)/.exec(req.url) ?? []
      const body = await text(req)
      if (id !== 'next') {
        results.push([
          id,
          outcome,
          outcome === 'error' ? JSON.parse(body).errorMessage : body,
          collector.requests.some(({ text }) => text.includes(id)),
        ])
        res.writeHead(202).end()
      } else if (++handedOut <= 3) {
        const headers = {
          'aws-request-id': `req-${handedOut}`,
          'deadline-ms': Date.now() + 60_000,
          'trace-id': `Root=${ROOT_OF(handedOut)}`,
          'invoked-function-arn': 'arn',
        }
        res.writeHead(
          200,
          Object.fromEntries([
            ['content-type', 'application/json'],
            ...Object.entries(headers).map(([name, value]) => [`lambda-runtime-${name}`, value]),
          ]),
        )
        res.end(`{"n":${handedOut}}`)
      }
    })
    const env = {
      AWS_LAMBDA_RUNTIME_API: new URL(await listen(t, api)).host,
      AWS_LAMBDA_FUNCTION_NAME: 'shop',
      AWS_LAMBDA_FUNCTION_VERSION: '1',
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '128',
      AWS_LAMBDA_LOG_GROUP_NAME: 'group',
      AWS_LAMBDA_LOG_STREAM_NAME: 'stream',
      LAMBDA_TASK_ROOT: cwd,
      _HANDLER: 'index.handler',
      NLOGS_OUTPUT: 'stdout,otlp',
      NLOGS_BUFFER: 'true',
      OTEL_EXPORTER_OTLP_ENDPOINT: collector.url,
      ...more,
    }
    const runtime = launch(nodeBinary(24), [join(CLIENT, 'index.mjs')], { cwd, env })
    t.after(() => runtime.kill('SIGKILL'))
    await until(
      () =>
        results.length === 3 ||
        (runtime.exitCode !== null && assert.fail(runtime.output.stdout + runtime.output.stderr)),
    )
    runtime.kill('SIGKILL')
    assert.deepEqual(results.sort(), [
      ['req-1', 'response', '1', true],
      ['req-2', 'response', '2', true],
      ['req-3', 'error', 'boom', true],
    ])
    const ours = records((await runtime.done).stdout.match(/^\{"timestamp".*"invoked".*/gm).join('\n')).sort(
      (a, b) => a.n - b.n,
    )
    assert.deepEqual(
      ours.map(({ level, category, service, requestId, xrayTraceId }) => [
        level,
        category,
        service,
        requestId,
        xrayTraceId,
      ]),
      [1, 2, 3].map(n => ['warn', 'index', 'shop', `req-${n}`, ROOT_OF(n)]),
    )
    assert.ok(ours[0].coldStart && ours.some(({ coldStart }) => !coldStart))
  })
}
