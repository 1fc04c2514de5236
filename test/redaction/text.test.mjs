import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger from 'nlogs'
import { logged, record } from '../support/recorder.mjs'
import { CARRIERS, HARMLESS, HIDDEN, PEM, S, TOKENS, WORST_CASES } from './texts.mjs'

const carriers = Object.values(CARRIERS).flat()

/** Gives what becomes of a text as a message. */
function sayer(options) {
  const records = record(options)
  const logger = new Logger('app')
  return text => logger.info(text) ?? records.pop().message
}

for (const [kind, list] of Object.entries(CARRIERS)) {
  test(`only the secret goes from ${kind}: in a message, a field, a key and a stack`, () => {
    for (const carrier of list) {
      const text = carrier(S)
      const safe = text.replaceAll(S, HIDDEN)
      const { message, details } = logged(text, { text, keyed: { [text]: null } })
      assert.deepEqual([message, details], [safe, { text: safe, keyed: { [safe]: null } }])
      assert.equal(logged(Object.assign(new Error('x'), { stack: text })).details.error.stack, safe)
      assert.equal(logged(safe).message, safe)
    }
  })
}

test('a secret with punctuation goes whole', () => {
  const say = sayer()
  for (const [before, secret, after] of [
    ['postgres://app:', 'p@ss/S3', '@db'],
    ['postgres://app:', '2024#S3', '@db'],
    ['postgres://app:', '2024/S3', '@db/shop'],
    ['https://app:', 'a?b=c', '@host/'],
    ['app:', 'p@s:s/S3', '@tcp(db:3306)/x'],
    ['jdbc:oracle:thin:app/', '"p@ss S3"', '@db'],
    ['Server=db;Pwd=', '{a;b}}c}', ';Database=shop'],
    ['Server=db;Password=', 'two words', ';Database=shop'],
    ['DB_PASSWORD=', 'a&b#c,d(e)f', ' ./run'],
    ['DB_PASS=', '123456', ' ./run'],
    ['a?token=', 'YWJj,ZA==', '&b=1'],
    ['{"password":"', 'a\\"b\\\\', '","n":1}'],
    ['"{\\"password\\":\\"', 'a\\\\\\"b', '\\",\\"n\\":1}"'],
    ["password = '", "it''s", "' and a = 'b'"],
    ['password: ', 'swordfish', '\nport: 1'],
    ['password: |\n  ', 'one: two\n\n  more', '\nport: 1'],
    ['password:\n  ', 'two words', '\nport: 1'],
    ['Authorization: Digest ', 'username="ann", response="abc"', '\nHost: a'],
    ['sent Basic ', btoa('ann:pw'), ' twice'],
  ])
    assert.equal(say(before + secret + after), before + HIDDEN + after)
  assert.deepEqual(JSON.parse(say('{"otp":123456,"tokens":512}')), { otp: HIDDEN, tokens: 512 })
})

test('tokens are known by their shape, under any name', () => {
  for (const token of TOKENS) {
    const { message, details } = logged(`got ${token} back`, { id: token, seen: { [token]: 1 } })
    assert.deepEqual([message, details], [`got ${HIDDEN} back`, { id: HIDDEN, seen: { [HIDDEN]: 1 } }])
  }
})

test('a private key loses its body, also escaped or cut short', () => {
  const [begin, , , , end] = PEM.split('\n')
  const say = sayer()
  assert.equal(say(`a ${PEM}b`), `a ${begin}\n${HIDDEN}\n${end}\nb`)
  assert.equal(JSON.parse(say(JSON.stringify({ data: PEM }))).data, `${begin}\n${HIDDEN}\n${end}\n`)
  assert.equal(say(`${PEM.slice(0, 120)} was cut`), `${begin}\n${HIDDEN} was cut`)
})

test("JSON.parse's excerpt goes where its start is cut, and the text that was parsed keeps the rest", () => {
  for (const body of ['[{"password":"hunter2"},]', '{"password":"hunter2",\n"a":x,"comment":"long enough"}']) {
    assert.throws(
      () => JSON.parse(body),
      error => {
        const { message, details } = logged(error, { body })
        assert.match(message, /^Unexpected token '.', \[Redacted\] is not valid JSON$/)
        assert.ok(details.error.stack.includes(message))
        assert.equal(details.body, body.replace('hunter2', HIDDEN))
        assert.equal(logged(JSON.stringify([error.message])).message, JSON.stringify([message]))
        return true
      },
    )
  }
})

