import assert from 'node:assert/strict'
import { join } from 'node:path'
import { test } from 'node:test'
import { pathToFileURL } from 'node:url'
import fc from 'fast-check'
import Logger from 'nlogs'
import { folder } from '../support/app.mjs'
import { record, stderrOf } from '../support/recorder.mjs'
import { LEVELS, levelsFrom, TABLE } from './table.mjs'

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

for (const [env, expected] of TABLE) {
  test(`levels under ${JSON.stringify(env)}`, async () => {
    Object.assign(process.env, env)
    for (const [name, lowest] of Object.entries(expected)) {
      const shown = levelsFrom(lowest)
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
