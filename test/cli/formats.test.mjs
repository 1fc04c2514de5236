// What the viewer reads: prefixes, envelopes, documents, logfmt, our text formats, and other loggers' fields.
import assert from 'node:assert/strict'
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { JsonLogsSerializer } from '@opentelemetry/otlp-transformer'
import { resourceFromAttributes } from '@opentelemetry/resources'
import { cli, folder, lines, messages, range, read, records, run } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const AT = '2026-03-01T09:30:00.000Z'
const MS = Date.parse(AT)
const env = { TZ: 'UTC' }
const json = JSON.stringify
const asJson = (input, ...args) => cli(['--format', 'json', ...args], { input: [input].flat().join('\n'), env })
const brief = ({ message, meta }) => [meta.timestamp, meta.level, meta.service, message]
const bare = json({ level: 'warn', message: 'slow' })

describe('the viewer reads', { concurrency: 2 }, () => {
  test('a record after any prefix, which gives the service and the time that the record lacks', async () => {
    const prefixes = [
      ['3|billing  | ', 'billing', null],
      ['3|billing  | 2026-03-01T09:30:00: ', 'billing', AT],
      ['\x1b[32mbilling-2  |\x1b[0m ', 'billing-2', null],
      ['@mall/billing:start: ', '@mall/billing:start', null],
      ['[billing] ', 'billing', null],
      ['[pod/billing-7f/app] 2026-03-01T09:30:00.000123456Z ', 'pod/billing-7f/app', AT],
      ['billing-7f app ', 'billing-7f app', null],
      ['2026-03-01T10:30:00+0100 web-1 billing[812]: ', 'billing', AT],
      ['2026-03-01T09:30:00.000000+00:00 app[web.1]: ', 'app[web.1]', AT],
      ['2026-03-01T09:30:00.000000+00:00 ecs/billing/0f3a ', 'ecs/billing/0f3a', AT],
    ]
    for (const record of [bare, 'level=warn msg=slow']) {
      const { stdout, stderr } = await asJson(prefixes.map(([prefix]) => prefix + record))
      assert.deepEqual(
        records(stdout).map(brief),
        prefixes.map(([, service, time]) => [time, 'warn', service, 'slow']),
      )
      assert.equal(stderr, '')
    }
    const ours = await asJson(prefixes.map(([prefix]) => prefix + line('a')))
    assert.deepEqual(records(ours.stdout).map(brief), Array(prefixes.length).fill([AT, 'info', 'shop', 'a']))
  })

  test('a sentence before a record without losing it', async () => {
    const { stdout } = await asJson([`could not send this one: ${bare}`, 'request body {"message":"hi"}'])
    assert.equal(JSON.parse(lines(stdout)[0]).details._prefix, 'could not send this one:')
    assert.equal(lines(stdout)[1], 'request body {"message":"hi"}')
  })

  test('the envelopes of runtimes and stores', async () => {
    const journal = { __REALTIME_TIMESTAMP: `${MS}000`, _SYSTEMD_UNIT: 'billing.service' }
    const google = { timestamp: AT, resource: { labels: { service_name: 'billing' } }, insertId: 'k7' }
    const { stdout } = await asJson([
      json({ log: `${bare}\n`, stream: 'stderr', time: AT }),
      `${AT} stderr F ${bare}`,
      `${AT}\t0f3a1c52-1111-2222-3333-444444444444\tWARN\tslow`,
      json({ timestamp: AT, level: 'INFO', requestId: 'r', message: bare }),
      json({ ...journal, PRIORITY: '6', MESSAGE: bare }),
      json({ ...journal, PRIORITY: '4', MESSAGE: [...Buffer.from('slow')] }),
      json({ ...google, severity: 'WARNING', textPayload: 'slow' }),
      json({ ...google, severity: 'WARNING', jsonPayload: { msg: 'slow' } }),
      json({ logStreamName: 'billing', timestamp: MS, message: `${bare}\n` }),
      json({ date: MS / 1000, log: bare, stream: 'stdout', kubernetes: { container_name: 'billing' } }),
    ])
    const all = records(stdout)
    assert.deepEqual(
      all.map(brief),
      range(10).map(n => [AT, 'warn', n < 4 ? '' : 'billing', 'slow']),
    )
    assert.equal(all[6].envelope.insertId, 'k7')
  })

  test('plain text in an envelope as text, with its time', async () => {
    const input = [
      json({ log: 'Segmentation fault\n', stream: 'stderr', time: AT }),
      json({ __REALTIME_TIMESTAMP: `${MS}000`, PRIORITY: '6', _TRANSPORT: 'stdout', MESSAGE: 'Segmentation fault' }),
    ].join('\n')
    const found = await cli(['-g', 'fault', '--since', '2026-03-01'], { input, env })
    assert.deepEqual(lines(found.stdout), Array(2).fill('09:30:00.000 Segmentation fault'))
    assert.match((await asJson(input, '-l', 'error')).stderr, /left out 2 lines/)
  })

  test('lines that a runtime has split, though two streams come by turns', async () => {
    const long = line('x'.repeat(40_000), { level: 'error' })
    const parts = long.match(/.{1,16384}/g)
    const wrappers = [
      (text, stream, isLast) => `${AT} ${stream} ${isLast ? 'F' : 'P'} ${text}`,
      (text, stream, isLast) => json({ log: isLast ? `${text}\n` : text, stream, time: AT }),
    ]
    const input = wrappers.flatMap(wrap =>
      parts.flatMap((part, n) => [wrap(part, 'stderr', n === 2), wrap(line('other'), 'stdout', true)]),
    )
    const { stdout, stderr } = await asJson([...input, `${AT} stdout P never ended`], '-l', 'error')
    assert.deepEqual(lines(stdout), [long, long])
    assert.match(stderr, /left out 1 line /)
    assert.deepEqual(
      lines((await asJson(input, '--raw', '-l', 'error')).stdout),
      input.filter((_, n) => n % 2 === 0),
    )
  })

  test("a batch of OTLP, as OpenTelemetry's own serialiser writes it", async () => {
    const [resource, instrumentationScope] = [resourceFromAttributes({ 'service.name': 'billing' }), { name: 'db' }]
    const spanContext = { traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8), traceFlags: 1 }
    const common = { resource, instrumentationScope, hrTime: [MS / 1000, 0], hrTimeObserved: [1, 0], attributes: {} }
    const input = Buffer.from(
      JsonLogsSerializer.serializeRequest([
        { ...common, severityNumber: 14, body: 'slow', spanContext, attributes: { rows: 3, tags: ['a'] } },
        { ...common, severityText: 'Error', body: { message: 'gone', table: 'orders' } },
      ]),
    ).toString()
    assert.deepEqual(
      records((await asJson(input)).stdout).map(record => [
        ...brief(record),
        record.meta.category,
        record.meta.traceId,
        record.details,
      ]),
      [
        [AT, 'warn', 'billing', 'slow', 'db', spanContext.traceId, { rows: 3, tags: ['a'] }],
        [AT, 'error', 'billing', 'gone', 'db', undefined, { table: 'orders' }],
      ],
    )
    assert.equal((await asJson(input, '--raw')).stdout, `${input}\n`)
  })

  test('arrays, indented JSON and the answers of stores', async () => {
    const pair = [line('a'), line('b', {}, { results: [1, { x: '}' }] })]
    const values = pair.map(text => JSON.parse(text))
    const events = pair.map(message => ({ timestamp: MS, message, ingestionTime: MS }))
    const rows = pair.map(value => [{ field: '@message', value }])
    const documents = [
      json(values),
      json(values, null, 2),
      `[\n${pair.join(',\n')}\n]`,
      `[${pair.join(',\n')}]`,
      values.map(value => json(value, null, '\t')).join('\n'),
      json({ events, nextToken: 't' }),
      json({ searchedLogStreams: [], events, nextToken: 't' }, null, 4),
      json({ results: rows, status: 'Complete' }, null, 4),
    ]
    const { stdout, stderr } = await asJson(documents)
    assert.deepEqual([messages(stdout), stderr], [documents.flatMap(() => ['a', 'b']), ''])
    const listing = json({ events: [{ time: AT, msg: 'inner' }], level: 'info', msg: 'outer' }, null, 2)
    assert.deepEqual(messages((await asJson(listing)).stdout), ['outer'])
  })

  test('a document that is cut short, or holds no record, without losing a line', async () => {
    const printed = ['{', '  "port": 80', '}', '[', '  { "a": 1 }', ']', '{', '  port: 80', '}', '[{"a":1}]', '{"a":1,']
    const { stdout } = await asJson([...printed, line('a'), '[', `${line('b')},`, '{', '"level": "in'])
    assert.deepEqual(lines(stdout), [...printed, line('a'), line('b'), '{', '"level": "in'])
  })

  test('logfmt', async () => {
    const { stdout } = await asJson([
      `ts=${AT} level=WARN msg="said \\"hi\\" {\\"a\\":1}" n=17 zip=01234 empty= n=18 cached path=/a?b=c`,
      'set the level=high when msg=x is shown to all of us',
    ])
    const [first, second] = lines(stdout)
    assert.deepEqual(brief(JSON.parse(first)), [AT, 'warn', '', 'said "hi" {"a":1}'])
    assert.deepEqual(JSON.parse(first).details, {
      n: 17,
      zip: '01234',
      empty: '',
      _n: 18,
      cached: true,
      path: '/a?b=c',
    })
    assert.match(second, /^set the level/)
  })

  test('our own text formats, with their fields and stacks', async () => {
    const { cwd, stdout } = await run(
      `Logger.configure({ outputs: ['json', 'string', 'dark', 'light'].map(formatter => formatter === 'light' ? 'stdout?formatter=light' : nlogs.fileOutput(formatter, { formatter })) })
      logger.info('started  twice', { port: 80, id: '7', tags: ['a b', null], user: { name: 'é', roles: [] }, 'a b': {} })
      logger.warn({ only: true })
      Logger.run({ traceId: '0a1b2c3d' }, () => {
        logger.info('two\\nlines', { n: 1 })
        logger.child('db').error('failed', Object.assign(new TypeError('boom', { cause: new Error('why') }), { code: 'E1' }), { n: 2 })
      })
      Logger.run({ traceId: 'req-17' }, () => logger.info('short id'))
      logger.info('outside', { n: 3 })`,
      { env: { FORCE_COLOR: '1' } },
    )
    writeFileSync(join(cwd, 'light'), stdout)
    assert.match(stdout, /\x1b\[/)
    const withoutStacks = (key, value) => (key === 'stack' ? value.split('\n', 2).join() : value)
    const essentials = text =>
      lines(text)
        .map(json => JSON.parse(json, withoutStacks))
        .map(({ message, meta, details }) => [message, meta.level, meta.category, meta.traceId, details])
    const view = async (...args) => (await cli(args, { cwd })).stdout
    for (const format of ['string', 'dark', 'light'])
      assert.deepEqual(essentials(await view('--format', 'json', format)), essentials(read(cwd, 'json')), format)
    assert.equal(await view('--format', 'string', 'string'), read(cwd, 'string'))
    assert.equal(await view('dark'), read(cwd, 'dark'))
    const error = await view('--raw', '-l', 'error', 'dark')
    assert.match(error, /^\S+ ERROR app:db.*\n {4}TypeError: boom.*\n {8}at .*Caused by: Error: why\n/s)
    for (const wrap of [text => `api-1  | ${text}`, text => `${AT} stdout F ${text}`]) {
      const [record, ...rest] = records((await asJson(lines(error).map(wrap))).stdout)
      assert.deepEqual([record.details.error.cause.message, rest], ['why', []])
    }
  })

  test("other loggers' names for each part", async () => {
    const cases = [
      [{ level: 'warn', ts: MS / 1000, logger: 'db', msg: 'slow' }],
      [{ '@t': AT, '@l': 'Warning', '@m': 'slow', SourceContext: 'db' }],
      [{ Timestamp: AT, LogLevel: 'Warning', Category: 'db', Message: 'slow' }],
      [{ asctime: '2026-03-01 09:30:00,000', levelname: 'WARNING', name: 'db', message: 'slow' }],
      [{ instant: { epochSecond: MS / 1000, nanoOfSecond: 5 }, level: 'WARN', loggerName: 'db', message: 'slow' }],
      [{ '@timestamp': AT, log: { level: 'warn', logger: 'db' }, message: 'slow' }],
      [{ timestamp: AT, level: 'WARN', target: 'db', fields: { message: 'slow', n: 1 } }, { n: 1 }],
      [{ datetime: AT, level: 300, channel: 'db', message: 'slow' }, { level: 300 }],
      [{ timestamp: MS / 1000, level: 4, short_message: 'slow', logger: 'db' }, { level: 4 }],
      [{ date: MS, status: 'warn', logger: { name: 'db' }, message: 'slow' }],
      [{ time: AT, level: '\x1b[33mwarn\x1b[39m', logger: 'db', message: { msg: 'slow', n: 1 } }, { n: 1 }],
      [{ time: 250, timestamp: AT, level: 'wrn', logger: 'db', event: 'slow' }, { time: 250 }],
    ]
    assert.deepEqual(
      records((await asJson(cases.map(([fields]) => json(fields)))).stdout).map(record => [
        brief(record),
        record.meta.category,
        record.details,
      ]),
      cases.map(([, details = {}]) => [[AT, 'warn', '', 'slow'], 'db', details]),
    )
  })

  test('a detail as a detail, where another logger would mean a part by its key', async () => {
    const details = { channel: 'email', target: 'ann', component: 'form', date: '2025-01-31', stream: 'a', line: 'b' }
    const { stdout } = await asJson(json({ level: 30, name: 'api', ...details, msg: 'sent' }))
    assert.deepEqual(
      records(stdout).map(({ meta, details }) => [meta.timestamp, meta.category, details]),
      [[null, 'api', details]],
    )
  })

  test('times in any unit and spelling', async () => {
    const times = [
      MS / 1000,
      MS * 1000,
      `${MS}000000`,
      '2026-03-01T11:30:00+0200',
      '2026-03-01 09:30:00.000000 +0000 UTC',
      '2026/03/01 09:30:00',
      '2026-03-01 04:30:00 EST',
      '20260301T093000Z',
      '01/Mar/2026:10:30:00 +0100',
      'Sun, 01 Mar 2026 09:30:00 GMT',
      'Mar 1, 2026 9:30:00 AM',
      { seconds: MS / 1000, nanos: 0 },
      { $date: AT },
    ].map(time => json(time))
    const others = ['"13.03.2026 09:30:00"', '"3/13/2026, 9:30:00 PM"']
    const { stdout, stderr } = await asJson(
      [...times, `${MS}000000`, ...others].map(time => `{"time":${time},"msg":"a"}`),
    )
    assert.deepEqual(
      [records(stdout).map(({ meta }) => meta.timestamp), stderr],
      [[...Array(times.length + 1).fill(AT), '2026-03-13T09:30:00.000Z', '2026-03-13T21:30:00.000Z'], ''],
    )
  })

  test('no time from an ambiguous date, and says why for each file', async () => {
    const dates = {
      'either way round': '02/03/2026 09:30:00',
      'no year': 'Mar  1 09:30:00',
      'two digits': '26-03-01 09:30:00',
      'zone IST': '2026-03-01 09:30:00 IST',
    }
    const files = Object.entries(dates).map(([cause, time]) => [
      cause[0] + cause[1],
      `${json({ level: 'info', msg: 'a', time })}\n`.repeat(2),
    ])
    const { stdout, stderr } = await cli(['--format', 'json', ...files.map(([name]) => name)], {
      cwd: folder(Object.fromEntries(files)),
    })
    assert.deepEqual(
      records(stdout).map(({ meta, details }) => [meta.timestamp, details.time]),
      Object.values(dates).flatMap(time => Array(2).fill([null, time])),
    )
    assert.deepEqual(
      lines(stderr).map((notice, n) => notice.includes(Object.keys(dates)[n])),
      [true, true, true, true],
    )
  })

  test("other loggers' levels in their place among ours", async () => {
    const levels = ['silly', 'http', 'notice', 'INFO+2', 'SEVERE', 'crit', 'panic', 'ERROR+4', 'audit', 3]
    const { stdout } = await asJson(
      [...levels.map(level => json({ level, msg: String(level) })), line('custom', { level: 'http' })],
      '-l',
      'error',
    )
    assert.deepEqual(messages(stdout), ['SEVERE', 'crit', 'panic', 'ERROR+4', 'audit', '3', 'custom'])
  })

  test('repeated keys, a source of another meaning, and NaN', async () => {
    const { stdout } = await run(`
      const { default: pino } = await import('pino')
      pino(pino.destination({ sync: true })).child({ a: 1 }).child({ a: 2 }).error({ a: 3, level: 7, time: 250, source: { file: 'a.csv', line: 2, bucket: 'in' } }, 'failed')`)
    const [fromPino, fromPython] = records(
      (await asJson([stdout, '{"level": "error", "event": "x", "loss": NaN, "to": [-Infinity]}'], '-l', 'error'))
        .stdout,
    )
    assert.deepEqual(fromPino.details, {
      a: 1,
      _a: 2,
      _a2: 3,
      _level: 7,
      _time: 250,
      source: { file: 'a.csv', line: 2, bucket: 'in' },
    })
    assert.deepEqual(fromPython.details, { loss: 'NaN', to: ['-Infinity'] })
  })

  test('a request, an err and a nested run the same from each of our shapes', async () => {
    const { stdout } = await run(
      `Logger.configure({ outputs: ['nlogs', 'ecs', 'gcp'].map(json => 'stdout?json=' + json) })
      Logger.run({ traceId: 'ab'.repeat(16), spanId: 'cd'.repeat(8) }, () => {
        logger.info('GET /a 200', { req: { method: 'GET', url: '/a?b', ip: '127.0.0.1' }, res: { status: 200 }, durationMs: 3 })
        Logger.run({ traceId: 'inner' }, () => logger.info('nested'))
        logger.error('failed', { err: new Error('boom') })
      })`,
    )
    const all = records((await asJson(stdout)).stdout)
    for (const start of [0, 3]) assert.deepEqual(all.slice(start, start + 3), Array(3).fill(all[start]))
    assert.deepEqual(
      all.slice(7).map(({ details }) => details),
      Array(2).fill({ error: all[6].details.err }),
    )
  })
})
