import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import Logger from 'nlogs'
import { folder } from '../support/app.mjs'
import { record, stderrOf } from '../support/recorder.mjs'

const LEVELS = ['trace', 'debug', 'log', 'info', 'warn', 'error', 'fatal']
const packages = folder(
  Object.fromEntries(
    ['billing', '@corp/cache'].flatMap(name => [
      [`node_modules/${name}/package.json`, JSON.stringify({ name })],
      [`node_modules/${name}/index.mjs`, `import Logger from 'nlogs'\nexport default category => new Logger(category)`],
    ]),
  ),
)

/** `billing>card` is the category card in the dependency billing. */
async function loggerFor(name) {
  const [owner, category] = name.split('>')
  if (!category) return new Logger(name)
  return (await import(pathToFileURL(join(packages, 'node_modules', owner, 'index.mjs')))).default(category)
}

// The environment, then for each logger its lowest level shown, or the exact levels.
const TABLE = [
  [{}, { web: 'trace', 'billing>card': 'info' }],
  [{ NODE_ENV: 'production' }, { web: 'log', 'billing>card': 'info' }],
  [{ NLOGS_LEVEL: 'error' }, { web: 'error', 'billing>card': 'error' }],
  [
    { NLOGS_LEVEL: 'trace', NODE_ENV: 'production' },
    { web: 'trace', '@corp/cache>lru': 'trace' },
  ],
  [{ NLOGS_LEVEL: '=warn' }, { web: ['warn', 'fatal'] }],
  [{ NLOGS_LEVEL: 'off' }, { web: 'fatal' }],
  [{ NLOGS_LEVELS: 'debug,warn' }, { web: ['debug', 'warn', 'fatal'] }],
  [{ NLOGS_LEVEL: 'info', LOGGER_LEVEL: 'warn', LOG_LEVEL: 'error' }, { web: 'info' }],
  [{ NLOGS_LEVEL: '', LOGGER_LEVEL: 'warn', LOG_LEVEL: 'error' }, { web: 'warn' }],
  [{ LOG_LEVEL: 'error', LEVEL: 'info' }, { web: 'error' }],
  [{ LEVEL: 'info' }, { web: 'info' }],
  [{ NLOGS_LEVEL: 'error,sql=debug' }, { sql: 'debug', 'sql:tx': 'debug', sqlite: 'error' }],
  [{ NLOGS_LEVEL: 'sql:tx=off,sql=trace' }, { sql: 'trace', 'sql:tx': 'fatal' }],
  [{ NLOGS_LEVEL: 'sql=warn,sql=info' }, { sql: 'info' }],
  [{ NLOGS_LEVEL: 'off,sql=info' }, { sql: 'info', web: 'fatal' }],
  [{ NLOGS_LEVEL: 'sql==info' }, { sql: ['info', 'fatal'], web: 'trace' }],
  [
    { NLOGS_LEVEL: 'sql=trace', NODE_ENV: 'production' },
    { sql: 'trace', web: 'log' },
  ],
  [
    { NLOGS_CATEGORY: 'billing, mail, -billing:ledger' },
    {
      billing: 'trace',
      'mail/send': 'trace',
      'billing:ledger': 'fatal',
      mailer: 'fatal',
      'billing>card': 'info',
      'billing>ledger': 'fatal',
    },
  ],
  [{ NLOGS_CATEGORY: '-sql' }, { web: 'trace', 'sql:tx': 'fatal' }],
  [{ NLOGS_CATEGORY: '!sql' }, { sql: 'fatal' }],
  [{ NLOGS_CATEGORY: '-*' }, { web: 'fatal' }],
  [{ NLOGS_CATEGORY: '-*,web' }, { web: 'trace', sql: 'fatal' }],
  [{ NLOGS_CATEGORY: 'sql:tx,-sql,*' }, { 'sql:tx': 'trace', 'sql:read': 'fatal', web: 'trace' }],
  [{ NLOGS_CATEGORY: 'web,-web' }, { web: 'fatal' }],
  [{ NLOGS_CATEGORY: 'jobs:*,-*:noise' }, { 'jobs:noise': 'fatal', 'jobs:mail': 'trace', jobs: 'fatal' }],
  [{ NLOGS_CATEGORY: '@corp/*' }, { '@corp/cache>lru': 'info', web: 'fatal' }],
  [{ NLOGS_CATEGORY: '@corp/cache:lru' }, { '@corp/cache>lru': 'info', '@corp/cache>disk': 'fatal' }],
  [{ NLOGS_CATEGORY: 'nlogs-tests' }, { web: 'fatal' }],
  [{ NLOGS_CATEGORY: 'nlogs-tests:web' }, { web: 'trace', sql: 'fatal' }],
  [{ NLOGS_CATEGORY: 'jobs/{mail,sms},v?' }, { 'jobs/sms': 'trace', 'jobs/fax': 'fatal', v2: 'trace', v10: 'fatal' }],
  [{ NLOGS_CATEGORY: 'cartservice' }, { CartService: 'trace' }],
  [
    { NLOGS_CATEGORY: 'pages/(shop)/[sku]/*,v1.2,[oops' },
    { 'pages/(shop)/[sku]/view': 'trace', v1x2: 'fatal', '[oops': 'trace' },
  ],
  [{ NLOGS_CATEGORY: 'src/jobs/mail.ts' }, { 'jobs/mail': 'trace' }],
  [{ NLOGS_CATEGORY: 'a*z,*.d' }, { 'a/b:z': 'trace', abc: 'fatal', '../.x.d': 'trace', xxd: 'fatal' }],
  [{ CATEGORY: 'web sql' }, { sql: 'trace', mail: 'fatal' }],
  [
    { DEBUG: '*', NODE_ENV: 'production' },
    { web: 'trace', 'billing>card': 'trace' },
  ],
  [
    { DEBUG: 'sql', NODE_DEBUG: 'web', NODE_ENV: 'production' },
    { sql: 'trace', web: 'trace', mail: 'log' },
  ],
  [{ DEBUG: 'sql:*' }, { 'sql:tx': 'trace', sql: 'log' }],
  [{ DEBUG: '-sql' }, { sql: 'log', web: 'trace' }],
  [{ DEBUG: 'true', NODE_ENV: 'production' }, { web: 'trace' }],
  [{ DEBUG: '0' }, { web: 'log' }],
  [{ DEBUG: '1', NLOGS_LEVEL: 'warn' }, { web: 'warn' }],
  [{ NLOGS_DEBUG: '1', NLOGS_LEVEL: 'warn' }, { web: 'trace' }],
  [
    { NLOGS_DEBUG: 'web', DEBUG: '*' },
    { web: 'trace', sql: 'log' },
  ],
  [
    { DEBUG: 'sql', NLOGS_LEVEL: 'error' },
    { sql: 'trace', web: 'error' },
  ],
  [{ DEBUG: '*', NLOGS_LEVEL: 'off' }, { web: 'fatal' }],
  [{ DEBUG: '*', NLOGS_LEVELS: 'warn' }, { web: ['warn', 'fatal'] }],
  [{ DEBUG: '-sql', NLOGS_LEVEL: 'trace' }, { sql: 'log' }],
  [{ DEBUG: 'sql', NLOGS_CATEGORY: '-sql' }, { sql: 'fatal' }],
  [{ NLOGS_LEVEL: ' "WARNING" \r' }, { web: 'warn' }],
  [
    { NLOGS_LEVEL: 'Err; sql = verbose; mail=silent; web=all' },
    { jobs: 'error', sql: 'trace', mail: 'fatal', web: 'trace' },
  ],
  [{ NLOGS_LEVEL: '>=warn,sql>=info' }, { web: 'warn', sql: 'info' }],
  [{ NLOGS_LEVEL: 'critical' }, { web: 'fatal' }],
]

