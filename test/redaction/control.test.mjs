// Exemptions, and the reasons in markers.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import Logger from 'nlogs'
import { JSON_LINES, messages, run } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'
import { CARRIERS, HIDDEN, S, TOKENS } from './texts.mjs'

function loggedWith(options, ...args) {
  const records = record(options)
  new Logger('app').info(...args)
  return records.pop()
}

/** `kept` must stay as it is, and each `S` must go. */
function assertExempt(redact, fields) {
  const expected = JSON.parse(JSON.stringify(fields).replaceAll(S, HIDDEN))
  assert.deepEqual(loggedWith({ redact }, fields).details, expected)
}

test('an exemption takes a path and *, and a plain one is exact', () => {
  assertExempt('-swap.token', {
    swap: { token: 'kept' },
    swaps: { token: S },
    all: [{ swap: [{ token: TOKENS[0] }] }],
    token: S,
  })
  assertExempt('-lock*,-*LeaseToken,-a*b*secret', {
    lockToken: 'kept',
    unlockToken: S,
    dbLeaseToken: 'kept',
    a1b2Secret: 'kept',
    bSecret: S,
  })
  assertExempt('-*.token,-swap.*', {
    token: S,
    a: { token: 'kept', password: S },
    swap: { secret: 'kept', b: { secret: S } },
  })
  assertExempt('-token', { token: 'kept', accessToken: S, tokenValue: S, TOKEN_PROD: S, TOKEN_BOT: S })
  assertExempt('card.*,-card.brand', { card: { number: S, brand: 'kept' } })
  const text = `swap.token=kept1 swap[token]=kept2 lockToken=kept3 token=${S}`
  assert.equal(loggedWith({ redact: '-swap.token,-lock*' }, text).message, text.replace(S, HIDDEN))
})

test('a path reaches into a hidden object, and the rest of that stays hidden', () => {
  assertExempt('-token.symbol,-cookies.prefs.theme', {
    token: { symbol: 'kept', id: S },
    cookies: { sid: S, prefs: { theme: 'kept', other: S }, list: [S] },
    other: { token: S },
    after: 'kept',
  })
})

test('a malformed entry warns, from code too, and exposes nothing', async () => {
  const entries = ['-*', '-', '-swap..token', '-token.', '-to?en', '-**.token', '-{token,a}', 'ssn*', 'off', 'a=b']
  const { stdout, stderr } = await run(
    `logger.info({ token: '${S}', ssn: '${S}' })
    Logger.configure({ redact: ['-a[b'] })`,
    { env: { ...JSON_LINES, NLOGS_REDACT: [...entries, 'ssn', '-cards[*].token', '*.pin'].join() } },
  )
  assert.doesNotMatch(stdout, new RegExp(S))
  assert.deepEqual(
    messages(stderr).map(message => /: "(.*?)" /.exec(message)[1]),
    [...entries, '-a[b'],
  )
})

test('a marker can give its reason, and a name in it is the exemption', () => {
  const reasons = { redactReasons: true, redact: 'card.number' }
  for (const [value, expected] of [
    [{ lockToken: S }, { lockToken: '[Redacted: name "lockToken"]' }],
    [{ cookies: { a: S } }, { cookies: { a: '[Redacted: name "cookies"]' } }],
    [{ card: { number: 1 } }, { card: { number: '[Redacted: path "card.number"]' } }],
    [
      { name: 'API_KEY', value: S },
      { name: 'API_KEY', value: '[Redacted: the name beside it]' },
    ],
    [
      { sql: 'set token = ?', params: [S] },
      { sql: 'set token = ?', params: ['[Redacted: its SQL column]'] },
    ],
    [`postgres://app:${S}@db`, 'postgres://app:[Redacted: password in a URL]@db'],
    [`?user%5BlockToken%5D=${S}`, '?user%5BlockToken%5D=[Redacted: name "user.lockToken"]'],
    [`run --api-key ${S}`, 'run --api-key [Redacted: name "api-key"]'],
    [JSON.stringify({ token: S }), JSON.stringify({ token: '[Redacted: name "token"]' })],
    [TOKENS[0], '[Redacted: shape of a JWT]'],
  ]) {
    assert.deepEqual(loggedWith(reasons, { value }).details.value, expected)
    const name = /name \W*([\w.-]+)\W*\]/.exec(JSON.stringify(expected))?.[1]
    if (name && name !== 'beside') assert.deepEqual(loggedWith({ redact: `-${name}` }, { value }).details.value, value)
  }
  assert.equal(loggedWith(reasons, new Error(`no ${S}`), { token: S }).message, 'no [Redacted: repetition]')
})

test('a reason holds no part of a value, and is not redacted again', () => {
  const say = text => loggedWith({ redactReasons: true, redact: true }, text).message
  for (const carrier of Object.values(CARRIERS).flat()) {
    const marked = say(carrier(S))
    assert.equal(marked.replace(/\[Redacted: [^\]]+\]/g, HIDDEN), carrier(S).replaceAll(S, HIDDEN))
  }
  assert.equal(
    loggedWith({ redactReasons: true }, 'as %j', { token: S }).message,
    `as ${JSON.stringify({ token: '[Redacted: name "token"]' })}`,
  )
  assert.doesNotMatch(say(`${TOKENS[3]}token=${S}`), /a1B2/)
  const { details } = loggedWith(
    { redactReasons: true },
    { list: ['password', 'my1secret', S], pair: { apiKey: 'my1secret', value: S } },
  )
  assert.doesNotMatch(JSON.stringify(details), /my1secret/)
})
