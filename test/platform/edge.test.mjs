// The edge build, bundled by each export condition and run with web globals alone. test/compat has the real runtimes.
import assert from 'node:assert/strict'
import { AsyncLocalStorage } from 'node:async_hooks'
import { test } from 'node:test'
import { runInNewContext } from 'node:vm'
import { build } from '../../node_modules/esbuild/lib/main.js'
import { folder, until } from '../support/app.mjs'
import { mock } from '../support/server.mjs'

const WEB = { crypto, performance, fetch, setTimeout, clearTimeout, AbortController, AbortSignal, URL, URLSearchParams }
Object.assign(WEB, { Request, Response, Headers, TextEncoder, TextDecoder })

async function bundled(conditions, contents) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: folder() },
    conditions,
    bundle: true,
    write: false,
    metafile: true,
    globalName: 'app',
    external: ['node:*', 'cloudflare:*'],
  })
  const [{ imports }] = Object.values(metafile.outputs)
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs), imports: imports.map(({ path }) => path) }
}

const { code } = await bundled(
  ['worker'],
  `import Logger from 'nlogs'
  import { withTracing } from 'nlogs/fetch'
  export * from 'nlogs'
  export const logger = new Logger('app')
  export const handle = withTracing(async () => {
    await null
    logger.debug('working')
    return new Response()
  })`,
)

/** A fresh isolate, in which code may not be generated. */
function isolate(globals, source = code) {
  const printed = []
  const print = line => printed.push(line)
  const console = { debug: print, log: print, info: print, warn: print, error: print }
  const app = runInNewContext(
    `${source};app`,
    { ...WEB, console, ...globals },
    { contextCodeGeneration: { strings: false } },
  )
  return {
    ...app,
    printed,
    serve: (...args) => app.handle(new Request('http://localhost/'), ...args),
    logged: () => printed.splice(0).map(line => JSON.parse(line)),
  }
}

test('each condition gives the library and its adapters from one build, with no Node module but async_hooks', async () => {
  const names = ['', '/fetch', '/hono', '/http', '/koa', '/fastify', '/socket.io', '/sentry', '/register']
  const everything = names.map((name, n) => `export * as n${n} from 'nlogs${name}'`).join('\n')
  for (const [conditions, build, allowed] of [
    [['workerd', 'worker', 'browser'], 'workerd', ['node:async_hooks', 'cloudflare:workers']],
    [['edge-light', 'worker', 'browser'], 'edge', []],
    [['worker'], 'edge', []],
  ]) {
    const { inputs, imports } = await bundled(conditions, `${everything}\nrequire('nlogs')`)
    assert.deepEqual(new Set(inputs.flatMap(path => /\bdist\/(\w+)\//.exec(path)?.[1] ?? [])), new Set([build]))
    assert.deepEqual(imports, allowed)
  }
})

test('with a global AsyncLocalStorage and process.env, a run survives an await and the variables apply', async () => {
  const { serve, logged } = isolate({ AsyncLocalStorage, process: { env: { NLOGS_SERVICE: 'shop' } } })
  const traceId = (await serve()).headers.get('x-request-id')
  assert.deepEqual(
    logged().map(({ message, meta }) => [message, meta.traceId, meta.service]),
    [
      ['working', traceId, 'shop'],
      ['GET / 200', traceId, 'shop'],
    ],
  )
})

test("a handler's bindings win over process.env, until others come; any other second argument changes nothing", async () => {
  const { serve, logged, Logger } = isolate({ AsyncLocalStorage, process: { env: { NLOGS_SERVICE: 'process' } } })
  Logger.configure({ project: 'code' })
  const namesAfter = async second => {
    await serve(second)
    const { meta } = logged().at(-1)
    return [meta.project, meta.service]
  }
  assert.deepEqual(await namesAfter({ NLOGS_SERVICE: 'one', NLOGS_PROJECT: 'bound' }), ['code', 'one'])
  assert.deepEqual(await namesAfter({ requestId: 'r-1', params: { NLOGS_SERVICE: 'route' } }), ['code', 'one'])
  assert.deepEqual(await namesAfter({ NLOGS_SERVICE: 'two' }), ['code', 'two'])
  assert.deepEqual(await namesAfter({ API: 'x', SERVICE: { fetch } }), ['code', 'process'])
})

test('without async context it warns once, at the first run', async () => {
  const { serve, logged, logger } = isolate({ process: { getBuiltinModule: () => assert.fail('not supported') } })
  logger.info('no run')
  await null
  assert.equal(logged().length, 1)
  await Promise.all([serve(), serve()])
  const warnings = logged().filter(({ meta }) => meta.category === 'nlogs')
  assert.equal(warnings.length, 1)
  assert.match(warnings[0].message, /nodejs_als/)
})

test("a browser's worker keeps text, and gets no warning", async () => {
  const { serve, printed } = isolate({ location: { hostname: 'shop.test' } })
  await serve()
  assert.match(printed.join('\n'), /^\S+ DEBUG app +working\n.* GET \/ 200.*$/)
})

test('what needs Node says so', async () => {
  const { fileOutput, streamOutput } = isolate({})
  assert.throws(() => fileOutput('a.log'), /the file output needs Node\.js; an edge runtime has the console, otlp/)
  assert.throws(() => streamOutput({}), /the stream output needs Node\.js/)

  const adapters = await bundled(
    ['edge-light'],
    `import 'nlogs/register'\nimport { propagate } from 'nlogs/http'\npropagate()`,
  )
  const [register, propagate] = isolate({}, adapters.code).logged()
  assert.match(register.message, /^nlogs\/register cannot trace .* withTracing/)
  assert.match(propagate.message, /^propagate\(\) cannot .* Logger\.headers\(\)/)
})

test("with no adapter, otlp delivers a burst in one request through the host's own waitUntil", async t => {
  const { url, requests } = await mock(t)
  const extended = []
  const { logger } = isolate({
    process: { env: { NLOGS_OUTPUT: 'otlp', OTEL_EXPORTER_OTLP_ENDPOINT: url } },
    performance: { now: () => 0 },
    [Symbol.for('@vercel/request-context')]: { get: () => ({ waitUntil: work => extended.push(work) }) },
  })
  for (let i = 0; i < 100; i++) logger.info(i)
  assert.equal(extended.length, 1)
  await extended[0]
  assert.equal(requests[0].text.match(/severityText/g).length, 100)
  logger.info('later')
  await until(() => requests.length === 2)
})
