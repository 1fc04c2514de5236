// Makes a fresh clone ready: installs what is missing, here and in the folders named as arguments, and builds dist/.
// An install from git runs it as `preprepare`, and a pack as `prepack`. One `prepare` would do for both, but npm takes that
// for an install script, and warns everyone who installs the tarball.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
// The first three undo what an outer `npm` or NODE_ENV=production may have set.
const INSTALL = 'ci --include=dev --no-dry-run --no-global --ignore-scripts --no-audit --no-fund --loglevel=error'

const changedAt = (...path) => statSync(join(root, ...path), { throwIfNoEntry: false })?.mtimeMs ?? 0

/** Output goes to stderr, so that `npm start | nlogs` carries log lines only. */
async function run(command, args, folder) {
  const shell = command === 'npm' && process.platform === 'win32'
  const [status] = await once(spawn(command, args, { cwd: join(root, folder), stdio: ['ignore', 2, 2], shell }), 'exit')
  if (status !== 0) process.exitCode = status ?? 1
}

function isInstalled(folder) {
  // As `preprepare`, this may be the last step of an install that is still writing its lock files.
  if (process.env.npm_lifecycle_event === 'preprepare') return changedAt('node_modules/esbuild') > 0
  const installedAt = changedAt(folder, 'node_modules/.package-lock.json')
  const hasTools = folder !== '.' || changedAt('node_modules/esbuild') > 0
  return hasTools && installedAt + 5000 >= changedAt(folder, 'package-lock.json')
}

/** The folder, and those in it that have packages of their own. One that has `installedBy` is installed only by name. */
function withInner(folder) {
  const isWanted = path =>
    existsSync(join(root, path, 'package-lock.json')) &&
    !JSON.parse(readFileSync(join(root, path, 'package.json'))).installedBy
  const inner = readdirSync(join(root, folder)).map(name => join(folder, name))
  return [folder, ...inner.filter(isWanted)]
}

const missing = [...new Set(['.', ...process.argv.slice(2).flatMap(withInner)])].filter(folder => !isInstalled(folder))
// Three at a time, as an install spends much of its time waiting.
await Promise.all(
  Array.from({ length: 3 }, async () => {
    while (missing.length > 0 && !process.exitCode) await run('npm', INSTALL.split(' '), missing.shift())
  }),
)

const sources = ['src', '.tools'].flatMap(folder =>
  readdirSync(join(root, folder), { recursive: true }).map(file => join(folder, file)),
)
const builtAt = changedAt('dist/cjs/package.json')
if (!process.exitCode && [...sources, 'package.json'].some(file => changedAt(file) > builtAt))
  await run(process.execPath, ['.tools/build.mjs'], '.')