test('harmless text is unchanged', () => {
  const say = sayer()
  for (const text of HARMLESS) assert.equal(say(text), text)
})

test('added names, paths and exemptions apply in text, and off turns off all of it', () => {
  const say = sayer({ redact: 'ssn,user_pin,card.number,-nextPageToken' })
  assert.equal(
    say('ssn=078-05-1120 {"userPin":"1234"} card[number]=4242 number=7 --ssn 078051120'),
    `ssn=${HIDDEN} {"userPin":"${HIDDEN}"} card[number]=${HIDDEN} number=7 --ssn ${HIDDEN}`,
  )
  const [jwt] = TOKENS
  const exempt = `?next_page_token=${S} {"nextPageToken":"${jwt}"}`
  assert.equal(say(exempt), exempt)
  Logger.configure({ redact: 'off' })
  for (const text of [...carriers.map(carrier => carrier(S)), ...TOKENS, PEM]) assert.equal(say(text), text)
})

const word = fc.stringMatching(/^[a-z]{1,9}$/)
const prose = fc.array(word, { maxLength: 5 }).map(words => words.join(' '))

test('a secret planted in any carrier, among any prose, goes alone', () => {
  const say = sayer()
  const secret = fc.stringMatching(/^[A-Z][a-z]\d[A-Za-z\d]{9,40}$/)
  const closed = carriers.filter(carrier => !carrier(S).endsWith(`"${S}`))
  const property = fc.property(prose, fc.constantFrom(...closed), secret, prose, (before, carrier, planted, after) => {
    const text = `${before}\n${carrier(planted)}\n${after}`
    assert.equal(say(text), text.replaceAll(planted, HIDDEN))
  })
  fc.assert(property, { seed: 11, numRuns: 4000 })
})

test('any text under a secret name leaves JSON valid, at any depth of escaping', () => {
  const say = sayer()
  const secret = fc.string({ unit: fc.constantFrom('"', '\\', "'", '\n', ',', '}', ' ', 'é', 'a', '1') })
  const property = fc.property(secret, fc.integer({ min: 1, max: 3 }), (planted, levels) => {
    const encoded = password => Array.from({ length: levels }).reduce(data => JSON.stringify(data), { password, n: 1 })
    assert.equal(say(encoded(`q${planted}`)), encoded(HIDDEN))
  })
  fc.assert(property, { seed: 12, numRuns: 1000 })
})

test('text that names no secret is unchanged', () => {
  const say = sayer()
  const names = ['user', 'id', 'author', 'compass', 'key', 'sortKey', 'tokenType', 'secretName', 'Zq7x', '42', 'é']
  const marks = [
    '=',
    ': ',
    '"',
    "'",
    '\\"',
    ' ',
    '\n',
    '&',
    '?',
    ';',
    ',',
    '/',
    ' --',
    '{',
    '}',
    '[',
    ']',
    '(',
    ')',
    '%3D',
  ]
  const pair = fc.tuple(fc.constantFrom(...names), fc.constantFrom(...marks), fc.constantFrom('', ...marks))
  const property = fc.property(fc.array(pair), parts => {
    const text = parts.flat().join('')
    assert.equal(say(text), text)
  })
  fc.assert(property, { seed: 13, numRuns: 3000 })
})

test('the quick pass lets through nothing that the search would change', () => {
  const records = record()
  const logger = new Logger('app')
  const pieces = [...WORST_CASES, ...TOKENS, S, ' ', 'basic ', 'BEARER ', btoa('ann:password'), '(otp) values (123456']
  const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 4 }), parts => {
    const text = parts.join('')
    logger.info({ quick: text, searched: `token (x\t\n${text}` })
    const { quick, searched } = records.pop().details
    assert.equal(`token (x\t\n${quick}`, searched)
  })
  fc.assert(property, { seed: 14, numRuns: 3000 })
})
