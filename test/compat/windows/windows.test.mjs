import assert from 'node:assert/strict'
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { after, before, test } from 'node:test'
import { gunzipSync, gzipSync } from 'node:zlib'
import { JSON_LINES, messages, range, read, records } from '../../support/app.mjs'
import { assertJob, JOB, JOB_ENVIRONMENT } from '../support.mjs'
import { onDriveC, startWine, stopWine, windowsApp, windowsNode } from './wine.mjs'

const HEAD = `import Logger from 'nlogs'\nconst logger = new Logger(import.meta)\n`
const FILES = {
  'src/svc/job.mjs': HEAD + JOB,
  'src/svc/job.cjs': `const Logger = require('nlogs')\nconst logger = new Logger()\n${JOB}`,
  'src/main.mjs': `${HEAD}import './db/pool.cjs'\nimport '@acme/queue'\nlogger.debug(process.platform)`,
  'src/db/pool.cjs': `const logger = new (require('nlogs'))(module)\nlogger.debug('debug')\nlogger.info('info')`,
  'node_modules/@acme/queue/package.json': '{"name":"@acme/queue","main":"lib/worker.js"}',
  'node_modules/@acme/queue/lib/worker.js': `const logger = new (require('nlogs'))()
    logger.debug('debug')
    logger.info('info')`,
  'flood.mjs': `${HEAD}for (let i = 0; i < 5000; i++) logger.info(i)
    const ending = process.env.ENDING
    if (ending === 'throw') throw new Error('boom')
    if (ending === 'exit') process.exit()
    if (ending === 'kill') process.kill(process.pid)`,
  'late-reader.mjs': `import { spawn } from 'node:child_process'
    const { stdout } = spawn(process.execPath, ['flood.mjs'], { stdio: ['ignore', 'pipe', 'ignore'] })
    stdout.once('readable', () => setTimeout(() => stdout.pipe(process.stdout), 300))`,
  'paced.mjs': `${HEAD}for (let i = 0; i < 600; i++) {
      logger.info(i)
      if (i % 10 === 0) await new Promise(resolve => setTimeout(resolve, 5))
    }
    await Logger.close()`,
}

let cwd
before(async () => {
  await startWine()
  cwd = windowsApp('My Café', FILES)
})
after(stopWine)

async function node(args, env) {
  const { code, stdout, stderr } = await windowsNode(args, { cwd, env: { ...JSON_LINES, ...env } })
  assert.deepEqual([code, stderr], [0, ''])
  return stdout
}

const viewer = (...args) => node(['node_modules\\nlogs\\dist\\cli.js', ...args])
const archivesIn = folder => readdirSync(folder).filter(name => name !== 'app.log')

test('the main job, by import and by require', async () => {
  for (const file of ['src\\svc\\job.mjs', 'src\\svc\\job.cjs'])
    assertJob(await node([file], JOB_ENVIRONMENT), 'svc/job')
})

test('categories have forward slashes and rules match them, however the path is spelt', async () => {
  for (const path of ['src\\main.mjs', 'src/main.mjs', 'c:\\My Café\\src\\main.mjs', 'C:\\MY CAFÉ\\src\\main.mjs']) {
    const logged = records(await node([path], { NLOGS_LEVEL: 'db/*=info', NLOGS_SOURCE: 'true' }))
    assert.deepEqual(
      logged.map(({ message, meta }) => [message, meta.module, meta.category, meta.service]),
      [
        ['info', undefined, 'db/pool', 'shop'],
        ['info', '@acme/queue', 'worker', 'shop'],
        ['win32', undefined, 'main', 'shop'],
      ],
      path,
    )
    assert.match(logged[0].meta.source, /^C:\\My Café\\src\\db\\pool\.cjs:3:8$/i)
  }
})

test('every line reaches the late reader of a pipe, however the process ends', async () => {
  for (const [ENDING, NLOGS_BUFFER] of [['none'], ['exit'], ['throw'], ['kill'], ['exit', 'true'], ['throw', 'true']]) {
    const logged = messages(await node(['late-reader.mjs'], { ENDING, NLOGS_BUFFER }))
    assert.ok(logged.join() === range(5000).join(), `${ENDING}, buffer ${NLOGS_BUFFER}: ${logged.length} lines`)
  }
})

test('a file is rotated and compressed with no line lost, and the viewer reads it back in order', async () => {
  await node(['paced.mjs'], { NLOGS_OUTPUT: 'file:C:\\rotated\\app.log?size=10kb&gzip=true' })
  const folder = onDriveC('rotated')
  const archives = archivesIn(folder).sort()
  assert.ok(archives.length > 3 && archives.every(name => name.endsWith('.log.gz')), archives.join())
  const stored = archives.map(name => gunzipSync(readFileSync(join(folder, name)))).join('') + read(folder, 'app.log')
  assert.equal(messages(stored).join(), range(600).join())
  assert.equal(await viewer('--format', 'json', 'C:\\rotated\\*.gz', 'C:\\rotated\\app.log'), stored)
})

test('old archives are pruned', async () => {
  await node(['paced.mjs'], { NLOGS_OUTPUT: 'file:logs\\app.log?size=10kb&keep=2' })
  assert.equal(archivesIn(join(cwd, 'logs')).length, 2)
})

// Wine's appends from two processes overwrite one another, with or without nlogs, so lines cannot be counted here.
test('two processes compress the archives of one file with no false alarm', async () => {
  const env = { NLOGS_OUTPUT: 'file:C:\\shared\\app.log?size=4kb&gzip=true' }
  await Promise.all([node(['paced.mjs'], env), node(['paced.mjs'], env)])
  const archives = archivesIn(onDriveC('shared'))
  assert.ok(archives.length > 3 && archives.every(name => name.endsWith('.log.gz')), archives.join())
  for (const name of archives) assert.match(String(gunzipSync(readFileSync(onDriveC('shared', name)))), /"message"/)
})

test('the viewer expands wildcards, which no Windows shell does, and reads CRLF', async () => {
  const stdout = await node(['src\\svc\\job.mjs'], JOB_ENVIRONMENT)
  const [started, timer, failure] = stdout.split('\n').map(line => `${line}\r\n`)
  mkdirSync(onDriveC('logs'))
  writeFileSync(onDriveC('logs/a.log.gz'), gzipSync(started))
  writeFileSync(onDriveC('logs/b.log.gz'), gzipSync(timer))
  writeFileSync(onDriveC('logs/c.log'), failure)
  const shown = async (...args) => messages(await viewer('--format', 'json', ...args))

  assert.deepEqual(await shown('C:\\logs\\*.gz'), messages(started + timer))
  assert.deepEqual(await shown('..\\logs\\?.log'), ['boom'])
  assert.deepEqual(await shown('--level', 'error', 'C:/logs/*'), ['boom'])
  assert.match(await viewer('trace', 'id-1', 'C:\\logs\\*'), /db: \d/)
})
