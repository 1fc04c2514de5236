import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { read, until } from '../support/app.mjs'
import { APP_FILES, APP_LINES, bundledApp, linesOf } from '../support/bundled-app.mjs'
import { listen } from '../support/server.mjs'
import { newPage } from './chromium.mjs'
import { guide, serve } from './guides.mjs'
import { installed, succeed, tool } from './support.mjs'

const PAGE = `
import Logger, { fileOutput } from 'nlogs'
const logger = new Logger('cart')
logger.debug('debug')
new Logger('noise:sql').warn('noise')
const later = Logger.run({ traceId: 'id-1', userId: 1 }, () => {
  logger.info('in a run %o', { a: 1 }, { token: 'x' })
  return Logger.bind(() => logger.warn('bound'))
})
setTimeout(() => {
  later()
  logger.error(new Error('boom'))
  Logger.configure({ formatter: info => info.message })
  try { fileOutput('a.log') } catch (error) { logger.error(error) }
  Logger.run(() => logger.error('id of ' + Logger.traceId.length))
  document.title = 'done'
})`

test('a Vite build runs in Chromium, with settings from localStorage and configure', async t => {
  const cwd = installed({
    'index.html': '<link rel="icon" href="data:,"><script type="module" src="/main.js"></script>',
    'main.js': PAGE,
  })
  const { stdout, stderr } = await succeed(process.execPath, [tool('vite/bin/vite.js'), 'build'], { cwd })
  assert.doesNotMatch(stdout + stderr, /externalized|warn/i)
  const bundle = read(cwd, 'dist/assets', readdirSync(join(cwd, 'dist/assets'))[0])
  assert.doesNotMatch(bundle, /["'`]node:\w/)
  const size = gzipSync(bundle).length
  t.diagnostic(`the bundle is ${size} bytes gzipped`)
  assert.ok(size <= 68_500, `${size} bytes`)

  const url = await listen(
    t,
    createServer((req, res) =>
      req.url === '/'
        ? res.setHeader('content-type', 'text/html').end(read(cwd, 'dist/index.html'))
        : res.setHeader('content-type', 'text/javascript').end(bundle),
    ),
  )
  const page = await newPage(t)
  const printed = []
  page
    .on('console', message => printed.push([message.type(), message.text()]))
    .on('pageerror', error => printed.push(['crash', error.stack]))
  const visit = async () => {
    await page.goto(url)
    await page
      .waitForFunction('document.title === "done"', undefined, { timeout: 10_000 })
      .catch(() => assert.fail(printed.join('\n')))
    return printed.splice(0)
  }

  assert.deepEqual(
    (await visit()).map(([type, text]) => [
      type,
      text
        .replace(/^[\d:.]+ /, '')
        .replace(/ +/g, ' ')
        .split('\n')[0],
    ]),
    [
      ['warning', 'WARN noise:sql noise'],
      ['info', 'INFO cart id-1 in a run {"a":1} token=[Redacted] userId=1'],
      ['warning', 'WARN cart id-1 bound userId=1'],
      ['error', 'ERROR cart boom'],
      ['error', 'the file output needs Node.js; a browser has the console, memory and your own outputs'],
      ['error', 'id of 32'],
    ],
  )
  await page.evaluate(
    `Object.assign(localStorage, { NLOGS_LEVEL: 'warn', NLOGS_CATEGORY: '-*:s?l', NLOGS_FORMATTER: 'json' })`,
  )
  assert.deepEqual(
    (await visit()).slice(0, 2).map(([, text]) => JSON.parse(text).message),
    ['bound', 'boom'],
  )
})

test("in Chromium, a file has one category under Vite's development server and in a minified build", async t => {
  const cwd = bundledApp(installed, {
    ...guide('vite.config.mjs'),
    'none.config.mjs': 'export default {}',
    'index.html': `<link rel="icon" href="data:,"><script>localStorage.NLOGS_FORMATTER = 'json'</script>
      <script type="module" src="/src/main.js"></script>`,
    // The development server has no CommonJS outside dependencies.
    'src/main.js': APP_FILES['src/main.js'].replace('old.cjs', 'old.ts'),
    'lib/old.ts': `import Logger from 'nlogs'\nnew Logger().debug('module')`,
  })
  const vite = tool('vite/bin/vite.js')
  const visit = async (...args) => {
    const address = ['--host', '127.0.0.1', '--port', '0']
    const { url } = await serve(t, process.execPath, [vite, ...args, ...address], { cwd, env: { NO_COLOR: '1' } })
    const page = await newPage(t)
    const printed = []
    page.on('console', message => message.text().startsWith('{') && printed.push(message.text()))
    const errors = []
    page.on('pageerror', error => errors.push(error.stack))
    await page.goto(url)
    await until(() => errors.length > 0 || printed.at(-1)?.includes('"named"'))
    assert.deepEqual(errors, [], args.join(' '))
    return linesOf(printed.join('\n'))
  }
  assert.deepEqual((await visit('dev', '-c', 'none.config.mjs')).slice(0, 3), APP_LINES.slice(0, 3))
  assert.deepEqual(await visit('dev'), APP_LINES)
  // Production would hide these lines, which are `debug`.
  await succeed(process.execPath, [vite, 'build'], { cwd, env: { NODE_ENV: 'development' } })
  assert.deepEqual(await visit('preview'), APP_LINES)
})
