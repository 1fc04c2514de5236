// Finding lines: filters and their notices, context, the last lines, and choosing fields.
import assert from 'node:assert/strict'
import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { setTimeout as sleep } from 'node:timers/promises'
import { gzipSync } from 'node:zlib'
import { CLI, cli, folder, launch, lines, messages, range, records, until } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const json = JSON.stringify
const asJson = (input, ...args) => cli(['--format', 'json', ...args], { input: input.join('\n'), env: { TZ: 'UTC' } })
const numbered = (count, level = () => 'info') =>
  range(count).map(n => `${line(String(n), { level: level(n), timestamp: new Date(1e12 + n).toISOString() })}\n`)

describe('the viewer', { concurrency: 2 }, () => {
  test('--grep finds a crash in plain text, unless it is strict', async () => {
    const input = [line('a'), 'FATAL ERROR: heap out of memory', 'other']
    const { stdout, stderr } = await asJson(input, '-g', 'out of MEMORY')
    assert.deepEqual([stdout, stderr], [`${input[1]}\n`, ''])
    assert.equal((await asJson(input, '-g', 'memory', '--strict')).stdout, '')
  })

  test('a filter says for each file how many lines it could not judge, and why', async () => {
    const cwd = folder({
      'whole.log': numbered(50).join(''),
      'mixed.log': [
        ...numbered(9),
        'crash\n',
        ...numbered(9),
        '{"level":"warn","msg":"a"}\n{"time":1e12,"msg":"b"}',
      ].join(''),
      'text.log': 'one\ntwo\n',
    })
    const { stderr, code } = await cli(['-l', 'warn', '--since', '2000-01-01', 'whole.log', 'mixed.log', 'text.log'], {
      cwd,
    })
    assert.deepEqual(
      [code, ...lines(stderr)],
      [
        0,
        'nlogs: left out 3 lines of mixed.log that could not be judged: 1 with no record, 1 with no time, 1 with no level',
        'nlogs: left out 2 lines of text.log that could not be judged: no log records; they are plain text; run the app with NLOGS_FORMATTER=json',
      ],
    )
  })

  test('--where takes keys as the file has them, and durations', async () => {
    const err = { type: 'Error', message: 'no', stack: 'Error: no', code: 'E42' }
    const input = [
      json({ level: 50, time: 1e12, name: 'api', err, durationMs: 2500, msg: 'a' }),
      json({ level: 30, time: 2e12, pid: 1, hostname: 'h', msg: 'b', category: 'c', service: 's', durationMs: 1999 }),
      'level=warn msg=c took=1m30s wait_s=3',
      json({ logStreamName: 'web/1', timestamp: 1e12, message: line('d', { level: 'fatal' }) }),
    ]
    for (const [where, expected] of Object.entries({
      'level>=50': 'ad',
      'err.code=E42': 'a',
      'name=api': 'a',
      'msg=b': 'b',
      'time>1500000000000': 'b',
      'durationMs>2s': 'a',
      'took>=90s': 'c',
      'wait_s>2500ms': 'c',
      'logStreamName=web/1': 'd',
    }))
      assert.equal(messages((await asJson(input, '-w', where)).stdout).join(''), expected, where)
  })

  test('a time of day is the last that has come', async () => {
    const ago = minutes => new Date(Date.now() - minutes * 60_000).toISOString()
    const input = [line('old', { timestamp: ago(25 * 60) }), line('recent', { timestamp: ago(30) })]
    const clock = minutes => ago(minutes).slice(11, 16)
    for (const args of [
      ['--since', clock(-60)],
      ['--since', clock(60), '--until', clock(-60)],
    ])
      assert.deepEqual(messages((await asJson(input, ...args)).stdout), ['recent'], args.join(' '))
  })

  test('a line of the dark format is judged by its time of day, and has no date', async () => {
    const input = ['09:00', '10:00'].map(clock => `${clock}:00.000 INFO  app          at ${clock}`)
    assert.deepEqual(
      records((await asJson(input, '--since', '09:30')).stdout).map(({ meta }) => meta.timestamp),
      ['10:00:00.000'],
    )
    assert.match((await asJson(input, '--since', '15m')).stderr, /left out 2 lines .*: no date\n/)
  })

  test('a pattern that would backtrack for hours ends at once where its plain text is not, or starts with .*', async () => {
    const input = [line(`${'word'.repeat(30)}!`), line(`${'x'.repeat(2e6)}\ntimeout`)]
    assert.equal((await asJson(input.slice(0, 1), '-g', '(\\w+\\s?)+timeout')).code, 0)
    assert.equal(lines((await asJson(input, '-g', '.*timeout')).stdout).length, 1)
  })

  test('one Ctrl-C ends a pattern that does backtrack, on a pipe too', async t => {
    const viewer = launch(process.execPath, [CLI, '-g', '^(\\w+\\s?)+$'])
    t.after(() => viewer.kill('SIGKILL'))
    viewer.stdin.write('ready\n')
    await until(() => viewer.output.stdout)
    viewer.stdin.write(`${'word'.repeat(30)}!\n`)
    // One that comes before the line is read is the first Ctrl-C of a pipeline.
    await until(async () => !viewer.kill('SIGINT') || sleep(500))
    assert.equal(viewer.signalCode, 'SIGINT')
  })

  test('-A, -B and -C show the lines around each match, records or not', async () => {
    const input = numbered(12, n => (n === 3 || n === 4 || n === 10 ? 'error' : 'info')).map(text => text.trim())
    for (const [args, expected] of [
      ['-A1', '3 4 5 10 11'],
      ['-B2', '1 2 3 4 8 9 10'],
      ['-C 1 -A 0', '2 3 4 9 10'],
    ])
      assert.equal(messages((await asJson(input, '-l', 'error', ...args.split(' '))).stdout).join(' '), expected)
    const { stdout, stderr } = await cli(['-l', 'error', '-A', '1'], {
      input: input.toSpliced(5, 0, 'crash').join('\n'),
    })
    assert.deepEqual(
      [lines(stdout).map(text => text.split(' ').at(-1)), stderr],
      [['3', '4', 'crash', '--', '10', '11'], ''],
    )
  })

  test('-n gives the last lines that pass, of one file or of several, and reads only the end', async () => {
    const all = numbered(9000, n => (n % 2000 === 0 ? 'error' : 'info'))
    const cwd = folder({
      'a.log': `no record\n${all.join('')}`,
      'odd.log': all.filter((_, n) => n % 2).join(''),
      'even.gz': gzipSync(all.filter((_, n) => n % 2 === 0).join('')),
      'a.json': json(records(all.join('')), null, 2),
    })
    for (const [args, expected, stderr = ''] of [
      ['-n 2 --strict a.log', [8998, 8999]],
      ['-n 2 -l error a.log', [6000, 8000]],
      ['-n 9 -l error a.log', [0, 2000, 4000, 6000, 8000], /left out 1 line/],
      ['-n 3 odd.log even.gz', [8997, 8998, 8999]],
      ['-n 2 a.json', [8998, 8999]],
      ['-n 0 a.log', []],
    ]) {
      const result = await cli(['--format', 'json', ...args.split(' ')], { cwd })
      assert.deepEqual(messages(result.stdout), expected.map(String), args)
      assert.match(result.stderr, stderr || /^$/, args)
    }
  })

  test('-n with -f starts at the last lines, and a filter reports without an end', async t => {
    const cwd = folder({ 'a.log': `${numbered(3000).join('')}crash\n` })
    const viewer = launch(process.execPath, [CLI, '-f', '-n', '2', '-l', 'info', '--format', 'json', 'a.log'], { cwd })
    t.after(() => viewer.kill())
    await until(() => viewer.output.stderr.includes('left out 1 line of a.log'))
    appendFileSync(join(cwd, 'a.log'), numbered(3).join(''))
    await until(() => lines(viewer.output.stdout).length >= 5)
    assert.deepEqual(messages(viewer.output.stdout), ['2998', '2999', '0', '1', '2'])
  })

  test('a record of a text format does not wait for the next line of a pipe', async t => {
    const viewer = launch(process.execPath, [CLI])
    t.after(() => viewer.kill())
    viewer.stdin.write('09:30:00.000 INFO  app          ready\n')
    assert.match(await until(() => viewer.output.stdout), /ready/)
  })

  test('--hide and --only choose fields after the filter has seen them', async () => {
    const input = [line('a', {}, { user: { id: 1, name: 'Ann' }, items: [{ sku: 'x', n: 2 }], 'a.b': 1, total: 9 })]
    const [hidden] = records(
      (await asJson(input, '--hide', 'user.name,items.n,a', '--hide', 'details.total,pid', '-w', 'total=9')).stdout,
    )
    assert.deepEqual([hidden.details, hidden.meta.pid], [{ user: { id: 1 }, items: [{ sku: 'x' }] }, undefined])
    assert.match((await cli(['--only', 'user.id,total'], { input: input[0] })).stdout, / a {2}user=\{id=1\} total=9\n$/)
  })

  test('--raw gives the lines as the file has them', async () => {
    const input = ['api  | { "level": 50, "msg": "a", "n": 1.0 }', 'level=info msg=b', '\x1b[31mcrash\x1b[0m']
    assert.deepEqual(lines((await asJson(input, '--raw')).stdout), input)
    assert.deepEqual(lines((await asJson(input, '--raw', '-l', 'error')).stdout), input.slice(0, 1))
  })

  test('one line for each mistake in these flags', async () => {
    for (const [args, expected] of [
      ['-n ten', /-n: "ten" is not a number of lines/],
      ['--raw --hide a', /--raw/],
      ['stats -C 1', /do not work with stats/],
    ]) {
      const { stderr, code } = await cli(args.split(' '))
      assert.deepEqual([lines(stderr).length, code], [1, 2])
      assert.match(stderr, expected)
    }
  })
})
