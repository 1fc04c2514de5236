import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { JSON_LINES, messages, run } from '../../support/app.mjs'
import { deadUrl, mock } from '../../support/server.mjs'

const OK = () => [200, '{"ok":true}']
const byWebhook = url => ({
  env: { ...JSON_LINES, NLOGS_OUTPUT: 'slack', NLOGS_SLACK_WEBHOOK: `${url}/services/s3cret-path` },
})
const byToken = url => ({
  env: {
    ...JSON_LINES,
    NLOGS_OUTPUT: 'slack',
    NLOGS_SLACK_TOKEN: 'xoxb-s3cret',
    NLOGS_SLACK_CHANNEL: '#alerts',
    NLOGS_SLACK_API_URL: url,
  },
})

describe('slack', { concurrency: 4 }, () => {
  test('a webhook gets errors and up, with mentions and markup inert', async t => {
    const { url, requests } = await mock(t, () => [200, 'ok'])
    const { stderr } = await run(
      `logger.warn('quiet'); Logger.run('id-1', () => logger.error('<!channel> @here <http://a.test|b> & *c*'))`,
      byWebhook(url),
    )
    const [
      {
        body: { text, ...options },
        url: path,
      },
    ] = requests
    assert.match(
      text,
      /^shop on \S+\n\S+ ERROR app \[id-1\] &lt;!channel&gt; @here &lt;http:\/\/a.test\|b&gt; &amp; \*c\*$/,
    )
    assert.deepEqual(
      [options, path, requests.length, stderr],
      [{ mrkdwn: false, unfurl_links: false, unfurl_media: false }, '/services/s3cret-path', 1, ''],
    )
  })

  test("a token posts to its channel, a record's field routes it, and send sends plain text", async t => {
    const { url, requests } = await mock(t, OK)
    await run(
      `logger.error('a'); logger.error('b', { slack: { channel: '#pay' } }); await nlogs.slackOutput().send('#deploys', 'v2 <out> ' + 'x'.repeat(5000))`,
      byToken(url),
    )
    const textsIn = channel => requests.filter(({ body }) => body.channel === channel).map(({ body }) => body.text)
    assert.deepEqual(
      [textsIn('#alerts')[0].at(-1), textsIn('#pay').length, textsIn('#deploys').join('')],
      ['a', 1, `v2 &lt;out&gt; ${'x'.repeat(5000)}`],
    )
    for (const { url, headers, body } of requests)
      assert.deepEqual(
        [url, headers.authorization, body.text.length <= 4000],
        ['/chat.postMessage', 'Bearer xoxb-s3cret', true],
      )
  })

  test('a storm folds into one message a second, with counts that add up', async t => {
    const { url, requests } = await mock(t, OK)
    await run(
      `for (let n = 0; n < 5000; n++) {
        logger.error(n % 10 ? 'order ' + n + ' failed' : 'odd ' + n.toString(36).replace(/\\d/g, d => 'ghijklmnop'[d]) + '&'.repeat(300), new Error('boom'))
        if (n % 50 === 0) await new Promise(r => setTimeout(r, 15))
      }`,
      byToken(url),
    )
    const counted = ({ body }) =>
      [...body.text.matchAll(/^(?:(\d+)× )?\d{4}-\d\d-|^… and (\d+) more/gm)].reduce(
        (sum, [, times, more]) => sum + Number(times ?? more ?? 1),
        0,
      )
    assert.equal(
      requests.reduce((sum, request) => sum + counted(request), 0),
      5000,
    )
    for (const [n, { at, body }] of requests.entries())
      assert.ok(body.text.length <= 4000 && (n === 0 || at - requests[n - 1].at >= 990))
  })

  test('different errors under one message are each shown, and a level for one category leaves the rest at error', async t => {
    const { url, requests } = await mock(t, OK)
    const code = `for (const why of ['declined', 'down']) logger.error('failed', new Error(why))\nlogger.info('quiet'); new Logger('db').warn('slow')`
    await run(code, { env: { ...byToken(url).env, NLOGS_OUTPUT: 'slack?level=db=warn' } })
    assert.deepEqual(requests[0].body.text.match(/declined|down|quiet|slow/g), ['declined', 'down', 'slow'])
  })

  test('a 429 is retried after Retry-After', async t => {
    const { url, requests } = await mock(t, (_, n) => (n === 0 ? [429, '', { 'retry-after': '2' }] : OK()))
    const { stderr } = await run(`logger.error('a')`, byToken(url))
    assert.deepEqual([requests.length, requests[1].at - requests[0].at >= 1990, stderr], [2, true, ''])
  })

  test("errors of Slack's own making are retried", async t => {
    const errors = ['internal_error', 'fatal_error', 'service_unavailable']
    const { url, requests } = await mock(t, (_, n) => (errors[n] ? [200, `{"ok":false,"error":"${errors[n]}"}`] : OK()))
    const { stderr } = await run(`logger.error('the line'); await Logger.flush()`, byToken(url))
    assert.deepEqual(
      requests.map(({ body, headers }) => [body.text.endsWith('the line'), headers['content-type']]),
      Array(4).fill([true, 'application/json; charset=utf-8']),
    )
    assert.deepEqual(messages(stderr), ['slack (#alerts) cannot deliver (fatal_error); it keeps trying'])
  })

  test("a web page in a webhook's place is no delivery", async t => {
    const { url } = await mock(t, () => [200, '<!DOCTYPE html><title>Sign in</title>'])
    const { stderr } = await run(`logger.error('the line')`, byWebhook(url))
    assert.match(stderr, /slack was refused \(HTTP 200 with an HTML page.*the line/s)
  })

  test('failures are reported with no credential, and the line goes to stderr', async t => {
    const refusing = await mock(t, () => [200, '{"ok":false,"error":"channel_not_found"}'])
    const archived = await mock(t, ({ url }) => [410, `channel_is_archived ${url}`])
    const cases = [
      [byToken(refusing.url), /slack \(#alerts\) was refused \(channel_not_found\)/],
      [byWebhook(archived.url), /HTTP 410 channel_is_archived/],
      [byWebhook(await deadUrl()), /could not deliver 1 line/],
      [byWebhook('nonsense'), /not an http or https URL/],
      [{ env: { NLOGS_OUTPUT: 'slack' } }, /set NLOGS_SLACK_WEBHOOK/],
    ]
    await Promise.all(
      cases.map(async ([options, expected]) => {
        const { stderr, code } = await run(`logger.error('the line')`, options)
        assert.match(stderr, expected)
        assert.deepEqual([code, stderr.includes('the line'), stderr.includes('s3cret')], [0, true, false])
      }),
    )
    assert.deepEqual([refusing.requests.length, archived.requests.length], [1, 1])
  })

  test('a bad level in the variable leaves it at error, not at everything', async t => {
    const { url, requests } = await mock(t, OK)
    const { stderr } = await run(`logger.info('a')`, { env: { ...byToken(url).env, NLOGS_OUTPUT: 'slack?level=eror' } })
    assert.deepEqual([requests.length, messages(stderr).length], [0, 1])
  })
})
