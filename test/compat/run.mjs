// npm run test:compat -- [part of a file's path...]
// Runs the tests that need heavy packages or long waits: each x.compat.test.mjs, and this folder's, which try the packed
// package on other runtimes and tool chains. The runtimes are for Linux x64.
import { execFileSync } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { runTests, testFiles } from '../support/test-files.mjs'

/** By folder, the others whose packages its tests use. */
const BORROWED = { compat: ['adapters', 'guest'], docs: ['nest'] }

const root = fileURLToPath(new URL('../..', import.meta.url))
const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, stdio: ['ignore', 'ignore', 'inherit'] })

/** The folder of the tarball, and of an app that has installed it. */
function pack() {
  const packed = mkdtempSync(join(tmpdir(), 'nlogs-packed-'))
  process.on('exit', () => rmSync(packed, { recursive: true, force: true }))
  run(root, 'npm', 'pack', '--pack-destination', packed, '--loglevel=error')
  renameSync(join(packed, readdirSync(packed)[0]), join(packed, 'nlogs.tgz'))
  writeFileSync(join(packed, 'package.json'), '{"name":"shop"}')
  run(packed, 'npm', 'install', './nlogs.tgz', '--no-audit', '--no-fund', '--loglevel=error')
  return packed
}

const files = testFiles('compat')
const folders = files.map(path => path.split('/')[0])
const isPacked = folders.includes('compat')
const needed = folders.flatMap(name => [name, ...(BORROWED[name] ?? [])]).map(name => `test/${name}`)
run(
  root,
  process.execPath,
  '.tools/setup.mjs',
  ...needed.filter(path => existsSync(join(root, path, 'package-lock.json'))),
)
runTests(files, { env: { ...process.env, PACKED_FOLDER: isPacked ? pack() : undefined } })
