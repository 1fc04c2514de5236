// What the table of transparency.compat.test.mjs cannot show: the order of loading, memory, and what is said.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { types } from 'node:util'
import Logger from 'nlogs'
import { withTracing } from 'nlogs/fetch'
import { withLogger } from 'nlogs/lambda'
import { folder, JSON_LINES, messages, node, ROOT, records, run } from '../support/app.mjs'

const HERE = fileURLToPath(new URL('.', import.meta.url))
const HEAD = `import { once } from 'node:events'
  import http from 'node:http'
  import { createRequire } from 'node:module'
  const require = createRequire(${JSON.stringify(HERE)})
  const listen = async server => (await once(server.listen(0, '127.0.0.1').unref(), 'listening'), 'http://127.0.0.1:' + server.address().port)
  const print = value => process.stdout.write(JSON.stringify({ printed: value }) + '\\n')\n`

async function traced(code, { nodeArgs = ['--import', 'nlogs/register'], ...options } = {}) {
  const {
    stdout,
    stderr,
    code: status,
  } = await run(`${HEAD}${code}\nprocess.exit()`, { nodeArgs, env: JSON_LINES, ...options })
  assert.equal(status, 0, stderr)
  const all = records(stdout + stderr)
  return { printed: all.find(line => 'printed' in line)?.printed, lines: all.filter(({ meta }) => meta), stderr }
}

test('a wrapper is the same kind of function, with the same name and marks', () => {
  const mark = Symbol('mark')
  const kinds = [async function named(_a, _b) {}, function plain(_a, _b) {}, function* steps(_a, _b) {}]
  const look = fn => [fn.constructor.name, types.isAsyncFunction(fn), fn.name, fn.length, fn[mark]]
  for (const wrap of [withLogger, withTracing, Logger.bind])
    for (const bare of kinds) assert.deepEqual(look(wrap(Object.assign(bare, { [mark]: 1 }))), look(bare))
})

test("Node's functions keep their names, and domain, loaded later, still catches", async () => {
  const { printed } = await traced(`
    const domain = require('node:domain').create()
    let caught
    const server = http.createServer()
    domain.on('error', error => (caught = error.message)).add(server)
    server.emit('error', new Error('late'))
    print([caught, http.request.name, http.get.length, server.emit.name])`)
  assert.deepEqual(printed, ['late', 'request', 3, 'emit'])
})

test('a server whose emit Sentry has taken before register came is traced', async () => {
  const { printed } = await traced(
    `const transport = () => ({ send: async () => ({}), flush: async () => true })
    const url = await listen(http.createServer((_, res) => res.end(Logger.traceId ?? 'none')))
    require('sentry11').init({ dsn: url.replace('//', '//key@') + '/1', transport })
    const ask = async () => (await fetch(url, { headers: { 'x-request-id': 'id-1' } })).text()
    const before = await ask()
    await import('nlogs/register')
    print([before, await ask(), await ask()])`,
    { nodeArgs: [] },
  )
  assert.deepEqual(printed, ['none', 'id-1', 'id-1'])
})

test('a long timer in a nested run, a call or a kept connection keeps no request that has ended', async () => {
  const { printed } = await traced(
    `Logger.configure({ level: 'warn', httpCalls: true })
    const peer = await listen(http.createServer((_, res) => res.end()))
    const seen = []
    const hold = () => void setTimeout(() => {}, 3_600_000)
    const url = await listen(http.createServer(async (req, res) => {
      seen.push(new WeakRef(req))
      Logger.run({ field: 'a' }, () => Logger.run(hold))
      await (await fetch(peer)).text()
      res.end()
    }))
    for (let n = 0; n < 50; n++) await (await fetch(url)).text()
    for (let n = 0; n < 3; n++) await new Promise(resolve => setTimeout(resolve, 20, gc()))
    print(seen.filter(ref => ref.deref()).length)`,
    { nodeArgs: ['--expose-gc', '--import', 'nlogs/register'] },
  )
  assert.ok(printed <= 4, `${printed} of 50 are kept`)
})

