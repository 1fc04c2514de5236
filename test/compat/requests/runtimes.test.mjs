import assert from 'node:assert/strict'
import { test } from 'node:test'
import { JSON_LINES, records } from '../../support/app.mjs'
import { installed, succeed, tool } from '../support.mjs'

const cwd = installed({
  'main.mjs': `import Logger from 'nlogs'
    import { withTracing } from 'nlogs/fetch'
    const logger = new Logger('app')
    const pause = () => new Promise(resolve => setTimeout(resolve, 20))
    let arrive
    const arrived = new Promise(resolve => (arrive = resolve))
    const tick = async controller => (await pause(), controller.enqueue(new TextEncoder().encode('data: 1\\n\\n')))
    const ANSWERS = {
      '/text': () => new Response('ok'),
      '/json': () => Response.json({ a: 1 }),
      '/moved': () => Response.redirect('http://shop.test/', 302),
      '/events': () => new Response(new ReadableStream({ pull: tick }), { headers: { 'content-type': 'text/event-stream' } }),
      '/hang': () => new Promise(resolve => arrive(() => resolve(new Response('late')))),
    }
    const plain = async request => {
      await pause()
      if (Logger.traceId) logger.info('handler')
      return ANSWERS[new URL(request.url).pathname]()
    }
    const options = { port: 0, hostname: '127.0.0.1', onListen() {} }
    const serve = fetch => 'http://127.0.0.1:' + (globalThis.Bun ? Bun.serve({ ...options, fetch }) : Deno.serve(options, fetch).addr).port
    const [traced, untraced] = [serve(withTracing(plain)), serve(plain)]
    const ask = (origin, path, signal) => fetch(origin + path, { redirect: 'manual', signal, headers: { 'x-request-id': path } })
    const seen = async response =>
      JSON.stringify([response.status, [...response.headers].filter(([name]) => !/^(date|x-request-id)$/.test(name)), await response.text()])
    for (const path of ['/text', '/json', '/moved']) {
      const [a, b] = [await seen(await ask(traced, path)), await seen(await ask(untraced, path))]
      if (a !== b) throw new Error(a + ' is not ' + b)
    }
    let lines = 0
    Logger.configure({ outputs: ['stdout', { write: (line, { meta }) => meta.category === 'http' && ++lines === 2 && process.exit() }] })
    const leaving = new AbortController()
    await (await ask(traced, '/events', leaving.signal)).body.getReader().read()
    ask(traced, '/hang', leaving.signal).catch(() => {})
    const answer = await arrived
    leaving.abort()
    if (globalThis.Deno) answer()`,
})

for (const [name, left, command, ...args] of [
  ['Bun.serve', 'aborted', tool('@oven/bun-linux-x64/bin/bun')],
  // Deno does not tell that a client has left before its answer.
  ['Deno.serve', 200, tool('@deno/linux-x64-glibc/deno'), 'run', '-A'],
]) {
  test(`${name}: answers are unchanged, and each request has its run and its line`, async () => {
    const env = { ...JSON_LINES, NLOGS_OUTPUT: 'stdout', DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' }
    const { stdout, stderr } = await succeed(command, [...args, 'main.mjs'], { cwd, env, timeout: 60_000 })
    const logged = records(stdout)
    const endings = { '/text': 200, '/json': 200, '/moved': 302, '/events': 200, '/hang': left }
    for (const [path, outcome] of Object.entries(endings)) {
      const own = logged.filter(({ meta }) => meta.traceId === path)
      assert.deepEqual(
        own.map(({ message }) => message),
        ['handler', `GET ${path} ${outcome}`],
      )
      assert.equal(own[1].details.req.remoteAddress, '127.0.0.1')
    }
    assert.equal(stderr, '')
  })
}
