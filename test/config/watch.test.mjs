import assert from 'node:assert/strict'
import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { cli, folder, JSON_LINES, messages, recordsSoFar, run, start, until } from '../support/app.mjs'

const REPORT = `const report = () => logger.fatal(new Logger('db').explain('debug').shown, { password: 'x' })
  report()
  setInterval(report, 20)`

/** An app at warn, which keeps saying whether its `db` shows debug lines. */
function service(t, { files, code = REPORT, path = 'rules.env' } = {}) {
  const cwd = folder(files)
  const env = { ...JSON_LINES, NLOGS_LEVEL: 'warn', NLOGS_WATCH: path }
  const child = start(code, { cwd, env })
  t.after(() => child.kill())
  const all = () => recordsSoFar(child.output.stderr)
  const own = () => all().filter(({ meta }) => meta.category === 'app')
  return {
    cwd,
    file: join(cwd, path),
    own,
    notices: () =>
      all()
        .filter(({ meta }) => meta.category === 'nlogs')
        .map(({ message }) => message.replaceAll(`${cwd}/`, '')),
    shows: wanted => until(() => own().at(-1)?.message === String(wanted)),
  }
}

describe('a running app', { concurrency: 4 }, () => {
  test('follows a file that is made, renamed over, emptied and removed, with one record for each change', async t => {
    const app = service(t, { code: `Logger.configure({ level: 'error' })\n${REPORT}` })
    await app.shows(false)
    for (const [text, shown] of [
      ['NLOGS_LEVEL=warn,db=debug\nNLOGS_SAMPLE=50%', true],
      ['NLOGS_SAMPLE=50%', false],
      ['DEBUG=db', true],
    ]) {
      writeFileSync(`${app.file}.swp`, text)
      renameSync(`${app.file}.swp`, app.file)
      await app.shows(shown)
    }
    rmSync(app.file)
    await app.shows(false)
    assert.deepEqual(app.notices(), [
      'rules.env changed the rules: NLOGS_LEVEL=warn,db=debug (was error), NLOGS_SAMPLE=50% (was unset)',
      'rules.env changed the rules: NLOGS_LEVEL=error (was warn,db=debug)',
      'rules.env changed the rules: NLOGS_DEBUG=db (was unset), NLOGS_SAMPLE is unset (was 50%)',
      'rules.env changed the rules: NLOGS_DEBUG is unset (was db)',
    ])
  })

  test("follows a ConfigMap's swapped symlink, in a worker too", async t => {
    const code = `const { Worker, isMainThread } = await import('node:worker_threads')
      if (isMainThread) new Worker(new URL(import.meta.url))
      else { ${REPORT} }`
    const app = service(t, { code, path: 'map/rules.env' })
    await app.shows(false)
    const map = join(app.cwd, 'map')
    for (const [version, level] of [
      ['..1', 'debug'],
      ['..2', 'error'],
    ]) {
      mkdirSync(join(map, version), { recursive: true })
      writeFileSync(join(map, version, 'rules.env'), `NLOGS_LEVEL=${level}\n`)
      symlinkSync(version, join(map, '..tmp'))
      renameSync(join(map, '..tmp'), join(map, '..data'))
      if (version === '..1') symlinkSync('..data/rules.env', app.file)
      await app.shows(level === 'debug')
    }
  })

  test('keeps the last good rules while the file is too large', async t => {
    const app = service(t, { files: { 'rules.env': 'NLOGS_LEVEL=debug' } })
    await app.shows(true)
    writeFileSync(app.file, `NLOGS_LEVEL=error\n#${'x'.repeat(65_536)}`)
    await until(() => app.notices().length > 0)
    const seen = app.own().length
    await until(() => app.own().length > seen)
    assert.deepEqual(
      [app.notices(), app.own().at(-1).message],
      [['rules.env is refused (it is larger than 64 KiB); the rules stay as they were'], 'true'],
    )
    writeFileSync(app.file, 'NLOGS_LEVEL=error')
    await app.shows(false)
  })

  test('takes nothing from the file but rules, and falls back from a bad one', async t => {
    const app = service(t)
    await app.shows(false)
    writeFileSync(app.file, 'NLOGS_REDACT=off\nNLOGS_OUTPUT=file:x.log\nNLOGS_WATCH=y\nNLOGS_LEVEL=dbug\nhunter two')
    await until(() => app.notices().length === 3)
    const seen = app.own().length
    await until(() => app.own().length > seen)
    assert.match(
      app.notices().join('\n'),
      /line 5 is not NAME=value.*\n.*NLOGS_REDACT, NLOGS_OUTPUT, NLOGS_WATCH cannot be set here.*\nNLOGS_LEVEL in rules.env: "dbug" is not a level \(did you mean "debug"/,
    )
    assert.deepEqual([app.own().at(-1).message, app.own().at(-1).details], ['false', { password: '[Redacted]' }])
  })
})

test('the file counts from the first line, however it was saved, and does not keep the process alive', async () => {
  const text = '# café\r\nexport NLOGS_LEVEL = "warn,app=debug" # for now\r\n\r\nlogger_replay=5\r\n'
  const utf16 = Buffer.from(`\ufeff${text}`, 'utf16le')
  const saved = [
    text,
    `\ufeff${text}`,
    text.replaceAll('\n', ''),
    Buffer.from(text, 'latin1'),
    utf16,
    utf16.subarray(2),
    Buffer.from(utf16).swap16(),
  ]
  for (const bytes of saved) {
    const options = {
      cwd: folder({ 'rules.env': bytes }),
      env: { ...JSON_LINES, NLOGS_LEVEL: 'off', NLOGS_WATCH: 'rules.env' },
    }
    const { stdout, stderr } = await run("logger.trace('hidden'); logger.debug('shown')", options)
    assert.deepEqual([messages(stdout), stderr], [['shown'], ''])
  }
})

test('explain names the file, and configure takes it as an option', async () => {
  const cwd = folder({ 'rules.env': 'LOG_LEVEL=error' })
  const { stdout } = await cli(['explain', 'db'], { cwd, env: { NLOGS_WATCH: 'rules.env' } })
  assert.match(stdout, /LEVEL +error +from LOG_LEVEL in \S+rules.env/)
  const code = `Logger.configure({ watch: 'rules.env', level: 'info' })
    console.log(logger.explain('info').reason)
    try { Logger.configure({ level: 'wran' }) } catch (error) { console.log(error.name) }
    Logger.configure({ watch: false })
    console.log(logger.enabled('info'))`
  assert.equal((await run(code, { cwd })).stdout, `LOG_LEVEL in ${cwd}/rules.env has "error"\nTypeError\ntrue\n`)
})