for (const [env, expected] of TABLE) {
  test(`levels under ${JSON.stringify(env)}`, async () => {
    Object.assign(process.env, env)
    for (const [name, lowest] of Object.entries(expected)) {
      const shown = Array.isArray(lowest) ? lowest : LEVELS.slice(LEVELS.indexOf(lowest))
      const records = record()
      const logger = await loggerFor(name)
      for (const level of LEVELS) logger[level]('x')
      assert.deepEqual(
        records.map(({ meta }) => meta.level),
        shown,
        name,
      )
      assert.deepEqual(
        LEVELS.filter(level => logger.enabled(level)),
        shown,
      )
      assert.deepEqual(
        LEVELS.filter(level => logger.explain(level).shown),
        shown,
      )
    }
  })
}

test('explain names the variable and the entry', () => {
  Object.assign(process.env, { LOGGER_LEVEL: 'warn,sql=debug', CATEGORY: '-mail', DEBUG: 'jobs' })
  assert.deepEqual(new Logger('sql:tx').explain('trace'), { shown: false, reason: 'LOGGER_LEVEL has "sql=debug"' })
  assert.deepEqual(new Logger('mail').explain('error'), { shown: false, reason: 'CATEGORY has "-mail"' })
  assert.deepEqual(new Logger('jobs').explain('trace'), { shown: true, reason: 'DEBUG has "jobs"' })
  Logger.configure({ outputs: ['stdout?level=trace'] })
  assert.deepEqual(new Logger('web').explain('debug'), { shown: true, reason: 'the level of stdout has "trace"' })
})

const names = fc.array(fc.constantFrom('a', 'b', 'ab'), { minLength: 1, maxLength: 3 }).map(parts => parts.join(':'))

test('the order of a list never matters', () => {
  const entry = fc
    .tuple(fc.constantFrom('', '-'), fc.oneof(names, fc.constantFrom('*', 'a*', '*:b', '{a,b}')))
    .map(parts => parts.join(''))
  const shownUnder = (category, name) => {
    Logger.configure({ category })
    return new Logger(name).enabled('info')
  }
  fc.assert(
    fc.property(
      fc.array(entry, { minLength: 1, maxLength: 5 }),
      names,
      (list, name) => shownUnder(list, name) === shownUnder(list.toReversed(), name),
    ),
    { seed: 1, numRuns: 300 },
  )
})

test('no text in any variable stops a fatal line', () => {
  const variables =
    'LEVEL LEVELS CATEGORY DEBUG FORMATTER TEMPLATE JSON FIELDS BUFFER REDACT REPLAY PROPAGATE PROPAGATE_HOSTS'
  const text = fc.string({ unit: fc.constantFrom(...'ab*?{}[](),;:=-!\\/ ."\'$^|+é', 'warn', 'off'), maxLength: 20 })
  fc.assert(
    fc.property(fc.dictionary(fc.constantFrom(...variables.split(' ')), text), env => {
      for (const name of variables.split(' ')) process.env[`NLOGS_${name}`] = env[name] ?? ''
      stderrOf(() => {
        const records = record()
        new Logger('a:b').fatal('end')
        assert.equal(records[0].message, 'end')
      })
    }),
    { seed: 2, numRuns: 300 },
  )
})
