import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { messages, range, read, records, shell } from '../support/app.mjs'
import { mock } from '../support/server.mjs'
import { assertJob, JOB_ENVIRONMENT as env, installed, JOB, nodeBinary, succeed, tool } from './support.mjs'

const HEAD = `import Logger from 'nlogs'\nconst logger = new Logger(import.meta)\n`
const SERVER = middleware => `${HEAD}import { createServer } from 'node:http'
  import { tracing } from 'nlogs/http'
  const handle = (req, res) => req.resume().on('end', async () => {
    logger.info(req.url)
    res.end(req.url === '/outer' ? await (await fetch(url + '/inner', { headers: ${middleware} ? Logger.headers() : {} })).text() : 'ok')
  })
  const server = createServer(${middleware} ? (req, res) => tracing()(req, res, () => handle(req, res)) : handle)
  await new Promise(resolve => server.listen(0, '127.0.0.1', resolve))
  const url = 'http://127.0.0.1:' + server.address().port
  for (const n of [1, 2]) await (await fetch(url + '/outer', { method: 'POST', body: 'x' })).text()
  setTimeout(() => process.exit(), 100)`

const cwd = installed({
  'src/svc/job.mjs': HEAD + JOB,
  'src/svc/job.cjs': `const Logger = require('nlogs')\nconst logger = new Logger()\n${JOB}`,
  'flood.mjs': `${HEAD}for (let i = 0; i < 20_000; i++) logger.info(i)
    const ending = process.env.ENDING
    if (ending === 'throw') throw new Error('boom')
    ending === 'exit' ? process.exit() : process.kill(process.pid, ending)
    setInterval(() => {}, 99)`,
  'middleware.mjs': SERVER(true),
  'untouched.mjs': SERVER(false),
})

const RUNTIMES = {
  ...Object.fromEntries([20, 22, 24, 26].map(major => [`Node ${major}`, [nodeBinary(major)]])),
  Bun: [tool('@oven/bun-linux-x64/bin/bun'), '--no-install'],
  Deno: [tool('@deno/linux-x64-glibc/deno'), 'run', '-A', '--cached-only'],
}
const QUIET = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' }

function assertTraced(stdout) {
  const all = records(stdout)
  const outers = all.filter(({ message }) => message === '/outer').map(({ meta }) => meta)
  assert.equal(new Set(outers.map(({ traceId }) => traceId)).size, 2)
  for (const { traceId, spanId } of outers) {
    const own = all.filter(({ meta }) => meta.traceId === traceId)
    assert.deepEqual(own.map(({ message }) => message).sort(), [
      '/inner',
      '/outer',
      'GET /inner 200',
      'POST /outer 200',
    ])
    assert.equal(own.find(({ message }) => message === '/inner').meta.parentSpanId, spanId)
  }
}

for (const [name, [binary, ...flags]] of Object.entries(RUNTIMES)) {
  describe(name, () => {
    const run = (args, more) => succeed(binary, [...flags, ...args], { cwd, env: { ...env, ...QUIET, ...more } })

    test('the main job, by import and by require', async () => {
      for (const file of ['src/svc/job.mjs', 'src/svc/job.cjs']) assertJob((await run([file])).stdout, 'svc/job')
    })

    test('20,000 lines reach a late reader, however the process ends', async () => {
      const endings = [['exit'], ['throw'], ['SIGTERM'], ['SIGKILL'], ['exit', 'true'], ['throw', 'true']]
      for (const [ENDING, NLOGS_BUFFER] of endings) {
        const { stdout } = await shell(`${binary} ${flags.join(' ')} flood.mjs | { sleep 0.4; cat; }`, {
          cwd,
          env: { ...env, ...QUIET, ENDING, NLOGS_BUFFER },
        })
        assert.ok(
          messages(stdout).join() === range(20_000).join(),
          `${ENDING}, buffer ${NLOGS_BUFFER}: ${messages(stdout).length} lines`,
        )
      }
    })

    test('a file and a collector get every line', async t => {
      const { url, requests } = await mock(t)
      await run(['src/svc/job.mjs'], { NLOGS_OUTPUT: `file:${name}.log,otlp`, OTEL_EXPORTER_OTLP_ENDPOINT: url })
      assertJob(read(cwd, `${name}.log`), 'svc/job')
      assert.equal(
        requests
          .map(({ text }) => text)
          .join()
          .match(/severityText/g).length,
        3,
      )
    })

    test('tracing by middleware', async () => assertTraced((await run(['middleware.mjs'])).stdout))

    if (!name.startsWith('Node')) return

    test('tracing by nlogs/register, and the viewer', async () => {
      const { stdout } = await run(['--import', 'nlogs/register', 'untouched.mjs'])
      assertTraced(stdout)
      const view = args => succeed(binary, ['node_modules/.bin/nlogs', ...args], { cwd, input: stdout })
      assert.equal((await view(['--format', 'json'])).stdout, stdout)
      assert.match(
        (await view(['trace', records(stdout)[0].meta.traceId])).stdout,
        /POST \/outer 200.*─ shop {2}GET \/inner 200/s,
      )
    })
  })
}
