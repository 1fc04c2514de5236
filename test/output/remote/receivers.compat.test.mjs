import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { PROFILES } from '../../receivers/profiles.mjs'
import { receiver } from '../../receivers/receiver.mjs'
import { encodeStatus, PROTOBUF_TYPE } from '../../receivers/wire.mjs'
import { messages, range, run } from '../../support/app.mjs'

const numbered = count => range(count).map(String)
const withPoison = (status, message = 'bad record') => {
  return ({ records, headers }) =>
    records().some(({ body }) => body.startsWith('poison')) && [status, encodeStatus(message, headers['content-type'])]
}

describe('100,000 lines, with a storm of large errors and a three-second outage, arrive once', {
  concurrency: 2,
}, () => {
  for (const [index, name] of Object.keys(PROFILES).entries()) {
    test(name, async t => {
      const { requests, bodies, stored, to } = await receiver(t, name, ({ at, socket }, n) => {
        if (n >= 20 && at < requests[20].at + 3000) socket.destroy()
      })
      const { stderr } = await run(
        `const failure = size => new Error('query failed: ' + 'é'.repeat(size), { cause: new Error('timeout') })
        for (let n = 0; n < 100_000; n++) {
          if (n >= 5000 && n < 6000) logger.error(String(n), failure(n % 100 === 50 ? 20_000 : 800))
          else logger.info(String(n))
        }
        ${index % 2 === 0 ? 'await Logger.flush(); process.exit()' : ''}`,
        to(),
      )
      assert.ok(requests.some(({ status }) => !status))
      assert.deepEqual(bodies(), numbered(100_000))
      assert.match(stored[5050].attributes['exception.message'], /^query failed: é{4000}/)
      assert.ok(requests.every(({ bytes }) => bytes.length < 1_000_000))
      for (const warning of messages(stderr)) assert.match(warning, /keeps trying|^otlp cuts records/)
    })
  }
})

