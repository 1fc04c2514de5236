// Files as a real machine has them: with permissions, behind links, and as names of descriptors.
import assert from 'node:assert/strict'
import { chmodSync, chownSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { test } from 'node:test'
import { gunzipSync } from 'node:zlib'
import { fileOutput } from 'nlogs'
import { folder, JSON_LINES, messages, ROOT, range, read, run, script, shell, start } from '../support/app.mjs'

const POSIX = { skip: process.platform === 'win32' }
const FS = `const fs = await import('node:fs')\n`
const LINES = `for (let i = 0; i < 20; i++) logger.info('' + i)\nawait Logger.close()\n`
const ALL = range(20).map(String)
const to = (path, query) => ({ ...JSON_LINES, NLOGS_OUTPUT: `file:${path}?${query}` })
const filesIn = (...path) =>
  readdirSync(join(...path))
    .sort()
    .map(name => join(...path, name))
const modeOf = path => (statSync(path).mode & 0o777).toString(8)
const distinct = values => [...new Set(values)]
const everything = (...path) =>
  filesIn(...path).flatMap(file => messages(file.endsWith('.gz') ? String(gunzipSync(readFileSync(file))) : read(file)))

test('a file keeps its mode, owner and group through rotation and gzip, whatever the umask', POSIX, async () => {
  const owner = process.getuid() === 0 ? [1234, 5678] : [process.getuid(), process.getgid()]
  for (const mode of ['600', '664']) {
    const cwd = folder({ 'logs/app.log': '' })
    chmodSync(join(cwd, 'logs/app.log'), mode)
    chownSync(join(cwd, 'logs/app.log'), ...owner)
    await run(`process.umask(0o022)\n${LINES}`, { cwd, env: to('logs/app.log', 'size=1kb&gzip=true') })
    const files = filesIn(cwd, 'logs')
    assert.ok(files.length > 2)
    assert.deepEqual(distinct(files.map(file => [modeOf(file), statSync(file).uid, statSync(file).gid].join())), [
      [mode, ...owner].join(),
    ])
  }
})

test('mode holds for a new file, an existing one and their archives, but not for a pipe', POSIX, async () => {
  for (const files of [{}, { 'logs/app.log': '' }]) {
    const cwd = folder(files)
    const NLOGS_OUTPUT = 'file:logs/app.log?size=1kb&gzip=true&mode=0660'
    await run(`process.umask(0o077)\n${LINES}`, { cwd, env: { NLOGS_OUTPUT } })
    assert.deepEqual([distinct(filesIn(cwd, 'logs').map(modeOf)), everything(cwd, 'logs')], [['660'], ALL])
  }
  const cwd = folder()
  await shell(`mkfifo -m 644 pipe; cat pipe > copy & $NODE ${script(LINES)}; wait`, {
    cwd,
    env: to('pipe', 'mode=600'),
  })
  assert.deepEqual([modeOf(join(cwd, 'pipe')), messages(read(cwd, 'copy'))], ['644', ALL])
})

test('a mode that is not one is refused', () => {
  for (const mode of [600, 644, '888', 'rw', '4755', 0o444, -1, 384.5])
    assert.throws(() => fileOutput('a.log', { mode }), /mode: .* such as '640' or 0o640/, String(mode))
  for (const mode of [0o600, '600', '0640', '0o644']) fileOutput('a.log', { mode })
})

test('a file made again has the last mode seen, and one put there from outside keeps its own', POSIX, async () => {
  const { stdout } = await run(
    `${FS}const step = change => {
      change(); Logger.reopen(); logger.info('x')
      console.log((fs.statSync('app.log').mode & 0o777).toString(8))
    }
    step(() => fs.writeFileSync('app.log', '', { mode: 0o600 }))
    step(() => fs.rmSync('app.log'))
    step(() => { fs.renameSync('app.log', 'app.log.1'); fs.writeFileSync('app.log', ''); fs.chmodSync('app.log', 0o640) })
    step(() => Logger.configure({ outputs: [nlogs.fileOutput('app.log', { mode: 0o660 })] }))`,
    { env: to('app.log', '') },
  )
  assert.equal(stdout, '600\n600\n640\n660\n')
})

test('a link stays, and its target is rotated, even one that is yet to be made', POSIX, async () => {
  for (const files of [{ 'volume/real.log': '' }, {}]) {
    const cwd = folder({ 'releases/1/.keep': '', ...files })
    symlinkSync('releases/1', join(cwd, 'current'))
    symlinkSync('volume/real.log', join(cwd, 'shared.log'))
    symlinkSync('../../shared.log', join(cwd, 'releases/1/app.log'))
    const { stderr } = await run(LINES, { cwd, env: to('current/app.log', 'size=1kb&gzip=true') })
    assert.ok(lstatSync(join(cwd, 'current/app.log')).isSymbolicLink())
    assert.deepEqual([stderr, everything(cwd, 'volume')], ['', ALL])
    assert.deepEqual(readdirSync(join(cwd, 'current')).sort(), ['.keep', 'app.log'])
    assert.match(readdirSync(join(cwd, 'volume')).sort().join(' '), /^(real\.\S+\.log\.gz )+real\.log$/)
  }
})

test('the name of a descriptor is written to that descriptor, a socket too', POSIX, async () => {
  const cwd = folder()
  symlinkSync('/dev/stdout', join(cwd, 'app.log'))
  for (const [path, fd, NLOGS_BUFFER] of [
    ['/dev/stdout', 1, 'false'],
    ['/dev/stderr', 2, 'true'],
    ['app.log', 1, 'false'],
    ['/dev/fd/3', 3, 'true'],
  ]) {
    const env = { NLOGS_OUTPUT: `file:${path}`, NLOGS_BUFFER }
    const child = start(LINES, { cwd, env, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] })
    const [third, { stdout, stderr }] = await Promise.all([text(child.stdio[3]), child.done])
    assert.deepEqual(
      [stdout, stderr, third].map(messages),
      [1, 2, 3].map(n => (n === fd ? ALL : [])),
    )
  }
})

