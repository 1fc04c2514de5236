import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { folder, JSON_LINES, lines, messages, range, read, run, script, shell, start, until } from '../support/app.mjs'

const COUNT = 20_000
const FLOOD = `for (let i = 0; i < ${COUNT}; i++) logger.info(i, { text: '日本語 😀' })\n`
const ALL = range(COUNT).map(String)
const BUFFERED = { ...JSON_LINES, NLOGS_BUFFER: 'true' }

/** Through a real pipe, whose reader starts late. */
const readLate = (code, env) => shell(`$NODE ${script(code)} | { sleep 0.5; cat; }; exit \${PIPESTATUS[0]}`, { env })

describe('20,000 lines reach a late reader, in order', { concurrency: 3 }, () => {
  for (const [ending, code, status, modes] of [
    ['process.exit()', 'process.exit(3)', 3, [JSON_LINES, BUFFERED]],
    ['a throw', 'throw new Error("boom")', 1, [JSON_LINES, BUFFERED]],
    ['a rejection', 'Promise.reject(new Error("boom"))', 1, [JSON_LINES, BUFFERED]],
    ['a natural end', '', 0, [JSON_LINES, BUFFERED]],
    ['SIGTERM', 'process.kill(process.pid, "SIGTERM"); setInterval(() => {}, 99)', 143, [JSON_LINES]],
    ['SIGKILL', 'process.kill(process.pid, "SIGKILL")', 137, [JSON_LINES]],
  ]) {
    for (const env of modes) {
      test(`after ${ending}${env.NLOGS_BUFFER ? ', buffered' : ''}`, async () => {
        const { stdout, code: exitCode } = await readLate(`import 'node:process'\n${FLOOD}${code}`, env)
        assert.deepEqual([messages(stdout), exitCode], [ALL, status])
      })
    }
  }

  test('after a child process has made the shared pipe non-blocking', async () => {
    const child = `(await import('node:child_process')).execFileSync(process.execPath, ['-e', 'process.stdout; process.kill(process.pid, 9)'], { stdio: 'inherit' })`
    assert.deepEqual(
      messages((await readLate(`try { ${child} } catch {}\n${FLOOD}process.exit()`, JSON_LINES)).stdout),
      ALL,
    )
  })

  test('from a worker, while the main thread is busy and then exits', async () => {
    const code = `
      const { Worker } = await import('node:worker_threads')
      const done = new Int32Array(new SharedArrayBuffer(4))
      new Worker(${JSON.stringify(script(`${FLOOD}const { workerData } = await import('node:worker_threads'); workerData[0] = 1; Atomics.notify(workerData, 0)`))}, { workerData: done })
      Atomics.wait(done, 0, 0)
      process.exit()`
    for (const env of [JSON_LINES, BUFFERED]) assert.deepEqual(messages((await readLate(code, env)).stdout), ALL)
  })
})

test('warn and above go to stderr, unless one stream is chosen; under 2>&1 the order holds', async () => {
  const code = `for (const level of ['info', 'warn', 'debug', 'error', 'log']) logger[level](level)`
  const split = async NLOGS_OUTPUT => {
    const { stdout, stderr } = await run(code, { env: { ...JSON_LINES, NLOGS_OUTPUT } })
    return [stdout, stderr].map(text => messages(text).join())
  }
  assert.deepEqual(await split('console'), ['info,debug,log', 'warn,error'])
  assert.deepEqual(await split('stdout'), ['info,warn,debug,error,log', ''])
  assert.deepEqual(await split('stderr'), ['', 'info,warn,debug,error,log'])
  assert.equal(
    messages((await shell(`$NODE ${script(code)} 2>&1`, { env: BUFFERED })).stdout).join(),
    'info,warn,debug,error,log',
  )
})

for (const NLOGS_OUTPUT of ['console', 'console?blocking=false']) {
  test(`no line is torn beside large console.log writes (${NLOGS_OUTPUT})`, async () => {
    const code = `for (let i = 0; i < 20; i++) { console.log('x'.repeat(200_000)); logger.info('y'.repeat(100_000)); await new Promise(setImmediate) }\nawait Logger.flush()`
    const all = lines((await readLate(code, { ...JSON_LINES, NLOGS_OUTPUT })).stdout)
    assert.equal(all.filter(line => line === 'x'.repeat(200_000)).length, 20)
    assert.equal(all.filter(line => line[0] === '{' && JSON.parse(line).message.length === 100_000).length, 20)
  })
}