describe('refusals', { concurrency: 4 }, () => {
  for (const [name, status] of [
    ['collector', 400],
    ['loki', 422],
    ['victoriaLogs', 400],
    ['newRelic', 413],
  ]) {
    test(`a record that ${name} refuses with ${status} costs that record, not its batch`, async t => {
      const { requests, bodies, to } = await receiver(t, name, withPoison(status))
      const { stderr } = await run(
        `for (let n = 0; n < 2000; n++) { if (n === 0 || n === 700) logger.info('poison ' + n); logger.info(String(n)) }`,
        to(),
      )
      assert.deepEqual(bodies(), numbered(2000))
      const [warning, ...rest] = messages(stderr)
      const lost = rest.reduce((sum, text) => sum + Number(/it lost (\d+)/.exec(text)?.[1] ?? 0), 0)
      assert.deepEqual(
        [warning, rest.filter(text => !text.startsWith('otlp ')), lost],
        [`otlp was refused (HTTP ${status} bad record)`, ['poison 0', 'poison 700'], 2],
      )
      assert.ok(requests.length < 80, `${requests.length} requests`)
    })
  }

  test('a long row of refused records costs none of those around it', async t => {
    const { bodies, to } = await receiver(t, 'collector', withPoison(400))
    await run(`logger.info('a'); for (let n = 0; n < 100; n++) logger.info('poison'); logger.info('b')`, to())
    assert.deepEqual(bodies(), ['a', 'b'])
  })

  test('a receiver that refuses everything is not asked once for each line, and every line goes to stderr', async t => {
    const { requests, to } = await receiver(t, 'collector', () => [400, 'no such tenant'])
    const { stderr } = await run(`for (let n = 0; n < 3000; n++) logger.info(String(n))`, to())
    assert.deepEqual(messages(stderr).slice(1), [...numbered(3000), 'otlp lost 3000 lines'])
    assert.ok(requests.length < 60, `${requests.length} requests`)
  })

  test('after a 413, requests stay smaller', async t => {
    const { requests, bodies, to } = await receiver(t, 'collector', ({ bytes }) => bytes.length > 100_000 && [413])
    const { stderr } = await run(
      `for (let n = 0; n < 3000; n++) logger.info(String(n), { text: 'x'.repeat(1500) })`,
      to(),
    )
    assert.deepEqual([bodies(), stderr], [numbered(3000), ''])
    assert.ok(requests.filter(({ status }) => status === 413).length <= 4)
  })

  test('a batch gets through a proxy that hangs up on large requests', async t => {
    const { bodies, to } = await receiver(t, 'collector', ({ bytes, socket }) => {
      if (bytes.length > 100_000) socket.destroy()
    })
    await run(`for (let n = 0; n < 200; n++) logger.info(String(n), { text: 'x'.repeat(1500) })`, to())
    assert.deepEqual(bodies(), numbered(200))
  })

  test('requests are capped by their encoded bytes, however much the encoding adds', async t => {
    const { requests, bodies, to } = await receiver(t, 'newRelic')
    await run(`for (let n = 0; n < 300; n++) logger.info(String(n), { list: Array(500).fill(1) })`, to())
    assert.deepEqual([bodies(), requests.filter(({ status }) => status !== 200)], [numbered(300), []])
  })

  test('a refusal that points to the encoding names the setting that would change it', async t => {
    const { requests, url, to } = await receiver(t, 'victoriaLogs')
    const elastic = await receiver(t, 'collector', () => [
      400,
      encodeStatus('failed to unmarshal request body: proto: illegal wireType 6', PROTOBUF_TYPE),
    ])
    const jsonOnly = await receiver(t, 'collector', () => [415])
    const inCode = `Logger.configure({ outputs: [nlogs.otlpOutput({ url: '${url}', protocol: 'http/json' })] })`
    const cases = [
      [
        '',
        to({ OTEL_EXPORTER_OTLP_PROTOCOL: '' }),
        /opentelemetry format.* OTEL_EXPORTER_OTLP_PROTOCOL=http\/protobuf/,
      ],
      ['', to({ OTEL_EXPORTER_OTLP_LOGS_PROTOCOL: 'http/json' }), /OTEL_EXPORTER_OTLP_LOGS_PROTOCOL=http\/protobuf/],
      [inCode, to(), /the option protocol=http\/protobuf/],
      ['', elastic.to(), /HTTP 400 failed to unmarshal.* OTEL_EXPORTER_OTLP_PROTOCOL=http\/protobuf/],
      ['', jsonOnly.to({ OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf' }), /OTEL_EXPORTER_OTLP_PROTOCOL=http\/json/],
    ]
    for (const [setUp, options, expected] of cases) {
      const [warning, ...rest] = messages((await run(`${setUp}\nlogger.info('a'); logger.info('b')`, options)).stderr)
      assert.match(warning, expected)
      assert.deepEqual(rest, ['a', 'b', 'otlp lost 2 lines'])
    }
    assert.equal(requests.length, 3)
  })
})

describe("records past a receiver's limits", { concurrency: 4 }, () => {
  const wide = count => Object.fromEntries(range(count).map(n => [`k${n}`, n]))
  const LARGE = `const wide = count => Object.fromEntries(Array.from({ length: count }, (_, n) => ['k' + n, n]))
    logger.info('first', wide(110))
    logger.info('nested', { row: wide(200) })
    logger.info('wide', wide(200))
    logger.info('names', { 名前: 'a', '': 'b', id: 7 })
    logger.info('long', { text: '😀'.repeat(30_000), id: 7 })
    logger.info('é'.repeat(200_000))
    logger.info('last')`

  test('go whole to one that takes them', async t => {
    const { stored, to } = await receiver(t)
    const { stderr } = await run(LARGE, to())
    assert.deepEqual(
      stored.slice(1, 5).map(({ attributes }) => attributes),
      [{ row: wide(200) }, wide(200), { 名前: 'a', '': 'b', id: 7 }, { text: '😀'.repeat(30_000), id: 7 }],
    )
    assert.deepEqual([stored[5].body.length, stderr], [200_000, ''])
  })

  test('share requests once it has taken one as large', async t => {
    const { requests, bodies, to } = await receiver(t)
    await run(`for (let n = 0; n < 50; n++) logger.info(String(n), ${JSON.stringify(wide(200))})`, to())
    assert.deepEqual([bodies(), requests.length], [numbered(50), 2])
  })

  test('are folded and cut for Loki, with one warning, and no line twice', async t => {
    const { stored, requests, to } = await receiver(t, 'loki')
    const { stderr } = await run(LARGE, to())
    const [first, nested, many, names, long, message, last, ...more] = stored
    const { 'nlogs.overflow': overflow, ...kept } = many.attributes
    assert.deepEqual([first.body, last.body, more], ['first', 'last', []])
    assert.deepEqual([JSON.parse(nested.attributes.row), { ...kept, ...JSON.parse(overflow) }], [wide(200), wide(200)])
    assert.deepEqual(names.attributes, { id: 7, 'nlogs.overflow': '{"名前":"a","":"b"}' })
    assert.match(long.attributes.text, /^😀{14000,}\[Truncated: 60000 characters in all\]$/u)
    assert.match(message.body, /^é{120000,}\[Truncated: 200000 characters in all\]$/)
    assert.equal(requests.filter(({ status }) => status === 400).length, 1)
    assert.match(
      messages(stderr).join('\n'),
      /^otlp cuts .*\(HTTP 400 stream has too many structured metadata labels\)$/,
    )
  })

  test('one that is too large for any request to New Relic arrives cut', async t => {
    const { bodies, to } = await receiver(t, 'newRelic')
    await run(`logger.info('a'); logger.info('x'.repeat(1_020_000)); logger.info('b')`, to())
    assert.deepEqual(
      bodies().map(body => body.replace(/x+/, 'x')),
      ['a', 'x[Truncated: 1020000 characters in all]', 'b'],
    )
  })

  test('one with a name that is too long for VictoriaLogs has only that object as text', async t => {
    const { stored, to } = await receiver(t, 'victoriaLogs')
    const msByUrl = { [`https://cdn.example.test/${'a'.repeat(100)}.js`]: 12 }
    await run(`logger.info('a', { cdn: { region: 'eu', msByUrl: ${JSON.stringify(msByUrl)} } })`, to())
    assert.deepEqual(stored[0].attributes, { cdn: { region: 'eu', msByUrl: JSON.stringify(msByUrl) } })
  })

  test('one with more fields than VictoriaLogs keeps is folded ahead, as no reply would tell', async t => {
    const { stored, to } = await receiver(t, 'victoriaLogs')
    await run(`logger.info('a', { row: ${JSON.stringify(wide(1200))} })`, to())
    assert.deepEqual(JSON.parse(stored[0].attributes.row), wide(1200))
  })
})