test("a bundled undici's first waiting calls carry no trace, which is said, and its later ones their own", async () => {
  const cwd = folder()
  const { buildSync } = await import(join(ROOT, 'node_modules/esbuild/lib/main.js'))
  buildSync({
    entryPoints: [join(HERE, 'node_modules/undici/index.js')],
    bundle: true,
    minify: true,
    platform: 'node',
    outfile: join(cwd, 'bundle.cjs'),
  })
  const { printed, stderr } = await traced(
    `Logger.configure({ level: 'warn' })
    const url = await listen(http.createServer((req, res) => res.end(req.headers.traceparent ?? '')))
    await fetch(url)
    const pool = new (await import('./bundle.cjs')).default.Pool(url, { connections: 1 })
    const burst = () => Promise.all([1, 2, 3].map(() => Logger.run(async () => {
      const header = await (await pool.request({ method: 'GET', path: '/' })).body.text()
      return header.includes(Logger.traceId) ? 'own' : header || 'none'
    })))
    print([await burst(), await burst()])`,
    { cwd },
  )
  assert.deepEqual(printed, [
    ['own', 'none', 'none'],
    ['own', 'own', 'own'],
  ])
  assert.deepEqual(messages(stderr), ['a call that waited in an undici pool has no trace, as its caller is not known'])
})

test('a call that passes by the wrappers is reported, once', async () => {
  const { stderr } = await traced(`
    const url = await listen(http.createServer((_, res) => res.end()))
    const call = async () => (await once(new http.ClientRequest(url).end(), 'response'))[0].resume()
    await call()
    logger.warn('in a run')
    await Logger.run(async () => [await call(), await call()])`)
  assert.match(messages(stderr).join('|'), /^in a run\|a call has gone without trace headers[^|]*Logger\.headers\(\)$/)
})

test("a gRPC call's line has its status, and is an error if that is the server's fault", async () => {
  const { lines } = await traced(`
    const grpc = require('@grpc/grpc-js')
    const same = value => value
    const method = path => ({ path, requestSerialize: same, requestDeserialize: same, responseSerialize: same, responseDeserialize: same })
    const server = new grpc.Server()
    server.addService({ call: method('/S/call') }, { call: ({ request }, done) => done(request[0] ? { code: request[0] } : null, request) })
    const port = await new Promise(resolve => server.bindAsync('127.0.0.1:0', grpc.ServerCredentials.createInsecure(), (_, port) => resolve(port)))
    const client = new grpc.Client('127.0.0.1:' + port, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 })
    for (const code of [0, 5, 13]) await new Promise(resolve => client.makeUnaryRequest('/S/call', same, same, Buffer.of(code), resolve))
    client.close()
    await new Promise(resolve => server.tryShutdown(resolve))`)
  assert.deepEqual(
    lines.map(({ meta, message, details }) => [meta.level, message, details.res]),
    [
      ['info', 'POST /S/call 200', { status: 200, grpcStatus: 0 }],
      ['info', 'POST /S/call NOT_FOUND', { status: 200, grpcStatus: 5 }],
      ['error', 'POST /S/call INTERNAL', { status: 200, grpcStatus: 13 }],
    ],
  )
})

for (const name of ['express', 'express4']) {
  test(`${name}: of a route that is a list, the line has the path that matched`, async () => {
    const { lines } = await traced(`
      const express = require('${name}')
      const router = express.Router().get(['/x', '/y/:n', /^\\/z$/], (_, res) => res.end())
      const url = await listen(http.createServer(express().use('/u/:id', router)))
      for (const path of ['x', 'y/2', 'z']) await (await fetch(url + '/u/7/' + path)).text()`)
    assert.deepEqual(
      lines.map(({ details }) => details.req.route),
      ['/u/:id/x', '/u/:id/y/:n', '/u/:id/^\\/z$/'],
    )
  })
}

test('under mock-fs, via=console still shows lines', async () => {
  const code = `require('mock-fs')({}); new (require('nlogs'))('app').info('seen')`
  const env = { ...JSON_LINES, NLOGS_OUTPUT: 'console?via=console' }
  assert.deepEqual(messages((await node(['-e', `require('nlogs');${code}`], { cwd: HERE, env })).stdout), ['seen'])
})
