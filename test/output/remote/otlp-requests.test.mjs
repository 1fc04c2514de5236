import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { receiver } from '../../receivers/receiver.mjs'
import { messages, run } from '../../support/app.mjs'
import { certificate } from '../../support/certificate.mjs'
import { mock } from '../../support/server.mjs'

const KEY = { OTEL_EXPORTER_OTLP_HEADERS: 'api-key=s3cret-key' }

describe('redirects and web pages', { concurrency: 4 }, () => {
  const redirect = (status, location) => (_, n) => n === 0 && [status, '', { location }]

  for (const status of [307, 308]) {
    test(`a ${status} within the origin is followed with the credentials`, async t => {
      const { requests, bodies, origin, to } = await receiver(t, 'collector', redirect(status, '/v1/logs'))
      const old = `${origin.replace('//', '//me:p%40ss%C3%A9@')}/old`
      const { stderr } = await run(`logger.info('a')`, to({ ...KEY, OTEL_EXPORTER_OTLP_LOGS_ENDPOINT: old }))
      const { 'api-key': key, authorization } = requests[1].headers
      assert.deepEqual(
        [bodies(), key, authorization, stderr],
        [['a'], 's3cret-key', `Basic ${Buffer.from('me:p@ssé').toString('base64')}`, ''],
      )
    })
  }

  test('another origin gets the lines and no credential, and its refusal says so', async t => {
    const other = await receiver(t, 'collector', (_, n) => n === 1 && [401])
    const { origin, to } = await receiver(t, 'collector', () => [308, '', { location: other.url }])
    const { stderr } = await run(
      `logger.info('a'); await Logger.flush(); logger.info('b')`,
      to({
        ...KEY,
        OTEL_EXPORTER_OTLP_ENDPOINT: origin.replace('//', '//me:s3cret@'),
        OTEL_EXPORTER_OTLP_COMPRESSION: 'gzip',
      }),
    )
    const { 'api-key': key, authorization } = other.requests[0].headers
    assert.deepEqual([other.bodies(), key, authorization], [['a'], undefined, undefined])
    assert.match(messages(stderr)[0], /HTTP 401, from http:\/\/127\.0\.0\.1:\d+, .* no credentials/)
  })

  test('a loop, a 302 and a step down from https are reported, and not followed', async t => {
    const target = await receiver(t)
    const loop = await receiver(t, 'collector', () => [308, '', { location: '/v1/logs' }])
    const found = await receiver(t, 'collector', redirect(302, target.url))
    const { path, create } = certificate()
    const secure = await mock(t, redirect(308, target.url), create)
    const overTls = target.to({ OTEL_EXPORTER_OTLP_ENDPOINT: secure.url, OTEL_EXPORTER_OTLP_CERTIFICATE: path })
    for (const options of [loop.to(), found.to(), overTls]) {
      const { stderr } = await run(`logger.info('a')`, options)
      assert.match(messages(stderr).join('\n'), /^otlp was refused \(HTTP 30\d, a redirect to .* not followed\)\na\n/)
    }
    assert.deepEqual([loop.requests.length, target.requests.length], [6, 0])
  })

  test('a 200 with a web page is no delivery, but one with a plain word is', async t => {
    const pages = ['<!DOCTYPE html>\n<title>Sign in</title>', '\ufeff\n <html lang="en">', '<h1>It works</h1>', 'OK']
    const { to } = await receiver(t, 'collector', (_, n) => [200, pages[n], { 'content-type': 'text/html' }])
    const { stderr } = await run(`for (const n of 'abcd') { logger.info(n); await Logger.flush() }`, to())
    const [warning, ...rest] = messages(stderr)
    assert.match(warning, /^otlp was refused \(HTTP 200 with an HTML page/)
    assert.deepEqual(rest, ['a', 'b', 'c', 'otlp works again; it lost 3 lines'])
  })
})

describe("OpenTelemetry's variables and SDK", { concurrency: 4 }, () => {
  for (const [name, value] of [
    ['OTEL_SDK_DISABLED', 'true'],
    ['OTEL_LOGS_EXPORTER', 'none'],
  ]) {
    test(`${name}=${value} sends nothing, says so once, and loses no line`, async t => {
      const { requests, to } = await receiver(t)
      const { stdout, stderr } = await run(
        `logger.debug('a'); logger.info('b'); await Logger.flush()`,
        to({ [name]: value.toUpperCase(), NLOGS_OUTPUT: 'otlp,stdout?level=info' }),
      )
      assert.match(messages(stderr).join('\n'), new RegExp(`^otlp sends nothing, as ${name}=${value}.*\na$`))
      assert.deepEqual([requests.length, messages(stdout)], [0, ['b']])
    })
  }

  test('their other values leave it on', async t => {
    const { bodies, to } = await receiver(t)
    const { stderr } = await run(`logger.info('a')`, to({ OTEL_SDK_DISABLED: 'false', OTEL_LOGS_EXPORTER: 'console' }))
    assert.deepEqual([bodies(), stderr], [['a'], ''])
  })

  test("attribute limits cut nested strings and count what they drop; a log record's own limits win", async t => {
    const { stored, to } = await receiver(t)
    const code = `logger.info('a long message', { a: 'abc😀', b: [{ c: 'abcdef' }, 123456], d: 1, e: 2 })`
    const general = { OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT: '4', OTEL_ATTRIBUTE_COUNT_LIMIT: '2' }
    const own = { OTEL_LOGRECORD_ATTRIBUTE_VALUE_LENGTH_LIMIT: '1', OTEL_LOGRECORD_ATTRIBUTE_COUNT_LIMIT: '1' }
    await run(code, to(general))
    await run(code, to({ ...general, ...own, OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf' }))
    assert.deepEqual(
      stored.map(record => [
        record.body,
        record.resource['service.name'],
        record.attributes,
        record.droppedAttributesCount,
      ]),
      [
        ['a long message', 'shop', { a: 'abc', b: [{ c: 'abcd' }, 123456] }, 2],
        ['a long message', 'shop', { a: 'a' }, 3],
      ],
    )
  })
})
