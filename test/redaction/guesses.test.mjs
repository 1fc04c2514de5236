// Where a name alone would mislead, in both directions. The lists are model-labelled.
import assert from 'node:assert/strict'
import { generateKeyPairSync } from 'node:crypto'
import { test } from 'node:test'
import { inspect } from 'node:util'
import { logged } from '../support/recorder.mjs'
import { HIDDEN, S, TOKENS } from './texts.mjs'

const asField = value => logged({ value }).details.value
const said = text => logged(text).message
const words = list => list.trim().split(/\s+/)
/** The names under which a value is treated otherwise than `isHidden` says, as a field or in text. */
const misjudged = (names, isHidden) =>
  words(names).filter(name =>
    [
      JSON.stringify(asField({ [name]: S })),
      said(`${name}=${S}`),
      said(`{"${name}": "${S}"}`),
      said(`${name}: ${S}`),
    ].some(text => text.includes(S) === isHidden),
  )

test('cursors and idempotency keys stay, unless they have the shape of a secret', () => {
  const kept = `NextToken nextPageToken page_token pagetoken prevPageToken PaginationToken NextContinuationToken x-ms-continuation-token
    nextForwardToken nextSyncToken $skiptoken StartingToken ClientRequestToken idempotencyToken NEXT_PAGE_TOKEN`
  assert.deepEqual(misjudged(kept, false), [])
  const hidden = `clientToken requestToken pageAccessToken fbPageToken FB_PAGE_TOKEN STATUS_PAGE_TOKEN statuspageToken previousToken
    nextAuthToken nextRefreshToken NEXT_PUBLIC_MAP_TOKEN resumeToken homepageToken PAGE_TOKEN resetPageToken`
  assert.deepEqual(misjudged(hidden, true), [])
  for (const token of [...TOKENS, ['EA', 'A', 'Gz1'.repeat(40)].join('')])
    assert.deepEqual(
      [asField({ pageToken: token }), said(`?pageToken=${token}`)],
      [{ pageToken: HIDDEN }, `?pageToken=${HIDDEN}`],
    )
  const error = new Error('order-1042 was declined')
  assert.equal(logged(error, { ClientRequestToken: 'order-1042' }).message, error.message)
})

test('a measurement keeps its number, and no text', () => {
  for (const name of words('msToFirstToken time_to_first_token costPerToken secondsSinceLastToken maxToken')) {
    assert.deepEqual([asField({ [name]: 3861 }), asField({ [name]: S })], [{ [name]: 3861 }, { [name]: HIDDEN }])
    assert.equal(said(`${name}=3861`), `${name}=3861`)
  }
  for (const name of words(
    'token oneTimeToken smsToken msToken msGraphToken firstToken perUserToken costPerUserPassword',
  ))
    assert.deepEqual(asField({ [name]: 482913 }), { [name]: HIDDEN })
})

test("a variable with a qualifier, or a vendor's key, is hidden unless it describes one", () => {
  const hidden = `DB_PASSWORD_REPLICA DB_PASSWORD_EU_WEST DB_PASS_REPORTS API_KEY_MAPS GITHUB_TOKEN_BOT JWT_SECRET_ADMIN SECRET_KEY_EU
    ENCRYPTION_KEY_PREVIOUS MAILER_SERVICE_KEY STRIPE_KEY STRIPE_KEY_LIVE OPENAI_KEY_2 COSMOS_PRIMARY_KEY AZURE_STORAGE_KEY dbPasswordReplica`
  assert.deepEqual(misjudged(hidden, true), [])
  const kept = `JWT_SECRET_FILE TOKEN_URL TOKEN_URL_GOOGLE ACCESS_TOKEN_TTL TOKEN_TTL_SECONDS PASSWORD_MIN_LENGTH PASSWORD_RESET_URL
    AWS_ACCESS_KEY_ID SSH_KEY_PATH API_KEY_FILE_PROD SECRET_NAME PARTITION_KEY PRIMARY_KEY CACHE_KEY_USERS STRIPE_PUBLISHABLE_KEY
    VAPID_PUBLIC_KEY ER_DUP_KEY INVALID_KEY TOKEN_EXPIRED PASS_RATE KEY_UP COOKIE_DOMAIN MAX_TOKENS_CHAT MONKEY_NAME passwordStrength`
  assert.deepEqual(misjudged(kept, false), [])
})

test('the rest of a sentence stays', () => {
  for (const text of [
    'Could not renew the token: HTTP 502',
    'Could not renew the token: TLS handshake timed out',
    'Could not read the secret: S3 is down',
    'Could not renew the token: refreshSession gave up',
    'Could not renew the token: AxiosError: socket hang up',
    'Wait for first token: 1240ms',
    'Wait for first token: 12400.5ms',
    'Could not hash the password: out of memory',
    'Failed to reset password: HTTP 502',
    'password: missing from the body',
    'password: too_short',
    'password: changed successfully',
    'usage: backup --password PASSWORD --token API_TOKEN',
  ])
    assert.equal(said(text), text)
})

