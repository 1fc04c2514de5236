// What `dark` and `light` do for a person at a terminal: short request lines, short stacks, and the right theme.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import fc from 'fast-check'
import Logger from 'nlogs'
import { cli, folder, lines, read, records, run } from '../support/app.mjs'
import { recordLines } from '../support/recorder.mjs'

const OUTPUTS = ['dark', 'light', 'string', 'json'].map(name => `file:${name}?formatter=${name}`).join()
const SERVERS = `import express from 'express'
  import { withTracing } from 'nlogs/fetch'
  const app = express()
  app.get('/orders/:id', (req, res) => res.json({}))
  app.get('/boom', function handler() { Logger.run(() => { throw new Error('boom') }) })
  app.use((error, req, res, next) => res.status(500).end())
  const server = app.listen(0, '127.0.0.1', async () => {
    const origin = 'http://127.0.0.1:' + server.address().port
    await (await fetch(origin + '/orders/7?x=1')).text()
    await Logger.run(async () => (await fetch(origin + '/boom')).text())
    await withTracing(() => new Response(null, { status: 404 }))(new Request('http://shop.test/a%20b?token=x'))
    server.close()
    server.closeAllConnections()
  })`

/** After the time, the level, the category and the id. */
const bodyOf = line => line.replace(/^\S+ \S+ +\S+ +\S{8} /, '')
const viewed = async (cwd, ...args) => records((await cli(['--format', 'json', ...args], { cwd })).stdout)