test('a write that the app began before the first logger is not cut into', async () => {
  const cwd = folder({ 'main.cjs': `console.log('x'.repeat(500_000))\nnew (require('nlogs'))('app').info('after')` })
  const [first, second] = lines((await shell('$NODE main.cjs | { sleep 0.5; cat; }', { cwd, env: JSON_LINES })).stdout)
  assert.deepEqual([first.length, JSON.parse(second).message], [500_000, 'after'])
})

test('| head -1 ends quietly, and the other outputs carry on', async () => {
  const cwd = folder()
  const code = `process.on('uncaughtException', logger.error)\n${FLOOD}`
  const { stdout, stderr } = await shell(`$NODE ${script(code)} | head -1; echo \${PIPESTATUS[0]}`, {
    cwd,
    env: { NLOGS_OUTPUT: 'console,file:a.log' },
  })
  assert.deepEqual(
    [lines(stdout).length, lines(stdout)[1], stderr, lines(read(cwd, 'a.log')).length],
    [2, '0', '', COUNT],
  )
})

test('a non-blocking console queues within a bound and counts exactly what it drops', async () => {
  const child = start(
    `for (let i = 0; i < 4000; i++) logger.info(i, { pad: 'x'.repeat(10_000) })\nconsole.error('{"message":"done"}')\nawait Logger.flush()`,
    {
      env: { ...JSON_LINES, NLOGS_OUTPUT: 'console?blocking=false' },
      collect: false,
    },
  )
  await until(() => child.output.stderr.includes('done'))
  child.stdout.resume()
  const { stdout, stderr } = await child.done
  const arrived = messages(stdout)
  assert.deepEqual(arrived, range(arrived.length).map(String))
  assert.deepEqual(messages(stderr), [
    'stdout is not being read; lines are dropped until it is',
    'done',
    `stdout works again; it lost ${4000 - arrived.length} lines`,
  ])
})

test('buffered lines leave at the end of the turn, at an error and from exit handlers', async () => {
  const child = start(
    `logger.info('turn'); process.stdin.once('data', () => { logger.info('before'); logger.error('error'); logger.info('lost'); process.kill(process.pid, 'SIGKILL') })`,
    { env: BUFFERED },
  )
  await until(() => child.output.stdout.includes('turn'))
  child.stdin.write('go')
  const { stdout, stderr } = await child.done
  assert.deepEqual([messages(stdout), messages(stderr)], [['turn', 'before'], ['error']])
  assert.deepEqual(
    messages(
      (await run(`logger.info('a'); process.on('exit', () => logger.info('b')); process.exit()`, { env: BUFFERED }))
        .stdout,
    ),
    ['a', 'b'],
  )
})

test("signals end the process as they would without nlogs, and an app's handler still runs", async () => {
  for (const [handler, ending] of [
    ['', [null, 'SIGINT']],
    [`process.once('SIGINT', () => setTimeout(() => process.exit(7), 20))`, [7, null]],
  ]) {
    const child = start(`${handler}\nlogger.info('ready'); setInterval(() => {}, 99)`)
    await until(() => child.output.stdout)
    await sleep(20)
    child.kill('SIGINT')
    const { code, signal } = await child.done
    assert.deepEqual([code, signal], ending)
  }
})

test('a patched write is followed, also when patched late, and via: console uses the methods', async () => {
  const { stdout, stderr } = await run(
    `logger.info('direct')
    const got = []
    process.stdout.write = text => got.push('write ' + JSON.parse(text).message)
    logger.info('a')
    console.info = text => got.push('info ' + JSON.parse(text).message)
    Logger.configure({ outputs: [nlogs.consoleOutput({ via: 'console' })] })
    logger.info('b')
    console.error(got.join())`,
    { env: JSON_LINES },
  )
  assert.deepEqual([messages(stdout), stderr], [['direct'], 'write a,info b\n'])
})

test('a stdout on a full disk is reported once, with a count', { skip: process.platform !== 'linux' }, async () => {
  const { stderr, code } = await shell(`$NODE ${script(`for (let i = 0; i < 3; i++) logger.info(i)`)} > /dev/full`, {
    env: JSON_LINES,
  })
  assert.equal(code, 0)
  assert.match(messages(stderr).join('\n'), /^stdout cannot be written \(ENOSPC.*\nstdout lost 3 lines$/)
})
