import assert from 'node:assert/strict'
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { gunzipSync, gzipSync } from 'node:zlib'
import { folder, JSON_LINES, lines, messages, range, read, run, script, shell, start, until } from '../support/app.mjs'

const LINUX = { skip: process.platform !== 'linux' }
const ARCHIVE = /^app\.\d{4}-\d\d-\d\dT\d\d-\d\d-\d\d\.\d{3}Z-[0-9a-f]{6}\.log(\.gz)?$/
const FS = `const fs = await import('node:fs')\n`
const to = (query = '', more) => ({ ...JSON_LINES, NLOGS_OUTPUT: `file:logs/app.log?${query}`, ...more })
const count = (n, prefix = "''") => `for (let i = 0; i < ${n}; i++) logger.info(${prefix} + i)\n`
const names = cwd => readdirSync(join(cwd, 'logs')).sort()

/** The messages in the archives, oldest first, and then in the live file. */
function everything(cwd) {
  const whole = names(cwd).filter((name, _, all) => !name.endsWith('.tmp') && !all.includes(`${name}.gz`))
  return whole.flatMap(name => {
    const bytes = readFileSync(join(cwd, 'logs', name))
    return messages(String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes))
  })
}

test('a file is JSON, gets its folder, is appended to, and is whole after an exit in the same tick', async () => {
  const cwd = folder()
  for (const NLOGS_BUFFER of ['false', 'true'])
    await run(`logger.info('x'.repeat(100_000)); logger.info('short'); process.exit()`, {
      cwd,
      env: { NLOGS_OUTPUT: 'file:my Logs/a/app.log', NLOGS_BUFFER },
    })
  assert.deepEqual(
    messages(read(cwd, 'my Logs/a/app.log')).map(message => message.length),
    [100_000, 5, 100_000, 5],
  )
})

for (const NLOGS_BUFFER of ['false', 'true']) {
  test(`rotation by size keeps order, and no file passes the limit (buffer ${NLOGS_BUFFER})`, async () => {
    const { cwd } = await run(count(3000), { env: to('size=20kb', { NLOGS_BUFFER }) })
    assert.deepEqual(everything(cwd), range(3000).map(String))
    assert.ok(names(cwd).length > 20 && names(cwd).every(name => name === 'app.log' || ARCHIVE.test(name)))
    for (const name of names(cwd)) assert.ok(statSync(join(cwd, 'logs', name)).size <= 20 * 1024)
  })

  test(`four processes with rotation and gzip leave each line exactly once (buffer ${NLOGS_BUFFER})`, async () => {
    const cwd = folder()
    const results = await Promise.all(
      range(4).map(n => run(count(20_000, `'${n}:'`), { cwd, env: to('size=200kb&gzip=true', { NLOGS_BUFFER }) })),
    )
    assert.deepEqual(
      results.map(({ code, stderr }) => [code, stderr]),
      Array(4).fill([0, '']),
    )
    const all = everything(cwd)
    assert.deepEqual([all.length, new Set(all).size], [80_000, 80_000])
    assert.deepEqual(
      names(cwd).filter(name => !name.endsWith('.gz')),
      ['app.log'],
    )
  })
}

test('SIGKILL amid rotation and compression loses nothing, and the next start tidies up', async () => {
  const cwd = folder()
  const written = []
  for (const round of range(5)) {
    const child = start(
      `${FS}for (let i = 0; ; i++) { logger.info('${round}:' + i); fs.writeSync(1, '.'); if (i % 20 === 0) await new Promise(r => setTimeout(r)) }`,
      { cwd, env: to('size=40kb&gzip=true') },
    )
    await until(() => child.output.stdout)
    await sleep(260 + round * 23)
    child.kill('SIGKILL')
    written.push(...range((await child.done).stdout.length).map(i => `${round}:${i}`))
  }
  await run(`logger.info('last'); await Logger.close()`, { cwd, env: to('size=40kb&gzip=true') })
  const all = everything(cwd)
  const found = new Set(all)
  assert.equal(found.size, all.length)
  assert.deepEqual(
    written.filter(message => !found.has(message)),
    [],
  )
  assert.deepEqual(
    names(cwd).filter(name => !name.endsWith('.gz')),
    ['app.log'],
  )
})

test('a period ends while running, and across a restart', async () => {
  const running = await run(`logger.info('a'); await new Promise(r => setTimeout(r, 1100)); logger.info('b')`, {
    env: to('every=1s'),
  })
  assert.deepEqual([names(running.cwd).length, messages(read(running.cwd, 'logs/app.log'))], [2, ['b']])
  const cwd = folder({ 'logs/app.log': '{"message":"old"}\n' })
  utimesSync(join(cwd, 'logs/app.log'), new Date('2024-05-06T07:08:09Z'), new Date('2024-05-06T07:08:09Z'))
  await run(`logger.info('new')`, { cwd, env: to('every=1d') })
  assert.match(names(cwd)[0], /^app\.2024-05-06T07-08-09/)
  assert.deepEqual(everything(cwd), ['old', 'new'])
})

