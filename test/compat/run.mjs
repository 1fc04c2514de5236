// npm run test:compat -- [part of a file's name...]
// Packs nlogs, installs the tarball, and tries it on other runtimes and tool chains. The runtimes are for Linux x64.
import { execFileSync, spawnSync } from 'node:child_process'
import { mkdtempSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const here = fileURLToPath(new URL('.', import.meta.url))
const packed = mkdtempSync(join(tmpdir(), 'nlogs-packed-'))
process.on('exit', () => rmSync(packed, { recursive: true, force: true }))
const npm = (cwd, ...args) =>
  execFileSync('npm', [...args, '--loglevel=error'], { cwd, stdio: ['ignore', 'ignore', 'inherit'] })

npm(join(here, '../..'), 'pack', '--pack-destination', packed)
renameSync(join(packed, readdirSync(packed)[0]), join(packed, 'nlogs.tgz'))
writeFileSync(join(packed, 'package.json'), '{"name":"shop"}')
npm(packed, 'install', './nlogs.tgz', '--no-audit', '--no-fund')

const wanted = process.argv.slice(2)
const files = readdirSync(here).filter(
  file => file.endsWith('.test.mjs') && (wanted.length === 0 || wanted.some(part => file.includes(part))),
)
const args = ['--test', '--test-reporter=spec', '--test-concurrency=2', ...files]
process.exit(
  spawnSync(process.execPath, args, { cwd: here, stdio: 'inherit', env: { ...process.env, PACKED_FOLDER: packed } })
    .status ?? 1,
)