describe('a traced server', () => {
  const served = run(SERVERS, {
    nodeArgs: ['--import', 'nlogs/register'],
    env: { NLOGS_OUTPUT: OUTPUTS, NLOGS_HTTP_CALLS: 'true' },
  })

  for (const format of ['dark', 'light']) {
    test(`has request lines in ${format} that say each fact once, within 80 columns`, async () => {
      const firsts = lines(read((await served).cwd, format)).filter(line => !line.startsWith(' '))
      assert.deepEqual(
        firsts
          .map(line =>
            bodyOf(line)
              .replace(/ [\d.]+m?s$/, ' 12ms')
              .replace(/:\d+/, ''),
          )
          .sort(),
        [
          'GET /a%20b?token=[Redacted] 404 12ms',
          'GET /boom 500 12ms',
          'GET /orders/7?x=1 200 12ms',
          'GET http://127.0.0.1/boom 500 12ms',
        ],
      )
      assert.ok(firsts[0].length <= 80, firsts[0])
    })
  }

  test("has nlogs' frames in one line, and the app's by their paths from the working directory", async () => {
    const text = read((await served).cwd, 'dark')
    assert.match(text, /\n {8}at main-\d+\.mjs:\d+:\d+\n {8}\.\.\. \d frames of nlogs\n {8}at handler \(main-\d+\.mjs:/)
    assert.equal(text.match(/nlogs$/gm).length, 1)
    assert.doesNotMatch(text, /dist\/|AsyncLocalStorage/)
  })

  test('keeps every field and frame in string and JSON', async () => {
    const { cwd } = await served
    assert.match(
      read(cwd, 'string'),
      /GET \/orders\/7 200 {2}req=\{method=GET .* route=\/orders\/:id\} res=\{status=200\}/,
    )
    for (const format of ['string', 'json'])
      assert.match(read(cwd, format), /handler \(file:.*dist\/esm\/register\.js/s)
  })

  test('is shown by the viewer as it was written, and searched by the names that it was logged with', async () => {
    const { cwd } = await served
    for (const file of ['dark', 'json']) assert.equal((await cli([file], { cwd })).stdout, read(cwd, 'dark'))
    const [found, ...others] = await viewed(
      cwd,
      '-w',
      'res.status=200',
      '-w',
      'req.method=GET',
      '-w',
      'durationMs>0',
      'dark',
    )
    assert.deepEqual([found.message, found.details.req.url, others], ['GET /orders/7 200', '/orders/7?x=1', []])
  })
})

test('a request line keeps the fields that its text does not say', () => {
  const written = recordLines({ formatter: 'dark' })
  const req = { method: 'GET', url: '/a', ip: '::1' }
  const log = (message, fields) =>
    Logger.run(() => new Logger('http').info(message, { req, durationMs: 12.3, ...fields }))
  log('GET /a aborted', { res: { status: 200 }, aborted: true, userId: 7 })
  log('GET /a 200', { req: { ...req, host: 'shop' }, res: { status: 200 }, durationMs: 2500, slow: true })
  log('GET /a 200', { res: { status: 201 } })
  log('GET /a NOT_FOUND', { res: { status: 200, grpcStatus: 5 } })
  assert.deepEqual(written.map(bodyOf), [
    'GET /a aborted 12ms  res={status=200} userId=7',
    'GET /a 200 2.5s  req={host=shop} slow=true',
    'GET /a 200  req={method=GET url=/a ip=::1} durationMs=12.3 res={status=201}',
    'GET /a NOT_FOUND 12ms',
  ])
})

test('any line of the category http is read back, a request as a request and its look-alike as text', async () => {
  const word = (...words) => fc.constantFrom(...words)
  const line = fc.record({
    method: word('GET', 'M-SEARCH', 'get', ''),
    url: fc.array(word('/a', '?', 'x=1', ' ', '"', ' 200', ' 1ms', '\n', 'é', 'a:1'), { maxLength: 4 }),
    outcome: word(200, 500, 'failed', 'NOT_FOUND', 'INTERNAL', '200 12ms', '200 2m 5s'),
    durationMs: word(0, 0.42, 12, 1250, 125_000, 7_200_000, undefined),
    isInRun: fc.boolean(),
  })
  const written = recordLines({ formatter: 'dark' })
  const calls = fc
    .sample(line, { seed: 27, numRuns: 2000 })
    .map(({ method, url: parts, outcome, durationMs, isInRun }) => {
      const url = parts.join('')
      const message = `${method} ${url.split('?')[0]} ${outcome}`
      const res =
        typeof outcome === 'number'
          ? { res: { status: outcome } }
          : outcome === 'INTERNAL'
            ? { res: { status: 200, grpcStatus: 13 } }
            : {}
      const details = durationMs === undefined ? {} : { req: { method, url }, ...res, durationMs }
      const log = () => new Logger('http').info('%s', message, details)
      if (isInRun) Logger.run(log)
      else log()
      return { message, details }
    })
  const cwd = folder({ log: `${written.join('\n')}\n` })
  assert.ok(written.filter(text => / 1\.25s$/.test(text)).length > 20)
  const got = await viewed(cwd, 'log')
  for (const [i, call] of calls.entries())
    assert.deepEqual({ message: got[i].message, details: got[i].details }, call, written[i])
})

test('only frames under the working directory are shortened, and only those of nlogs are folded', async () => {
  const cwd = folder({ 'dist/esm/index.js': '' })
  const frames = [
    ['at /srv/node_modules/nlogs/dist/cjs/index.js:1:2'],
    [`at async file://${cwd}/src/a%20b%1b.js?t=1:3:4`, 'at async src/a b\\u001b.js:3:4'],
    [`at Page (${cwd}/app/(shop)/page.js:3:4)`, 'at Page (app/(shop)/page.js:3:4)'],
    [`at ${cwd}/dist/esm/index.js:3:4`, 'at dist/esm/index.js:3:4'],
    [`at f (${cwd}-other/a.js:3:4)`],
    ['at AsyncLocalStorage.run (node:async_hooks:346:14)'],
    ['at g (node:events:1:2)'],
    ['at h (C:\\app\\node_modules\\nlogs\\dist\\cjs\\register.js:1:2)', '... 1 frame of nlogs'],
  ]
  const stack = ['Error: x', ...frames.map(([frame]) => frame)].join('\n    ')
  writeFileSync(join(cwd, 'stack'), stack)
  const { stderr } = await run(
    `import { readFileSync } from 'node:fs'
    logger.error(Object.assign(new Error('x'), { stack: readFileSync('stack', 'utf8') }))`,
    { cwd },
  )
  assert.deepEqual(
    lines(stderr)
      .slice(2)
      .map(line => line.trim()),
    frames.map(([frame, shown = frame]) => shown),
  )
})

test('the viewer makes a short path whole only where it finds the file', async () => {
  const log =
    '09:30:00.000 ERROR app          x\n    Error: x\n        at f (src/(a b)/c.js:1:2)\n        at d.js:3:4\n'
  const cwd = folder({ log, 'src/(a b)/c.js': '' })
  const [{ details }] = await viewed(cwd, 'log')
  assert.equal(details.error.stack, `Error: x\n    at f (file://${cwd}/src/(a%20b)/c.js:1:2)\n    at d.js:3:4`)
  assert.equal((await cli(['log'], { cwd })).stdout, log)
})

test('with no formatter set, COLORFGBG chooses the theme, for the viewer too', async () => {
  const log = '{"level":40,"time":0,"msg":"x"}\n'
  const themeIn = text => (text.includes('38;5;242m') ? 'light' : text.includes('38;5;245m') ? 'dark' : text[0])
  await Promise.all(
    [
      [{ COLORFGBG: '0;15' }, 'light'],
      [{ COLORFGBG: '0;default;7' }, 'light'],
      [{ COLORFGBG: '15;0' }, 'dark'],
      [{ COLORFGBG: '15;default' }, 'dark'],
      [{ COLORFGBG: '0;15', NLOGS_FORMATTER: 'dark' }, 'dark'],
      [{ COLORFGBG: '0;15', NODE_ENV: 'production' }, '{', 'light'],
    ].map(async ([variables, logged, shown = logged]) => {
      const env = { FORCE_COLOR: '2', ...variables }
      const outputs = [await run("logger.info('x')", { env }), await cli([], { env, input: log })]
      assert.deepEqual(
        outputs.map(({ stdout }) => themeIn(stdout)),
        [logged, shown],
        JSON.stringify(variables),
      )
    }),
  )
})
