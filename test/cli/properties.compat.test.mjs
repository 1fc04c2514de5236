// Seeded properties of the viewer's parsers and shortcuts.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import fc from 'fast-check'
import { cli, folder, lines, range, run } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const AT = '2026-03-01T09:30:00.000Z'
const json = JSON.stringify
const words = list => fc.constantFrom(...list.split(' '))

describe('the viewer', { concurrency: 2 }, () => {
  test('gives every value of a record in --format json', async () => {
    const key = words(
      `level severity time timestamp ts msg message event log logger name category service hostname pid source src file line
      fields err error type _type stack stack_trace trace_id traceId reqId trace id meta details v ecs.version _level _msg
      __proto__ constructor stream requestId status`.replace(/\s+/g, ' '),
    )
    const { members } = fc.letrec(tie => ({
      members: fc.array(fc.tuple(key, fc.oneof({ maxDepth: 2 }, words('text text number'), tie('members'))), {
        maxLength: 7,
      }),
    }))
    let count = 0
    // Written by hand, so that keys can repeat. Each value is unlike any other.
    const written = value =>
      Array.isArray(value)
        ? value
            .map(([name, inner]) => `"${name}":${Array.isArray(inner) ? `{${written(inner)}}` : written(inner)}`)
            .join()
        : value === 'text'
          ? `"q${700_000 + count++}"`
          : 700_000 + count++
    const starts = [
      '"level":30,"time":1772357400000,"msg":"a"',
      `"@t":"${AT}","@m":"a"`,
      `"timestamp":"${AT}","level":"info","message":"a","service":"s","category":"c","hostname":"h","pid":1`,
      `"severity":"ERROR","timestamp":"${AT}","jsonPayload":{"message":"a"}`,
      `"__REALTIME_TIMESTAMP":"1772357400000000","MESSAGE":"level=info msg=a"`,
    ]
    const input = fc.sample(members, { seed: 16, numRuns: 2000 }).flatMap((sample, n) => {
      const rest = written([...sample, ['last', 'text']])
      return [
        n % 3 ? `{${starts[n % 5]},${rest}}` : `{${rest},${starts[n % 5]}}`,
        `{"message":"a","meta":{"timestamp":"${AT}","level":"info","category":"c"},"details":{${rest}}}`,
      ]
    })
    const output = lines((await cli(['--format', 'json'], { input: input.join('\n') })).stdout)
    assert.equal(output.length, input.length)
    assert.ok(output.filter(text => text.startsWith('{"message":')).length > input.length * 0.95)
    for (const [n, text] of input.entries()) {
      for (const value of text.match(/(?<![\d])7\d{5}/g))
        assert.ok(output[n].includes(value), `${value} of ${text} in ${output[n]}`)
    }
  })

  test('gives the same lines and notices with its shortcuts as without', async () => {
    const text = fc.oneof(fc.string(), words('timeout TimeOut тайм-аут ÉCHEC a/b "level":"error" 42 Caused 2026'))
    const value = fc.oneof(
      text,
      fc.constantFrom(42, 42.5, 420, '042', '4.2e1', true, [7, 42], { n: 42, level: 'error' }),
    )
    const calls = fc.sample(
      fc.tuple(
        words('debug log info info warn error fatal audit'),
        text,
        fc.dictionary(words('n n name msg reqId'), value, { maxKeys: 2 }),
        fc.option(words('abc123 ABC124 x/1')),
      ),
      { seed: 6, numRuns: 700 },
    )
    const { stdout } = await run(
      `Logger.configure({ level: 'all', customLevels: { audit: 55 }, outputs: ['nlogs', 'flat', 'ecs', 'gcp', 'pino', 'bunyan'].map(json => 'stdout?json=' + json) })
      let time = Date.parse('${AT}')
      Date.now = () => time++
      for (const [n, [level, message, fields, traceId]] of JSON.parse(${json(json(calls))}).entries()) {
        const log = () => logger.child(n % 4 ? 'db' : 'web').at(level)(message, fields, ...(n % 9 ? [] : [new TypeError('boom', { cause: new Error('why') })]))
        traceId ? Logger.run({ traceId }, () => (n % 5 ? log() : Logger.run(log))) : log()
      }`,
    )
    const changes = [
      text => text.replaceAll('i', '\\u0069'),
      text => text.replaceAll('/', '\\/').replace(/:42(?=[,}])/, ':4.2e1'),
      text => text.replace(/:42(?=[,}])/, ' : 42.0'),
      text => `${text.slice(0, -1)},"level":"fatal"}`,
      text => `${text}\r`,
      text => text.slice(0, -9).replace(/\}+$/, ''),
      text => `${text}\ntimeout in plain text`,
      text => `api | ${text}`,
      text => `[\n${text},\n${text}\n]`,
      text => `09:30:00.000 ERROR app          timeout\n${text}\n    at later`,
    ]
    const all = lines(stdout).map((text, n) => (n % 7 ? text : changes[(n / 7) % changes.length](text)))
    const cwd = folder({ a: all.filter((_, n) => n % 11).join('\n'), b: all.filter((_, n) => n % 11 === 0).join('\n') })
    const filters = [
      ...['error', '=info', 'warn,app:db=debug'].map(level => ['-l', level]),
      ...['timeout', 'ТАЙМ-аут', 'échec', 'Caused by: Error: why', 'T09:30:00.01', 'ERROR app:web', 'time.*t in'].map(
        pattern => ['-g', pattern],
      ),
      ...['n=42', 'n>42', 'n=a/b', 'n=true', 'error.name=TypeError', 'level>=error', 'msg=timeout'].map(where => [
        '-w',
        where,
      ]),
      ['-t', 'x/', '-l', 'warn'],
      ['trace', 'abc123'],
    ]
    for (const args of filters) {
      // Shortcuts know only the usual keys, so any rename turns them off.
      const [quick, plain] = await Promise.all(
        [[], ['--fields', 'source=origin']].map(more => cli([...args, ...more, '--format', 'json', 'a', 'b'], { cwd })),
      )
      assert.ok(lines(plain.stdout).length > 0, args.join(' '))
      assert.deepEqual([lines(quick.stdout), quick.stderr], [lines(plain.stdout), plain.stderr], args.join(' '))
    }
  })

  const valid = [
    line('a', { traceId: 'id' }, { n: [1] }),
    json({ log: 'level=info msg="a b"', stream: 'stdout', time: AT }),
    `${AT} stdout P {"level":30,"time":"01/Mar/2026:09:30:00 +0000",`,
    `Mar  1 09:30:00 box app[7]: ts=${AT} level=info msg=a`,
    json({ __REALTIME_TIMESTAMP: '1772357400000000', PRIORITY: '3', MESSAGE: [104, 105] }),
    json({ jsonPayload: { message: 'a' }, resource: { labels: {} }, severity: 'ERROR' }),
    json({ resourceLogs: [{ scopeLogs: [{ logRecords: [{ body: { kvlistValue: { values: [{ key: 'a' }] } } }] }] }] }),
    json({ events: [{ timestamp: 1e12, message: 'a' }], results: [[{ field: 'a' }]] }, null, 1),
    `${AT} ERROR db [id7] a  n={a=[1 "b"]}\n    err: Error: x  code=1\n        at y\n    Caused by: 7`,
    '09:30:00.000 INFO  app          0a1b2c3d a  b=1  app.js:1:2',
  ]

  test('neither fails nor drives the terminal on damaged input of any kind', async () => {
    const piece = fc.oneof(
      words('{ } [ ] " \\ : , = null NaN [] {} 1e999 \x1b[2J \0 \n __proto__'),
      fc.constant('  '),
      fc.string(),
    )
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), piece), { maxLength: 3 })
    const input = fc
      .sample(fc.tuple(fc.constantFrom(...valid), edits), { seed: 3, numRuns: 4000 })
      .map(([start, all]) =>
        all.reduce(
          (text, [at, cut, put]) => text.slice(0, at % text.length) + put + text.slice((at % text.length) + cut) || '-',
          start,
        ),
      )
      .join('\n')
    for (const args of [
      [],
      ['--format', 'json', '--hide', 'n.a'],
      ['stats'],
      ['trace', 'id'],
      ['-g', 'a+', '-w', 'n>1s', '-C', '1'],
    ]) {
      const { stdout, stderr, code } = await cli(args, { input })
      assert.deepEqual(
        [code, lines(stderr).filter(notice => !/left out|ambiguous date/.test(notice))],
        [0, []],
        args.join(' '),
      )
      assert.doesNotMatch(stdout, /[\0-\x08\x0b-\x1f\x7f-\x9f]/)
    }
  })

  test('gets through long runs of any one thing, in each place that it parses', async () => {
    const places = [
      '%',
      '{"level":"info","msg":"a",%}',
      '{"level":"%","time":"%","msg":"a","stack":"%"}',
      'level=info msg=a %',
      `${AT} INFO  app %`,
      `09:30:00.000 INFO  app          a\n    Error: %\n    %`,
      '[\n%',
    ]
    const units = [' ', '{', '{"', '"a":1,', '\\', 'a=', 'a=1 ', '  a=1', '  a="', '  a=[', '1', 'a: ', '\x1b[', '},']
    const input = [
      ...places.flatMap(place => units.map(unit => place.replaceAll('%', unit.repeat(1e5 / unit.length)))),
      ...['{\n', '[\n', '[{"a":\n', '    at x\n', `${AT} stdout P x\n`].map(
        unit => `${valid[8]}\n${unit.repeat(10_000)}`,
      ),
      `[\n${range(30_000)
        .map(() => '{"a":1},')
        .join('\n')}`,
      `end\n${line('the end')}`,
    ].join('\n')
    const { stdout, code } = await cli(['-g', 'the end', '--format', 'json'], { input })
    assert.deepEqual([code, stdout], [0, `${line('the end')}\n`])
  })
})
