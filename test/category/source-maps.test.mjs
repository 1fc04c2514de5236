import assert from 'node:assert/strict'
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { build } from 'esbuild'
import { folder, lines, node, ROOT, records } from '../support/app.mjs'
import { APP_LINES, APP_SOURCE, bundledApp, APP_ENVIRONMENT as env, linesOf } from '../support/bundled-app.mjs'

const MAPS = '--enable-source-maps'
const bundle = (absWorkingDir, outfile, options) =>
  build({
    absWorkingDir,
    entryPoints: ['src/main.js'],
    outfile,
    format: outfile.endsWith('.cjs') ? 'cjs' : 'esm',
    // An ES module needs one for the CommonJS in it.
    banner: {
      js: outfile.endsWith('.cjs')
        ? ''
        : `const require = process.getBuiltinModule('module').createRequire(import.meta.url);`,
    },
    bundle: true,
    minify: true,
    sourcemap: true,
    platform: 'node',
    logLevel: 'error',
    ...options,
  })

test('unbundled, the app writes the lines that are expected of its bundles', async () => {
  const cwd = bundledApp(folder)
  for (const flags of [[], [MAPS]])
    assert.deepEqual(linesOf((await node([...flags, 'src/main.js'], { cwd, env })).stdout), APP_LINES)
})

for (const [outfile, options] of [
  ['out/server.cjs', {}],
  ['out/server.mjs', { sourcemap: 'inline', sourcesContent: false }],
  ['server.mjs', { external: ['nlogs'] }],
]) {
  test(`with source maps on, ${outfile} has its sources' categories, packages and positions`, async () => {
    const cwd = bundledApp(folder)
    await bundle(cwd, outfile, options)
    const { stdout } = await node([MAPS, outfile], { cwd, env: { ...env, NLOGS_SOURCE: 'true' } })
    assert.deepEqual(linesOf(stdout), APP_LINES)
    assert.equal(records(stdout)[0].meta.source, join(cwd, APP_SOURCE))
  })
}

test('a bundle that is deployed without its sources still tells dependencies from the app', async () => {
  const [source, cwd] = [bundledApp(folder), folder()]
  await bundle(source, 'dist/server.cjs')
  cpSync(join(source, 'dist'), join(cwd, 'dist'), { recursive: true })
  const { stdout } = await node([MAPS, 'dist/server.cjs'], { cwd, env })
  assert.deepEqual(linesOf(stdout).slice(0, 5), APP_LINES.slice(0, 5))
})

test('a function that makes loggers gives each the category of the import.meta that it was handed', async () => {
  const cwd = folder({
    'src/log.js': `import Logger from 'nlogs'\nexport const loggerFor = meta => new Logger(meta)`,
    'src/main.js': `import { loggerFor } from './log.js'\nloggerFor(import.meta).time('x').end()`,
  })
  for (const outfile of ['out/a.cjs', 'out/a.mjs']) {
    await bundle(cwd, outfile)
    const [{ meta }] = records((await node([MAPS, outfile], { cwd, env: { ...env, NLOGS_SOURCE: '1' } })).stdout)
    assert.deepEqual([meta.category, meta.source], ['main', join(cwd, 'src/main.js:2:34')])
  }
})

test("a dependency whose map leads into the app's folders stays a dependency", async () => {
  const cwd = folder({
    'src/main.js': `import Logger from 'nlogs'\nnew Logger().debug('hidden')\nnew Logger(import.meta).info('shown')`,
    'node_modules/pool/package.json': '{"name":"pool","main":"index.mjs"}',
    'app.mjs': `import 'pool'`,
  })
  await bundle(cwd, 'node_modules/pool/index.mjs', { external: ['nlogs'] })
  assert.deepEqual(linesOf((await node([MAPS, 'app.mjs'], { cwd, env })).stdout), [['shown', 'pool', 'main']])
})

test("a compiled file has its source's category, whatever its folder and its map's source root", async () => {
  const cwd = folder({ 'src/svc/orders.mts': `import Logger from 'nlogs'\nnew Logger(import.meta).info('x')` })
  const tsc = `${ROOT}/node_modules/typescript/bin/tsc`
  const flags = 'src/svc/orders.mts --noCheck --noLib --noResolve --module nodenext --sourceMap --rootDir src'
  for (const [outDir, ...more] of [['out'], ['dist', '--sourceRoot', '/']]) {
    await node([tsc, ...flags.split(' '), '--outDir', outDir, ...more], { cwd })
    const { stdout } = await node([MAPS, `${outDir}/svc/orders.mjs`], { cwd, env })
    assert.deepEqual(linesOf(stdout), [['x', undefined, 'svc/orders']])
  }
})

test('a map that is broken or missing, or a stack hook that throws, leaves the name of the file', async () => {
  const code = `new (require('nlogs'))(module).info('x')\nnew (require('nlogs'))().info('x')\n//# sourceMappingURL=a.map`
  for (const files of [
    {},
    { 'a.map': '{"version":3,"sources":[],"mappings":"!!,AAAA"}' },
    { 'a.cjs': `Error.prepareStackTrace = () => { throw 1 }\n${code}` },
  ]) {
    const cwd = folder({ 'a.cjs': code, ...files })
    const { stdout } = await node([MAPS, 'a.cjs'], { cwd, env: { ...env, NLOGS_SOURCE: '1' } })
    assert.deepEqual(linesOf(stdout), Array(2).fill(['x', undefined, 'a']))
  }
})

test("with only a bundle's name to go by, a logger is the app's and explain says how to do better", async () => {
  const cwd = folder({
    'package.json': '{"name":"shop","type":"module"}',
    'src/main.js': `import Logger from 'nlogs'
      for (const logger of [new Logger(), new Logger(import.meta), new Logger('named')]) {
        const { shown, reason } = logger.explain('debug')
        console.log(logger.category, shown, /nlogs\\/vite.*--enable-source-maps/.test(reason))
      }`,
  })
  const printed = async (...args) => lines((await node(args, { cwd })).stdout)
  for (const [outfile, category, options] of [
    ['dist/server.mjs', 'server'],
    ['node_modules/.cache/a.mjs', 'node_modules/.cache/a', { external: ['nlogs'] }],
  ]) {
    await bundle(cwd, outfile, options)
    assert.deepEqual(await printed(outfile), [...Array(2).fill(`${category} true true`), 'named true false'])
  }
  for (const args of [['src/main.js'], [MAPS, 'dist/server.mjs']])
    assert.deepEqual(await printed(...args), ['main true false', 'main true false', 'named true false'])
})

test('code that a tool evaluates is never taken for that tool', async () => {
  const cwd = folder({
    'node_modules/runner/package.json': '{"name":"runner"}',
    'node_modules/runner/index.js': `module.exports = code => new Function('Logger', code)(require('nlogs'))`,
    'main.cjs': `const run = require('runner')
      run('new Logger().debug("nameless")')
      run('new Logger().debug("named")\\n//# sourceURL=' + __dirname + '/src/db.ts')`,
  })
  assert.deepEqual(linesOf((await node(['main.cjs'], { cwd, env })).stdout), [
    ['nameless', undefined, 'default'],
    ['named', undefined, 'db'],
  ])
})
