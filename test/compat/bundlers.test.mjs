import assert from 'node:assert/strict'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import webpack from 'webpack'
import { ROOT, read, records } from '../support/app.mjs'
import { APP_ENVIRONMENT, APP_LINES, APP_SOURCE, bundledApp, linesOf } from '../support/bundled-app.mjs'
import { guide } from './guides.mjs'
import { installed, nodeBinary, succeed, tool } from './support.mjs'

const MAPS = '--enable-source-maps'
const env = { ...APP_ENVIRONMENT, NLOGS_SOURCE: 'true', DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' }
const node = (cwd, ...args) => succeed(process.execPath, args, { cwd, env })
const app = files => bundledApp(installed, files)

function assertMapped(cwd, { stdout }) {
  assert.deepEqual(linesOf(stdout), APP_LINES)
  // Runtimes differ in the column that they give a call.
  assert.equal(records(stdout)[0].meta.source.replace(/\d+$/, ''), join(cwd, APP_SOURCE).replace(/\d+$/, ''))
}

async function pack(context, options) {
  const output = { path: join(context, 'dist'), filename: 'main.cjs' }
  const { compilation } = await promisify(webpack)({
    context,
    target: 'node',
    entry: './src/main.js',
    output,
    ...options,
  })
  assert.deepEqual(compilation.errors, [])
  return compilation
}

test("the manual's esbuild script", async () => {
  const cwd = app(guide('build.mjs'))
  symlinkSync(join(ROOT, 'node_modules/esbuild'), join(cwd, 'node_modules/esbuild'))
  assert.equal((await node(cwd, 'build.mjs')).stderr, '')
  assert.deepEqual(linesOf((await node(cwd, 'dist/main.cjs')).stdout), APP_LINES)
})

test("the manual's Vite configuration, for a minified server", async () => {
  const cwd = app({
    ...guide('vite.config.mjs'),
    'all.config.mjs': `import guide from './vite.config.mjs'\nexport default { ...guide, ssr: { noExternal: true } }`,
  })
  await node(
    cwd,
    tool('vite/bin/vite.js'),
    ...'build -c all.config.mjs --ssr src/main.js --minify --sourcemap'.split(' '),
  )
  assert.ok(!read(cwd, 'dist/main.js').includes(cwd))
  assert.deepEqual(linesOf((await node(cwd, 'dist/main.js')).stdout), APP_LINES)
  assertMapped(cwd, await node(cwd, MAPS, 'dist/main.js'))
})

test("the manual's webpack configuration: no warning, no path, and a right source map", async () => {
  const cwd = app(guide('webpack.config.mjs'))
  const { default: config } = await import(pathToFileURL(join(cwd, 'webpack.config.mjs')))
  assert.deepEqual((await pack(cwd, { ...config, mode: 'production', devtool: 'source-map' })).warnings, [])
  assert.ok(!read(cwd, 'dist/main.cjs').includes(cwd))
  assert.deepEqual(linesOf((await node(cwd, 'dist/main.cjs')).stdout), APP_LINES)
  assertMapped(cwd, await node(cwd, MAPS, 'dist/main.cjs'))
})

test('webpack with no loader: a development build, and source maps of a scoped package', async () => {
  const cwd = app({ 'package.json': '{"name":"@corp/shop","type":"module"}' })
  await pack(cwd, { mode: 'development' })
  // In the name of an evaluated module, webpack writes a space as an underscore.
  const evaluated = APP_LINES.with(1, ['no argument', undefined, 'svc/[id]_é'])
  assert.deepEqual(linesOf((await node(cwd, 'dist/main.cjs')).stdout), evaluated)
  await pack(cwd, { mode: 'production', devtool: 'source-map', optimization: { minimize: false } })
  assertMapped(cwd, await node(cwd, MAPS, 'dist/main.cjs'))
})

test('source maps with no plugin on later versions of Node, on Bun and on Deno', async () => {
  const cwd = app()
  const run = (command, args) =>
    succeed(command, args.split(' '), { cwd, env: { ...env, DENO_DIR: join(cwd, '.deno') } })
  const bun = tool('@oven/bun-linux-x64/bin/bun')
  await run(bun, 'build src/main.js --target=bun --sourcemap=linked --outdir=bun')
  assertMapped(cwd, await run(bun, 'bun/main.js'))
  await run(bun, 'build src/main.js --target=node --sourcemap=linked --outdir=dist')
  for (const major of [22, 24, 26]) assertMapped(cwd, await run(nodeBinary(major), `${MAPS} dist/main.js`))
  assertMapped(cwd, await run(tool('@deno/linux-x64-glibc/deno'), 'run -A dist/main.js'))
})