test('the file behind a redirected stdout is never rotated, and a closed descriptor is reported', POSIX, async () => {
  const cwd = folder({ 'logs/out.log': '' })
  await shell(`$NODE ${script(LINES)} > logs/out.log`, { cwd, env: to('/dev/stdout', 'size=1kb&keep=1') })
  assert.deepEqual([readdirSync(join(cwd, 'logs')), everything(cwd, 'logs')], [['out.log'], ALL])
  const { stderr } = await run(`logger.info('kept')`, { env: to('/dev/fd/900', '') })
  assert.match(messages(stderr).join('\n'), /^file \/dev\/fd\/900 cannot be written.*\nkept\n/)
})

function permitted(cwd, path) {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission') ? '--permission' : '--experimental-permission'
  const reads = [join(ROOT, '*'), join(cwd, '../*')].map(folder => `--allow-fs-read=${folder}`)
  return [flag, '--no-warnings', ...reads, `--allow-fs-write=${join(cwd, path)}`]
}

test("under Node's permission model, archives are compressed and modes set", POSIX, async () => {
  const cwd = folder({ 'logs/app.log': '' })
  const env = to('logs/app.log', 'size=1kb&gzip=true&mode=660')
  const { stderr } = await run(LINES, { cwd, env, nodeArgs: permitted(cwd, 'logs/*') })
  const files = filesIn(cwd, 'logs')
  assert.deepEqual([stderr, everything(cwd, 'logs'), distinct(files.map(modeOf))], ['', ALL, ['660']])
  assert.ok(files.length > 2 && files.slice(0, -1).every(file => file.endsWith('.gz')))
})

test("under Node's permission model, a grant for the file alone is enough", async () => {
  const cwd = folder({ 'logs/.keep': '' })
  const { stderr } = await run(LINES, { cwd, env: to('logs/app.log', ''), nodeArgs: permitted(cwd, 'logs/app.log') })
  assert.deepEqual([stderr, messages(read(cwd, 'logs/app.log'))], ['', ALL])
})

test('a worker writes to the descriptor, and with via=console to the stdout that its parent reads', async () => {
  const cwd = folder()
  const worker = JSON.stringify(script(`logger.info('from the worker')`, cwd))
  const code = `const { Worker } = await import('node:worker_threads')
    new Worker(${worker}, { stdout: true }).stdout.pipe(process.stderr)`
  const where = async NLOGS_OUTPUT => {
    const { stdout, stderr } = await run(code, { cwd, env: { ...JSON_LINES, NLOGS_OUTPUT } })
    return [stdout, stderr].map(messages)
  }
  assert.deepEqual(await where('console'), [['from the worker'], []])
  assert.deepEqual(await where('console?via=console'), [[], ['from the worker']])
})