test('retention counts earlier archives, by number or age, and touches no other file', async () => {
  const archive = day => `logs/app.2024-01-0${day}T00-00-00.000Z-00000${day}.log`
  const strangers = ['app.backup.log', 'app.log.1', 'apple.2024-01-01T00-00-00.000Z-000001.log']
  const files = {
    [`${archive(1)}.gz`]: gzipSync(''),
    [archive(2)]: '',
    [`${archive(3)}.gz`]: gzipSync(''),
    'logs/app.log': `${'x'.repeat(2000)}\n`,
  }
  for (const [keep, expected] of [
    ['2', /^app\.2024-01-03\S+ app\.20\S+$/],
    ['30d', /^app\.(?!2024)\S+$/],
  ]) {
    const cwd = folder({ ...files, ...Object.fromEntries(strangers.map(name => [`logs/${name}`, ''])) })
    await run(`logger.info('x')`, { cwd, env: to(`size=1kb&keep=${keep}`) })
    assert.match(
      names(cwd)
        .filter(name => ARCHIVE.test(name))
        .join(' '),
      expected,
    )
    assert.deepEqual(
      names(cwd).filter(name => !ARCHIVE.test(name)),
      [...strangers, 'app.log'].sort(),
    )
  }
})

test('a file that is moved or deleted, even with its folder, is made again', async () => {
  const { cwd, stderr } = await run(
    `${FS}logger.info('a'); fs.renameSync('logs/app.log', 'one.log')
    await new Promise(r => setTimeout(r, 5))
    logger.info('b'); fs.renameSync('logs/app.log', 'two.log'); Logger.reopen()
    logger.info('c'); fs.rmSync('logs', { recursive: true })
    logger.info('d')`,
    { env: to() },
  )
  assert.deepEqual(
    [['one.log', 'two.log', 'logs/app.log'].map(name => messages(read(cwd, name))), stderr],
    [[['a'], ['b'], ['d']], ''],
  )
})

test('a line after a cut-off one starts on its own line', async () => {
  const { cwd } = await run(`logger.info('whole')`, { cwd: folder({ 'logs/app.log': '{"message":"cut' }), env: to() })
  assert.equal(JSON.parse(lines(read(cwd, 'logs/app.log'))[1]).message, 'whole')
})

test('a read-only folder is named once with its cause, and the lines go to stderr', LINUX, async () => {
  const cwd = folder({ 'logs/.keep': '' })
  chmodSync(join(cwd, 'logs'), 0o555)
  const { stderr, stdout, code } = await run(
    `if (process.getuid() === 0) process.setuid(65534)\nLogger.configure({ onError: error => console.log(error.code) })\n${count(2)}`,
    { cwd, env: to() },
  )
  chmodSync(join(cwd, 'logs'), 0o755)
  assert.match(
    messages(stderr).join('\n'),
    /^file \S+logs\/app\.log cannot be written \(EACCES.*\n0\n1\nfile \S+ lost 2 lines to stderr$/,
  )
  assert.deepEqual([code, stdout], [0, 'EACCES\n'])
})

test('after a full disk, writing resumes by itself with a count', LINUX, async () => {
  const { cwd, stderr } = await run(
    `${FS}fs.mkdirSync('logs'); fs.symlinkSync('/dev/full', 'logs/app.log')\n${count(3)}fs.rmSync('logs/app.log'); logger.info('back')`,
    { env: to() },
  )
  assert.match(
    messages(stderr).join('\n'),
    /^file .*ENOSPC.*\n0\n1\n2\nfile \S+ works again; it lost 3 lines to stderr$/,
  )
  assert.deepEqual(everything(cwd), ['back'])
})

test('a write that is cut short goes whole to stderr', LINUX, async () => {
  const cwd = folder()
  const { stderr } = await shell(`ulimit -f 1; $NODE ${script(count(10, "'日本語'"))}`, { cwd, env: to() })
  const inFile = read(cwd, 'logs/app.log').split('\n').slice(0, -1).join('\n')
  assert.deepEqual(
    [...messages(inFile), ...messages(stderr).filter(message => !message.startsWith('file '))],
    range(10).map(i => `日本語${i}`),
  )
})

test('configuring again keeps open the files that stay, and close releases the rest', LINUX, async () => {
  const { stdout, cwd } = await run(`${FS}
    const open = () => fs.readdirSync('/proc/self/fd').flatMap(fd => { try { return fs.readlinkSync('/proc/self/fd/' + fd).match(/\\w\\.log$/) ?? [] } catch { return [] } }).join()
    Logger.configure({ outputs: 'file:a.log,file:b.log', buffer: true })
    logger.error('1')
    Logger.configure({ outputs: [nlogs.fileOutput('a.log', { size: '1mb' })] })
    await Logger.flush()
    console.log(open())
    logger.info('2')
    await Logger.close()
    console.log(open() || 'none', fs.readFileSync('a.log', 'utf8').split('\\n').length - 1)
    logger.info('3')`)
  assert.deepEqual(
    [stdout, messages(read(cwd, 'a.log')), messages(read(cwd, 'b.log'))],
    ['a.log\nnone 2\n', ['1', '2', '3'], ['1']],
  )
})

test('an error ends the wait of buffered lines, also in a file that does not take it', async () => {
  const { cwd } = await run(`logger.info('a'); logger.error('b'); process.kill(process.pid, 'SIGKILL')`, {
    env: to('levels=info,stdout', { NLOGS_BUFFER: 'true' }),
  })
  assert.deepEqual(everything(cwd), ['a'])
})

test('a path may start with ~, and its parameters with &', async () => {
  const HOME = folder()
  await run(`logger.info('a'); logger.warn('b')`, { env: { HOME, NLOGS_OUTPUT: 'file:~/app.log&level=warn' } })
  assert.deepEqual(messages(read(HOME, 'app.log')), ['b'])
})

test('a file that gets no line is not made', async () => {
  const { cwd } = await run(`logger.info('x')`, { env: to('level=error') })
  assert.equal(existsSync(join(cwd, 'logs')), false)
})
