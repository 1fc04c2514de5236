import assert from 'node:assert/strict'
import { readdirSync } from 'node:fs'
import { createServer } from 'node:http'
import { join } from 'node:path'
import { test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { ROOT, read } from '../support/app.mjs'
import { listen } from '../support/server.mjs'
import { consoleOf } from './chromium.mjs'
import { serve } from './guides.mjs'
import { installed, succeed, tool } from './support.mjs'

const VITE = tool('vite/bin/vite.js')
const SHARED = `import Logger, { fileOutput } from 'nlogs'
import old from 'old'
Logger.configure({ category: '-*:s?l', outputs: [fileOutput('a.log')] })
const logger = new Logger(import.meta)
old()
logger.debug('debug')
logger.child('sql').warn('noise')
logger.error('failed', new RangeError('boom'), new Map([['password', 'hunter2']]))
logger.info('done')`

/** Each builds src/<name>.js for the browser or for Node, and gives the code. */
const BUILDERS = {
  async Vite(cwd, name, isServer) {
    const input = isServer ? ['--ssr', `src/${name}.js`] : []
    await succeed(process.execPath, [VITE, 'build', ...input], { cwd, env: { ENTRY: name } })
    const file = readdirSync(join(cwd, 'dist'), { recursive: true }).find(path => /\.m?js$/.test(path))
    return read(cwd, 'dist', file)
  },
  async esbuild(cwd, name, isServer) {
    const script = `import { build } from '${join(ROOT, 'node_modules/esbuild/lib/main.js')}'
      import nlogs from 'nlogs/esbuild'
      const platform = '${isServer ? 'node' : 'browser'}'
      await build({ entryPoints: ['src/${name}.js'], outfile: 'out.js', bundle: true, minify: true, format: 'esm', platform, plugins: [nlogs({ lite: true })] })`
    await succeed(process.execPath, ['--input-type=module', '-e', script], { cwd })
    return read(cwd, 'out.js')
  },
  async webpack(cwd, name, isServer) {
    const config = {
      mode: 'production',
      target: isServer ? 'node' : 'web',
      entry: `./src/${name}.js`,
      module: { rules: [{ loader: 'nlogs/loader', options: { lite: true } }] },
    }
    const script = `require('${tool('webpack')}')(${JSON.stringify(config)}, (error, stats) => {
      if (error || stats.hasErrors()) throw error ?? new Error(stats.toString())
    })`
    await succeed(process.execPath, ['-e', script], { cwd })
    return read(cwd, 'dist/main.js')
  },
}

const app = () =>
  installed({
    'index.html': '<link rel="icon" href="data:,"><script type="module" src="/src/cart.js"></script>',
    'vite.config.mjs': `import nlogs from 'nlogs/vite'
      const input = process.env.ENTRY && 'src/' + process.env.ENTRY + '.js'
      export default { plugins: [nlogs({ lite: true })], build: { rolldownOptions: { input } } }`,
    'node_modules/old/package.json': '{"name":"old"}',
    'node_modules/old/index.js': `const Logger = require('nlogs')\nmodule.exports = () => new Logger('db:sql').warn('hidden')`,
    'src/cart.js': SHARED,
    'src/least.js': `import Logger from 'nlogs'\nglobalThis.logger = new Logger()`,
  })

const textsOf = messages => messages.map(message => message.text().replace(/^%s /, '').split('\n')[0])

for (const [name, build] of Object.entries(BUILDERS)) {
  test(`${name} swaps nlogs for lite in a client build alone, which gives Chromium the real objects`, async t => {
    const cwd = app()
    const size = gzipSync(await build(cwd, 'least')).length
    t.diagnostic(`${size} bytes gzipped`)
    if (name !== 'webpack') assert.ok(size <= 5000, `${size} bytes`)
    assert.doesNotMatch(await build(cwd, 'least', true), /nlogs\/lite/)

    const code = await build(cwd, 'cart')
    const page = createServer((req, res) =>
      req.url === '/'
        ? res.setHeader('content-type', 'text/html').end(read(cwd, 'index.html'))
        : res.setHeader('content-type', 'text/javascript').end(code),
    )
    const [failed, done, ...more] = await consoleOf(t, await listen(t, page), /done/)
    assert.deepEqual([failed.type(), textsOf([done]), more], ['error', ['INFO cart done'], []])
    const [error, map] = failed.args().slice(-2)
    assert.ok(await error.evaluate(value => value instanceof RangeError))
    assert.equal(await map.evaluate(value => value.get('password')), 'hunter2')
  })
}

test("under Vite's development server, lite shows debug lines and warns of what it lacks", async t => {
  const options = { cwd: app(), env: { NO_COLOR: '1' } }
  const { url } = await serve(t, process.execPath, [VITE, 'dev', '--host', '127.0.0.1', '--port', '0'], options)
  const texts = textsOf(await consoleOf(t, url, /done/)).filter(text => !text.startsWith('[vite]'))
  assert.deepEqual(texts.slice(0, 3), [
    'nlogs/lite: an output does nothing here',
    'nlogs/lite: configure({ outputs }) does nothing here',
    'DEBUG cart debug',
  ])
})
