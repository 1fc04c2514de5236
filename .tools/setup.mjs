// Makes a fresh clone ready: installs what is missing, here and in the folders named as arguments, and builds dist/.
import { spawnSync } from 'node:child_process'
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))

const changedAt = path => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0

/** Output goes to stderr, so that `npm start | nlogs` carries log lines only. */
function run(command, args, folder) {
  const shell = command === 'npm' && process.platform === 'win32'
  const { status } = spawnSync(command, args, { cwd: join(root, folder), stdio: ['ignore', 2, 2], shell })
  if (status !== 0) process.exit(status ?? 1)
}

for (const folder of ['.', ...process.argv.slice(2)]) {
  const isInstalled =
    changedAt(join(folder, 'node_modules/.package-lock.json')) >= changedAt(join(folder, 'package-lock.json'))
  // The flag keeps the build tools under NODE_ENV=production.
  if (!isInstalled) run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund'], folder)
}

const sources = readdirSync(join(root, 'src'), { recursive: true }).map(file => join('src', file))
const builtAt = changedAt('dist/cjs/package.json')
if ([...sources, '.tools/build.mjs'].some(file => changedAt(file) > builtAt))
  run(process.execPath, ['.tools/build.mjs'], '.')
