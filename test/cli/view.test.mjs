import assert from 'node:assert/strict'
import { appendFileSync, renameSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import {
  CLI,
  cli,
  folder,
  JSON_LINES,
  launch,
  lines,
  messages,
  ROOT,
  range,
  read,
  records,
  run,
  script,
  shell,
  until,
} from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const asJson = (input, ...args) => cli(['--format', 'json', ...args], { input })

describe('the viewer', { concurrency: 2 }, () => {
  // test/logs holds what each released format looks like. Its files never change; a new format adds one.
  test('every shape of format 1 opens whole', async () => {
    const stored = read(ROOT, 'test/logs/format-1.jsonl')
    const own = records(stored).filter(({ meta }) => meta)
    assert.deepEqual(
      records((await asJson(stored)).stdout),
      own.flatMap(record => Array(6).fill(record)),
    )
  })

  test('it shows a log as the library would have, in each format', async () => {
    const formats = ['dark', 'light', 'string', 'json']
    const { cwd } = await run(
      `Logger.configure({ source: true, outputs: ${JSON.stringify(formats)}.map(formatter => nlogs.fileOutput(formatter, { formatter })) })
      logger.info('a', { n: 1, '__proto__x': [null] }); Logger.run(() => logger.child('db').error(new Error('boom', { cause: 1 })))`,
    )
    for (const format of formats)
      assert.equal((await cli(['--format', format, 'json'], { cwd })).stdout, read(cwd, format))
    assert.match((await cli(['json'], { cwd, env: { FORCE_COLOR: '1' } })).stdout, /\x1b\[/)
  })

  test('it reads pino, bunyan and winston', async () => {
    const { stdout } = await run(`
      const [pino, bunyan, winston] = await Promise.all(['pino', 'bunyan', 'winston'].map(async name => (await import(name)).default))
      const err = new TypeError('boom')
      pino({ name: 'p' }, pino.destination({ sync: true })).error({ err, a: 1 }, 'failed')
      bunyan.createLogger({ name: 'b', serializers: bunyan.stdSerializers }).error({ err, a: 1 }, 'failed')
      const { combine, timestamp, json } = winston.format
      winston.createLogger({ format: combine(timestamp(), json()), defaultMeta: { service: 'w' }, transports: [new winston.transports.Console()] }).error('failed', { stack: err.stack, a: 1 })
      winston.createLogger({ level: 'silly', transports: [new winston.transports.Console()] }).http('bare')`)
    const all = records((await asJson(stdout)).stdout)
    assert.deepEqual(all.pop().meta.level, 'http')
    assert.deepEqual(
      all.map(({ message, meta, details: { error, ...rest } }) => [
        message,
        meta.level,
        meta.category,
        error.name,
        rest,
        Date.now() - Date.parse(meta.timestamp) < 120_000,
      ]),
      ['p', 'b', 'w'].map(name => ['failed', 'error', name, 'TypeError', { a: 1 }, true]),
    )
  })

  test('renamed keys are read through NLOGS_FIELDS or --fields', async () => {
    const NLOGS_FIELDS = 'message=text,level=sev,timestamp=at,details=ctx,-pid'
    const { stdout } = await run(`logger.warn('hi', { a: 1 })`, {
      env: { NLOGS_FIELDS, NLOGS_OUTPUT: 'stdout?json=nlogs,stdout?json=flat,stdout?json=pino,stdout?json=ecs' },
    })
    for (const result of [
      await asJson(stdout, '--fields', NLOGS_FIELDS),
      await cli(['--format', 'json'], { input: stdout, env: { NLOGS_FIELDS } }),
    ]) {
      assert.deepEqual(
        records(result.stdout).map(({ message, meta, details }) => [message, meta.level, meta.category, details]),
        Array(4).fill(['hi', 'warn', 'app', { a: 1 }]),
      )
    }
    assert.match((await asJson(stdout)).stderr, /no log records in 4 lines: .*--fields/)
  })

  test('other lines pass through in order, unless it is strict or filters', async () => {
    const mixed = ['plain text', line('a'), 'null', '42', '[1]', '{"other":"json"}', line('b'), '{"message":"cut']
    assert.deepEqual(lines((await asJson(mixed.join('\n'))).stdout), mixed)
    for (const flags of [['--strict'], ['--level', 'trace']])
      assert.deepEqual(messages((await asJson(mixed.join('\n'), ...flags)).stdout), ['a', 'b'])
    assert.match(
      (await cli([], { input: 'plain\n' })).stderr,
      /^nlogs: no log records in 1 line: .*NLOGS_FORMATTER=json\n$/,
    )
  })

  test('filters', async () => {
    const recent = new Date(Date.now() - 60_000).toISOString()
    const input = [
      line('a', { level: 'debug', category: 'db', traceId: 'abc123' }, { userId: 42, durationMs: 90 }),
      line(
        'b timeout',
        { level: 'warn', category: 'db:pool', traceId: 'inner', timestamp: '2026-03-02T00:00:00.000Z' },
        { userId: '42', _traceIds: ['abc123'] },
      ),
      line(
        'c',
        { level: 'fatal', category: 'pool', module: 'pg', timestamp: recent },
        { durationMs: 1000, tags: ['x[0]'], why: 'Timeout' },
      ),
      line('d', { level: 'audit', category: 'web' }, { 'a.b': null }),
    ].join('\n')
    for (const [args, expected] of [
      ['--level warn', 'bcd'],
      ['-l =debug', 'ad'],
      ['--level error,db=debug,web=off', 'abc'],
      ['--category db,-db:pool', 'a'],
      ['--category -db', 'cd'],
      ['-c pg', 'c'],
      ['--trace ABC', 'ab'],
      ['--since 15m', 'c'],
      ['--since 2026-03-01T12:00Z --until 2026-03-03', 'b'],
      ['--where details.userId=42', 'ab'],
      ['--where userId!=42', 'cd'],
      ['--where details.durationMs>250', 'c'],
      ['-w durationMs>=90 -w durationMs<=90', 'a'],
      ['-w meta.level=audit -w details.a.b=null', 'd'],
      ['-w level>=warn', 'bc'],
      ['-w tags=x[0]', 'c'],
      ['-w constructor.name=Object', ''],
      ['--grep timeout', 'bc'],
      ['--grep ^(a|d)$', 'ad'],
      ['--grep x[0', 'c'],
    ]) {
      assert.equal(
        messages((await asJson(input, ...args.split(' '))).stdout)
          .map(message => message[0])
          .join(''),
        expected,
        args,
      )
    }
  })

  test('files are merged by time, plain or gzip, and a foreign line stays after its record', async () => {
    const numbered = step =>
      range(3000)
        .filter(n => n % 3 === step)
        .map(
          n => `${line(String(n), { timestamp: new Date(n).toISOString() })}\n${n === 4 ? '{"message":"4+"}\n' : ''}`,
        )
        .join('')
    const cwd = folder({ 'a.log': numbered(0), 'b.log.gz': gzipSync(numbered(1)) })
    const { stdout } = await cli(['--format=json', 'a.log', '-', 'b.log.gz'], { cwd, input: numbered(2) })
    assert.deepEqual(messages(stdout), range(3000).map(String).toSpliced(5, 0, '4+'))
  })

  const clean = range(700).map(n => line(`é 😀 ${n}`))
  const text = `${clean.join('\n')}\n`
  for (const [name, bytes] of Object.entries({
    'a byte-order mark': `\ufeff${text}`,
    'UTF-16 from PowerShell': Buffer.from(`\ufeff${clean.join('\r\n')}\r\n`, 'utf16le'),
    'UTF-16, big-endian': Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'gzipped UTF-16': gzipSync(Buffer.from(text, 'utf16le')),
    'CRLF and blank lines': `\r\n${clean.join('\r\n \r\n')}`,
    'gzips joined, and padded with zeros': Buffer.concat([
      gzipSync(text.slice(0, 99)),
      gzipSync(text.slice(99)),
      Buffer.alloc(40_000),
    ]),
    'docker compose prefixes': clean.map(json => `\x1b[36mshop-1  | \x1b[0m${json}`).join('\n'),
    'kubectl prefixes': clean.map(json => `[pod/shop-5d/app] 2026-03-01T09:30:00.123456789Z ${json}`).join('\n'),
    "Docker's own files": clean.map(json => JSON.stringify({ log: `${json}\n`, stream: 'stdout' })).join('\n'),
  })) {
    test(`${name}: the same records as a clean file`, async () => {
      for (const { stdout, stderr } of [
        await asJson(bytes),
        await cli(['--format', 'json', 'a'], { cwd: folder({ a: bytes }) }),
      ])
        assert.deepEqual([stdout, stderr], [text, ''])
    })
  }

  test('a gzip that is cut off gives what it has, with a notice', async () => {
    const { stdout, stderr, code } = await asJson(gzipSync(text).subarray(0, -8))
    assert.deepEqual([stdout, code], [text, 1])
    assert.match(stderr, /stopped after line 700: unexpected end/)
  })

  test("other loggers' 64-bit numbers keep their digits", async () => {
    const input =
      '{"level":30,"time":1,"msg":"a \\" :1234567890123456789","id":1234567890123456789,"f":0.12345678901234567890}'
    const [{ message, details }] = records((await asJson(input, '-w', 'id=1234567890123456789')).stdout)
    assert.deepEqual(
      [message, details.id, typeof details.f],
      ['a " :1234567890123456789', '1234567890123456789', 'number'],
    )
  })

  test('bytes that are not UTF-8 get a notice, and a logged U+FFFD does not', async () => {
    const { stdout, stderr } = await asJson(Buffer.from(`${line('café')},`, 'latin1'))
    assert.deepEqual(messages(stdout), ['caf\ufffd'])
    assert.match(stderr, /not UTF-8/)
    assert.equal((await asJson(stdout)).stderr, '')
  })

  test('a huge or absurdly deep line gets a notice, and the rest is read', async () => {
    const { stdout, stderr } = await asJson(
      [line('a'), line('x'.repeat(17 * 2 ** 20)), `{"a":${'['.repeat(2e6)}`, line('['.repeat(5000)), line('b')].join(
        '\n',
      ),
    )
    assert.deepEqual(
      messages(stdout).map(message => message[0]),
      ['a', '[', 'b'],
    )
    assert.match(stderr, /line 2: .*16 MiB.*\n.*line 3: .*nested/)
  })

  test('-f follows appends, a rename and a truncation', async t => {
    const cwd = folder({ 'app.log': `${line('0')}\n` })
    const path = join(cwd, 'app.log')
    const viewer = launch(process.execPath, [CLI, '-f', '--format', 'json', 'app.log'], { cwd })
    t.after(() => viewer.kill())
    const steps = [
      () => appendFileSync(path, `${line('1')}\n${line('2').slice(0, 9)}`),
      () => appendFileSync(path, `${line('2').slice(9)}\n`),
      () => renameSync(path, `${path}.1`) ?? writeFileSync(path, `${line('3', {}, { pad: 'longer' })}\n`),
      () => truncateSync(path) ?? appendFileSync(path, `${line('4')}\n`),
    ]
    for (const [n, step] of [...steps, () => {}].entries()) {
      await until(() => lines(viewer.output.stdout).length > n)
      step()
    }
    assert.deepEqual(messages(viewer.output.stdout), ['0', '1', '2', '3', '4'])
  })

  test('-f misses no line when rotations outrun it', async t => {
    const cwd = folder({ 'app.log': `${line('start')}\n`, 'idle.log': '' })
    const viewer = launch(process.execPath, [CLI, '-f', '--format', 'json', 'app.log', 'idle.log'], { cwd })
    t.after(() => viewer.kill())
    await until(() => viewer.output.stdout)
    await run(`for (let n = 0; n < 5000; n++) logger.info(n)`, {
      cwd,
      env: { NLOGS_OUTPUT: 'file:app.log?size=10kb&gzip=true' },
    })
    await until(() => viewer.output.stdout.includes('"4999"') && viewer.output.stdout.endsWith('\n'))
    assert.deepEqual(messages(viewer.output.stdout), ['start', ...range(5000).map(String)])
  })

  test('--help, --version, and one line for each mistake', async () => {
    assert.match((await cli(['--help'])).stdout, /Examples\n/)
    assert.equal((await cli(['--version'])).stdout, `${JSON.parse(read(ROOT, 'package.json')).version}\n`)
    for (const [args, expected, status] of [
      ['--levle warn', /--levle is not an option \(did you mean --level\?\)/, 2],
      ['--level', /--level needs a value/, 2],
      ['--level wran', /"wran".*"warn"/, 2],
      ['--since yesterday', /--since: "yesterday"/, 2],
      ['--where userId', /--where/, 2],
      ['--format xml', /--format/, 2],
      ['trace', /needs an id/, 2],
      ['missing.log', /cannot read missing.log: no such file/, 1],
      ['.', /it is a folder/, 1],
    ]) {
      const { stdout, stderr, code } = await cli(args.split(' '))
      assert.deepEqual([stdout, lines(stderr).length, code], ['', 1, status])
      assert.match(stderr, expected)
    }
  })

  test('it is quiet on | head', async () => {
    const { stdout, stderr } = await shell(`$NODE ${CLI} a | head -1; echo \${PIPESTATUS[0]}`, {
      cwd: folder({ a: `${line('x')}\n`.repeat(50_000) }),
    })
    assert.deepEqual([lines(stdout)[1], stderr], ['0', ''])
  })

  test("on a pipe the first Ctrl-C still shows the app's last lines, and the second quits", async () => {
    const app = script(
      `process.on('SIGINT', () => setTimeout(() => { logger.info('goodbye'); process.exit() }, 100)); logger.info('up'); setInterval(() => {}, 99)`,
    )
    const pipeline = launch('bash', ['-c', `${process.execPath} ${app} | ${process.execPath} ${CLI}`], {
      detached: true,
      env: JSON_LINES,
    })
    await until(() => pipeline.output.stdout)
    process.kill(-pipeline.pid, 'SIGINT')
    assert.match((await pipeline.done).stdout, /goodbye/)

    for (const [args, presses] of [
      [[], 2],
      [['-f', 'a'], 1],
    ]) {
      const viewer = launch(process.execPath, [CLI, ...args], { cwd: folder({ a: `${line('x')}\n` }) })
      viewer.stdin.write(`${line('x')}\n`)
      await until(() => viewer.output.stdout)
      for (const _ of range(presses)) {
        assert.equal(viewer.signalCode, null)
        viewer.kill('SIGINT')
        await sleep(200)
      }
      assert.equal((await viewer.done).signal, 'SIGINT')
    }
  })
})
