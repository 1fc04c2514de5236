import assert from 'node:assert/strict'
import { cpSync, rmSync, writeFileSync } from 'node:fs'
import { SourceMap } from 'node:module'
import { join } from 'node:path'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'
import esbuildPlugin from 'nlogs/esbuild'
import vitePlugin from 'nlogs/vite'
import { rollup } from 'rollup'
import { folder, node, read, records } from '../support/app.mjs'
import { APP_LINES, APP_SOURCE, bundledApp, APP_ENVIRONMENT as env, linesOf } from '../support/bundled-app.mjs'

const bundle = (absWorkingDir, options) =>
  build({
    absWorkingDir,
    entryPoints: ['src/main.js'],
    outfile: 'dist/server.cjs',
    bundle: true,
    minify: true,
    platform: 'node',
    plugins: [esbuildPlugin()],
    logLevel: 'error',
    ...options,
  })

/** Where the map says that the first `text` in the code was written. */
function origin(code, map, text) {
  const before = code.slice(0, code.indexOf(text)).split('\n')
  const entry = new SourceMap(map).findEntry(before.length - 1, before.at(-1).length)
  return `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`
}

test('esbuild: a minified bundle, alone in a folder, logs as its sources do, and holds no path', async () => {
  const [source, cwd] = [bundledApp(folder), folder()]
  assert.deepEqual((await bundle(source)).warnings, [])
  assert.ok(!read(source, 'dist/server.cjs').includes(source))
  rmSync(join(cwd, 'package.json'))
  cpSync(join(source, 'dist'), cwd, { recursive: true })
  const { stdout } = await node(['server.cjs'], { cwd, env })
  assert.deepEqual(linesOf(stdout), APP_LINES)
  assert.equal(records(stdout)[0].meta.service, 'shop')
  const ruled = await node(['server.cjs'], { cwd, env: { ...env, NLOGS_CATEGORY: 'shop:db,pool:sql' } })
  assert.deepEqual(linesOf(ruled.stdout), [APP_LINES[0], APP_LINES[4]])
})

test("esbuild: the entry's package is the app, also when the build starts above it", async () => {
  const source = bundledApp(folder)
  await bundle(source, { entryPoints: { ui: 'packages/ui/src/button.js' } })
  assert.deepEqual(linesOf((await node(['dist/server.cjs'], { cwd: source, env })).stdout), [
    ['workspace', undefined, 'button'],
  ])
})

test("esbuild: the source map is as it is without the plugin, also through a compiled file's own", async () => {
  const cwd = bundledApp(folder, {
    'src/main.js': `import './db.js'\nimport './svc/[id] é.js'\nimport '../out/typed.js'`,
    'src/typed.ts': `import Logger from 'nlogs'\ntype A = 1\n\nconst a: Logger = new Logger(\n  import.meta,\n)\na.info('typed')`,
  })
  await build({ absWorkingDir: cwd, entryPoints: ['src/typed.ts'], outdir: 'out', minify: true, sourcemap: true })
  const origins = async plugins => {
    await bundle(cwd, { plugins, sourcemap: true, external: ['nlogs'] })
    const [code, map] = [read(cwd, 'dist/server.cjs'), JSON.parse(read(cwd, 'dist/server.cjs.map'))]
    return [
      map.sources,
      map.sourcesContent,
      ['"import.meta"', '"no argument"', '"typed"'].map(text => origin(code, map, text)),
    ]
  }
  const [stamped, plain] = [await origins([esbuildPlugin()]), await origins([])]
  assert.deepEqual(stamped, plain)
  assert.equal(stamped[2][2], '../src/typed.ts:7:8')
})

test('esbuild: a file that is loaded as text stays as it is', async () => {
  const text = `import Logger from 'nlogs'\nnew Logger()`
  const cwd = folder({ 'src/main.js': `import text from './a.jsx'\nprocess.stdout.write(text)`, 'src/a.jsx': text })
  await bundle(cwd, { loader: { '.jsx': 'text' } })
  assert.equal((await node(['dist/server.cjs'], { cwd })).stdout, text)
})

test('a library built with the plugin is a dependency of the app that installs it, bundled again or not', async () => {
  const library = folder({
    'package.json': '{"name":"pool","main":"dist/server.cjs"}',
    'src/main.js': `import Logger from 'nlogs'\nconst logger = new Logger()\nlogger.debug('hidden')\nlogger.info('shown')`,
  })
  await bundle(library, { external: ['nlogs'] })
  const cwd = folder({ 'src/main.js': `require('pool')` })
  cpSync(library, join(cwd, 'node_modules/pool'), { recursive: true })
  await bundle(cwd)
  for (const entry of ['src/main.js', 'dist/server.cjs'])
    assert.deepEqual(linesOf((await node([entry], { cwd, env })).stdout), [['shown', 'pool', 'main']])
})

test('Rollup: categories and source map', async () => {
  const cwd = bundledApp(folder)
  writeFileSync(join(cwd, 'src/main.js'), `import './db.js'\nimport '../packages/ui/src/button.js'`)
  const onwarn = warning => assert.fail(warning.message)
  const built = await rollup({ input: join(cwd, 'src/main.js'), external: ['nlogs'], plugins: [vitePlugin()], onwarn })
  const { output } = await built.write({ file: join(cwd, 'dist/server.js'), sourcemap: true })
  assert.deepEqual(linesOf((await node(['dist/server.js'], { cwd, env })).stdout), [APP_LINES[0], APP_LINES[5]])
  assert.equal(origin(output[0].code, output[0].map, `debug('import.meta')`), `../${APP_SOURCE}`)
})

test('with no plugin, source-map-support maps categories and positions', async () => {
  const cwd = bundledApp(folder)
  await bundle(cwd, { plugins: [], sourcemap: true })
  const register = fileURLToPath(import.meta.resolve('source-map-support/register.js'))
  const { stdout } = await node(['-r', register, 'dist/server.cjs'], { cwd, env: { ...env, NLOGS_SOURCE: '1' } })
  assert.deepEqual(linesOf(stdout), APP_LINES)
  assert.equal(records(stdout)[0].meta.source, join(cwd, APP_SOURCE))
})