test('a passphrase of ordinary words, and a quoted value of several lines, go whole', () => {
  for (const [before, secret, after = ''] of [
    ['user: bo, password: ', 'snowboarding'],
    ['password: ', 'enchanted', ', user: bo'],
    ['password: ', 'correct horse battery staple', '\nport: 1'],
    ['passphrase: ', 'amber evening kettle', ' user=bo'],
    ['login with password: ', 'blank-canvas'],
    ['password: ', 'ZXCVBNMA'],
    ['password: ', '123456s'],
    ['the otp: ', '123456s', ' was sent'],
    ['the password: ', 'QWERT', ' is wrong'],
    ['password: ', 'Tr0ub4dor horse battery'],
    ['password: ', 'hunter2', ' for ann'],
    ['mnemonic: ', 'amber horse able'],
    ['db:\n  password: ', 'amber horse\n    able zebra', '\n  port: 1'],
    ['password:\n  ', 'strong-amber', '\nport: 1'],
    ['backup --password ', 'amber-evening-kettle-fox'],
    ['backup --password ', 'wrong-turn', ' --fast'],
    ['backup --password ', 'ZXCVBNMA'],
    ['Could not use the token: ', 'ZXCVBNMA', ' was refused'],
    ['Could not use the token: ', '482913'],
    ['SIGNING_SECRET="', `first\n${S}`, '"\nPORT=1'],
    ["secret: '", `first\n\n  ${S}`, "', port: 1"],
    ['SIGNING_SECRET="', `\n${S}\n`, '"\nPORT=1'],
    ['secret = """', `\n${S}\n`, '"""\nport = 1'],
    ['{"password":"', 'cut short', '\n    at load (a.js)\nname="bo"'],
  ])
    assert.equal(said(before + secret + after), before + HIDDEN + after)
})

test('the next name in a list of names stays', () => {
  for (const names of [
    ['email', 'password', 'address2'],
    ['id', 'token', 'line1', 'ipv4'],
    ['authorization', 'content-md5'],
    ['DB_PASSWORD', 'S3_BUCKET', 'PORT'],
  ])
    assert.deepEqual([asField(names), said(JSON.stringify(names))], [names, JSON.stringify(names)])
  assert.deepEqual(asField(['set', 'password', 'hunter2']), ['set', 'password', HIDDEN])
})

test("a parameter stays if it cannot be a secret column's", () => {
  // Each digit says whether the parameter at its place is hidden.
  for (const [sql, expected] of [
    ['select id, password_hash from members where id in ($1, $2)', '00'],
    [
      'select password from members where lower(email) = lower($1) and age between $2 and $3 limit $4 offset $5',
      '00000',
    ],
    ['select password from members where $1 = any(tags) or (token = $2 or name like $3)', '010'],
    [
      'update members set logins = logins + ?, password = ?, name = coalesce(?, name) where `api_token`.`id` = ?',
      '0100',
    ],
    ['select 1 from members where token in (?, ?) and id = ?', '110'],
    ['select 1 from members where crypt($1, password) = password and lower(token) = lower($2) and $3 = secret', '111'],
    ['update members set password = case when id = $1 and kind = $2 then $3 else $4 end where id = $5', '11110'],
    ['update members set (name, password) = ($1, $2) where id = $3', '110'],
    ['select 1 from members where $1 in (select token from sessions where id = $2)', '10'],
    ['insert into members (name, password) select $1, $2', '11'],
    ["update settings set value = $1 where name = 'smtp_password' and shop = $2", '10'],
    ["select 1 from members where data->>'resetToken' = $1 and id = $2", '10'],
    ["update members set data = json_set(data, '$.password', ?) where id = ?", '10'],
    ['select 1 from members /* a=? */ where token = ? and a = ?', '11'],
    ['update ?? set name = ?, password = ?', '111'],
    ['alter role ann with password $1', '1'],
  ]) {
    const { params } = asField({ sql, params: [...expected].map(() => S) })
    assert.equal(params.map(value => Number(value === HIDDEN)).join(''), expected, sql)
  }
  const sql = 'update members set password = :p where id = :id'
  assert.deepEqual(asField({ sql, parameters: { p: S, id: 'u1' } }).parameters, { p: HIDDEN, id: 'u1' })
})

test('neighbours, a JWK and a SecureString are hidden in text as they are in objects', () => {
  const jwk = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey.export({ format: 'jwk' })
  const markers = Object.fromEntries(words('d p q dp dq qi').map(key => [key, HIDDEN]))
  assert.deepEqual(asField({ keys: [jwk] }), { keys: [{ ...jwk, ...markers }] })
  const harmless = [
    { name: 'DB_HOST', value: 'db1' },
    { d: 'M0 0', q: 'shoes1' },
    { Type: 'String', Value: 'v1' },
  ]
  for (const object of [
    { ParameterKey: 'AdminPassword', ParameterValue: S },
    { value: S, note: 'a } b', tags: { a: 1 }, key: 'API_KEY_MAPS' },
    { Name: '/shop/db', Type: 'SecureString', Value: S },
    { k: S, kty: 'oct', kid: 'k1' },
    { name: 'sid', value: S, httpOnly: true },
  ]) {
    const value = [harmless[0], object, ...harmless, { name: 'DB_PASSWORD' }, ...harmless]
    assert.equal(JSON.stringify(asField(value)), JSON.stringify(value).replace(S, HIDDEN))
    for (const text of [
      JSON.stringify(value),
      JSON.stringify(value, null, 2),
      JSON.stringify([JSON.stringify(value)]),
      inspect(value),
    ])
      assert.equal(said(text), text.replace(S, HIDDEN))
  }
  for (const yaml of [
    `env:\n  - name: MAIL_PASSWORD\n    value: ${S}\n  - name: HOST\n    value: db1`,
    `env:\r\n- value: db1\r\n  name: HOST\r\n- value: "${S}"\r\n  note: x\r\n  name: "MAIL_PASSWORD"`,
    `- name: MAIL_PASSWORD\n  valueFrom:\n    value: db1\n- name: API_TOKEN\n  value: |\n    ${S}\n- value: db1`,
    `a:\n  name: MAIL_PASSWORD\n  value: ${S}\nb:\n  value: db1`,
    `- { name: MAIL_PASSWORD, value: ${S} }\n- { name: HOST, value: db1 }`,
  ])
    for (const text of [yaml, JSON.stringify({ name: 'manifest', file: yaml })])
      assert.equal(said(text), text.replace(S, HIDDEN))
})
