// Which build a runtime or a bundler gets, and that a bundle carries the parts that nlogs loads late.
import assert from 'node:assert/strict'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { promisify } from 'node:util'
import { build as vite } from 'vite'
import webpack from 'webpack'
import { build as esbuild } from '../../node_modules/esbuild/lib/main.js'
import { messages, read } from '../support/app.mjs'
import { mock } from '../support/server.mjs'
import { bare, installed, succeed, tool } from './support.mjs'

const BUN = tool('@oven/bun-linux-x64/bin/bun')
const QUIET = { DO_NOT_TRACK: '1', DENO_NO_UPDATE_CHECK: '1' }
const root = installed({
  'app.mjs': `import Logger from 'nlogs'\nnew Logger('app').info('first')\nnew Logger('noise:sql').info('hidden')`,
  'app.cjs': `const Logger = require('nlogs')\nnew Logger('app').info('first')\nnew Logger('noise:sql').info('hidden')`,
  'resolve.mjs': `console.log(['nlogs', 'nlogs/fetch', 'nlogs/hono'].map(name => import.meta.resolve(name)).join())`,
})

describe('a bundle away from node_modules writes to a file and a collector', () => {
  const withEsbuild = (entry, format) => outfile =>
    esbuild({ entryPoints: [join(root, entry)], outfile, format, bundle: true, minify: true, platform: 'node' })
  const BUNDLERS = {
    'esbuild.mjs': withEsbuild('app.mjs', 'esm'),
    'esbuild.cjs': withEsbuild('app.cjs', 'cjs'),
    'webpack.cjs': async outfile => {
      const output = { path: join(outfile, '..'), filename: 'webpack.cjs' }
      const options = { context: root, mode: 'production', target: 'node', entry: './app.mjs', output }
      const { errors, warnings } = (await promisify(webpack)(options)).compilation
      assert.deepEqual([errors, warnings], [[], []])
    },
    'vite.mjs': outfile =>
      vite({
        root,
        logLevel: 'error',
        ssr: { noExternal: true },
        build: {
          ssr: 'app.mjs',
          outDir: join(outfile, '..'),
          rolldownOptions: { output: { entryFileNames: 'vite.mjs' } },
        },
      }),
    'bun.mjs': outfile =>
      succeed(BUN, ['build', '--target=node', '--outfile', outfile, 'app.mjs'], { cwd: root, env: QUIET }),
  }

  for (const [name, bundle] of Object.entries(BUNDLERS)) {
    test(name, async t => {
      const [cwd, { url, requests }] = [bare(), await mock(t)]
      await bundle(join(cwd, name))
      const env = { NLOGS_OUTPUT: 'file:a.log,otlp', NLOGS_CATEGORY: '-*:s?l', OTEL_EXPORTER_OTLP_ENDPOINT: url }
      assert.equal((await succeed(process.execPath, [name], { cwd, env })).stderr, '')
      assert.deepEqual(messages(read(cwd, 'a.log')), ['first'])
      assert.match(requests[0].text, /"first"/)
    })
  }
})

test('Bun and Deno keep the Node build', async () => {
  for (const [binary, ...args] of [
    [BUN, '--no-install'],
    [BUN, '--no-install', '--conditions=worker'],
    [tool('@deno/linux-x64-glibc/deno'), 'run', '-A', '--cached-only'],
  ]) {
    const { stdout } = await succeed(binary, [...args, 'resolve.mjs'], { cwd: root, env: QUIET })
    assert.deepEqual(stdout.match(/(?<=dist\/)\w+/g), ['esm', 'esm', 'esm'])
  }
})
