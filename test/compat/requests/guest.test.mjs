// What depends on a newer Node, or on Jest's sandboxes.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { testTransparency } from '../../guest/table/compare.mjs'
import { JSON_LINES, messages, ROOT, range, read, records } from '../../support/app.mjs'
import { installed, nodeBinary, succeed, tool } from '../support.mjs'

describe('Node 26', () => {
  testTransparency(nodeBinary(26))
  test('streamed bodies', async () => {
    const { stdout } = await succeed(nodeBinary(26), [
      '--test-reporter=tap',
      join(ROOT, 'test/guest/bodies.compat.test.mjs'),
    ])
    assert.match(stdout, /^# pass 1\d$/m)
  })

  test('headers that HTTP/2 is given as a list keep their mark, and a call over it is reported', async () => {
    const cwd = installed({
      'app.mjs': `import { once } from 'node:events'
        import http2 from 'node:http2'
        import Logger from 'nlogs'
        const server = http2.createServer().on('stream', stream =>
          stream.respond(Object.assign([':status', '200', 'a', '1'], { [http2.sensitiveHeaders]: ['a'] }), { endStream: true }))
        await once(server.listen(0, '127.0.0.1'), 'listening')
        const session = http2.connect('http://127.0.0.1:' + server.address().port)
        const [headers] = await Logger.run(() => once(session.request({ ':path': '/' }), 'response'))
        console.log(JSON.stringify([headers[http2.sensitiveHeaders], headers['x-request-id'].length]))
        process.exit()`,
    })
    const env = { ...JSON_LINES, NLOGS_LEVEL: 'warn' }
    const { stdout, stderr } = await succeed(nodeBinary(26), ['--import', 'nlogs/register', 'app.mjs'], { cwd, env })
    assert.deepEqual(JSON.parse(stdout), [['a'], 32])
    assert.match(messages(stderr).join(), /without trace headers, as node:http2/)
  })
})

test('a process that starts from a snapshot has its own ids, pid, settings and descriptors', async () => {
  const cwd = installed({
    'app.js': `import { startupSnapshot } from 'node:v8'
      import Logger from 'nlogs'
      const logger = new Logger('app')
      Logger.run(() => logger.info('loading'))
      startupSnapshot.setDeserializeMainFunction(() => {
        Logger.run(() => logger.info('serving', { pid: process.pid, pad: 'x'.repeat(300_000) }) ?? logger.debug('hidden'))
        process.exit()
      })`,
  })
  const { buildSync } = await import(join(ROOT, 'node_modules/esbuild/lib/main.js'))
  buildSync({ entryPoints: [join(cwd, 'app.js')], bundle: true, platform: 'node', outfile: join(cwd, 'app.cjs') })
  const start = (args, env) =>
    succeed(nodeBinary(24), ['--snapshot-blob', 'app.blob', ...args], {
      cwd,
      env: { ...JSON_LINES, NLOGS_OUTPUT: 'console,file:a.log', ...env },
    })
  await start(['--build-snapshot', 'app.cjs'])
  const lines = []
  for (const _ of range(2)) lines.push(...records((await start([], { NLOGS_LEVEL: 'info' })).stdout))
  assert.deepEqual(
    lines.map(({ meta, details }) => meta.pid === details.pid),
    [true, true],
  )
  assert.notEqual(lines[0].meta.traceId, lines[1].meta.traceId)
  assert.deepEqual(messages(read(cwd, 'a.log')), ['loading', 'serving', 'serving'])
})

test("under Jest, each file's requests are traced by its own copy, and the earlier files are let go", async () => {
  const spec = `require('nlogs/register')
    const { Logger, memoryOutput } = require('nlogs')
    const http = require('node:http')
    const modules = new Array(4e6).fill(1)
    globalThis.app = () => modules
    test('a request', async () => {
      const memory = memoryOutput()
      Logger.configure({ outputs: [memory] })
      const server = http.createServer((req, res) => res.end(Logger.traceId))
      await new Promise(resolve => server.listen(0, '127.0.0.1', resolve))
      const call = () => new Promise(resolve => http.get('http://127.0.0.1:' + server.address().port, { agent: false }, res => res.once('data', resolve)))
      expect(String(await Logger.run('id-1', call))).toBe('id-1')
      await new Promise(resolve => server.close(resolve))
      expect(memory.records.map(({ message }) => message)).toEqual(['GET / 200'])
    })`
  const cwd = installed(Object.fromEntries(range(8).map(n => [`${n}.test.js`, spec])))
  const args = ['--expose-gc', tool('jest/bin/jest.js'), '--runInBand', '--no-watchman', '--logHeapUsage']
  for (const major of [20, 26]) {
    const sizes = (await succeed(nodeBinary(major), args, { cwd })).stderr.match(/\d+(?= MB heap size)/g)
    assert.ok(sizes[7] - sizes[2] < 45, `Node ${major}: ${sizes}`)
  }
})
