import assert from 'node:assert/strict'
import { cpSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { folder, JSON_LINES, node, ROOT, range, read, records, start, until } from '../support/app.mjs'

/** An app that has this build, and beside it the same code under another version number. */
function withOtherVersion(code, options) {
  const cwd = folder()
  const { version } = JSON.parse(read(ROOT, 'package.json'))
  cpSync(join(ROOT, 'dist/esm'), join(cwd, 'other'), { recursive: true })
  const library = read(cwd, 'other/index.js')
  assert.ok(library.includes(`nlogs@${version}/`))
  writeFileSync(join(cwd, 'other/index.js'), library.replaceAll(`nlogs@${version}/`, 'nlogs@99.0.0/'))
  writeFileSync(join(cwd, 'other/package.json'), '{"type":"module"}')
  const head = `import Other, * as other from './other/index.js'\nconst theirs = new Other('other')\n`
  return start(head + code, { cwd, env: JSON_LINES, ...options })
}

test("two versions share a run's ids and details, and no setting", async () => {
  const { stdout, stderr } = await withOtherVersion(`
    Logger.configure({ level: 'info' })
    await Logger.run({ traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 0, user: 1, token: 'x' }, async () => {
      await null
      Other.addContext({ n: Other.lazy(() => 2) })
      logger.debug('hidden')
      theirs.debug(Other.headers().traceparent)
      Other.run('inner', () => logger.info(Logger.headers().traceparent))
    })
    theirs.info('outside')`).done
  const header = `00-${'ab'.repeat(16)}-${'cd'.repeat(8)}-00`
  const details = { user: 1, token: '[Redacted]', n: 2 }
  assert.deepEqual(
    records(stdout).map(({ message, meta, details }) => [message, meta.traceId, details]),
    [
      [header, 'ab'.repeat(16), details],
      [header, 'inner', { ...details, _traceIds: ['ab'.repeat(16)] }],
      ['outside', undefined, {}],
    ],
  )
  assert.equal(stderr, '')
})

test("one version takes another's output", async () => {
  const { stdout } = await withOtherVersion(`
    const memory = other.memoryOutput()
    Logger.configure({ outputs: [memory] })
    logger.info('kept', { a: 1 })
    console.log(JSON.stringify(memory.records.map(({ message, details }) => [message, details])))`).done
  assert.deepEqual(JSON.parse(stdout), [['kept', { a: 1 }]])
})

test("a version finishes another's half-written line before it writes its own", async () => {
  const child = withOtherVersion(
    `for (const copy of [Logger, Other]) copy.configure({ outputs: 'stdout?blocking=false' })
    for (let n = 0; n < 8; n++) [logger, theirs][n % 2].info('x'.repeat(300_001), { n })
    process.stderr.write('logged')`,
    { collect: false },
  )
  await until(() => child.output.stderr)
  child.stdout.resume()
  const { stdout } = await child.done
  assert.deepEqual(
    records(stdout)
      .map(({ details }) => details.n)
      .sort(),
    range(8),
  )
})

test('the layout check refuses an import from a higher layer, and a circle of folders', async () => {
  const source = folder({
    'platform/a.ts': "import type { B } from '../rules/b.js'",
    'output/file/c.ts': "import '../stream/d.js'",
    'output/stream/d.ts': "export * from '../file/c.js'",
  })
  const { stderr, code } = await node([join(ROOT, '.tools/layers.mjs'), source])
  assert.equal(code, 1)
  assert.match(stderr, /platform\/a.ts imports \.\.\/rules\/b.js, from a higher layer/)
  assert.match(stderr, /output\/file is in a circle/)
})
