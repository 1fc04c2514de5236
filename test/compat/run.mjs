// npm run test:compat -- [part of a file's path...]
// Packs nlogs, installs the tarball, and tries it on other runtimes and tool chains. The runtimes are for Linux x64.
import { execFileSync } from 'node:child_process'
import { mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { runTests } from '../support/test-files.mjs'

const here = fileURLToPath(new URL('.', import.meta.url))
const packed = mkdtempSync(join(tmpdir(), 'nlogs-packed-'))
process.on('exit', () => rmSync(packed, { recursive: true, force: true }))
const npm = (cwd, ...args) =>
  execFileSync('npm', [...args, '--loglevel=error'], { cwd, stdio: ['ignore', 'ignore', 'inherit'] })

npm(join(here, '../..'), 'pack', '--pack-destination', packed)
renameSync(join(packed, readdirSync(packed)[0]), join(packed, 'nlogs.tgz'))
writeFileSync(join(packed, 'package.json'), '{"name":"shop"}')
npm(packed, 'install', './nlogs.tgz', '--no-audit', '--no-fund')

runTests(here, { ...process.env, PACKED_FOLDER: packed })
