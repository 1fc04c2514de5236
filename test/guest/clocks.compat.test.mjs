// Clocks that stand still or are set back, and ids that look like words.
import assert from 'node:assert/strict'
import { createHash } from 'node:crypto'
import { readdirSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { customRandom, urlAlphabet } from 'nanoid'
import Logger from 'nlogs'
import { folder, messages, node, range, read } from '../support/app.mjs'
import { record } from '../support/recorder.mjs'

const FAKE = `require(${JSON.stringify(fileURLToPath(import.meta.resolve('@sinonjs/fake-timers')))}).install({ now: Date.now(), toNotFake: ['nextTick'] })`
const LOAD = `const Logger = require('nlogs')`
const logger = new Logger('app')

for (const [order, start] of Object.entries({ before: `${FAKE};${LOAD}`, after: `${LOAD};${FAKE}` })) {
  test(`with fake timers from ${order} it loads, nlogs still counts, polls, compresses and closes`, async () => {
    const cwd = folder({
      'app.cjs': `const fs = require('node:fs')
        const { setTimeout: later } = require('node:timers')
        const until = async check => { while (!check()) await new Promise(resolve => later(resolve, 5)) }
        ${start}
        const memory = Logger.memoryOutput()
        const logger = new Logger('app')
        Logger.configure({ outputs: [memory, 'file:logs/a.log?size=1kb&gzip=true'], throttle: 'storm=1/50ms', watch: 'rules.env', level: 'info', buffer: true })
        async function main() {
          for (let n = 0; n < 20; n++) logger.info('line', { n })
          for (let n = 0; n < 500; n++) new Logger('storm').info('again')
          await until(() => memory.records.some(({ details }) => details._suppressed))
          fs.writeFileSync('rules.env', 'NLOGS_LEVEL=debug')
          await until(() => logger.enabled('debug'))
          await Logger.close()
          fs.writeSync(1, 'closed')
        }
        main()`,
    })
    assert.equal((await node(['app.cjs'], { cwd, timeout: 30_000 })).stdout, 'closed')
    const archives = readdirSync(join(cwd, 'logs')).filter(name => name !== 'a.log')
    assert.ok(archives.length > 0 && archives.every(name => name.endsWith('.gz')), String(archives))
  })
}

/** Logs one line on each of the days, and gives the lines of each file that is left. */
function daysKept(t, ...processes) {
  const cwd = join(folder(), 'logs')
  const clock = t.mock.method(Date, 'now', () => 0)
  for (const days of processes) {
    Logger.configure({ outputs: `file:${cwd}/app.log?every=1d&keep=3` })
    for (const day of days) {
      const time = Date.parse(`${day}T10:00Z`)
      clock.mock.mockImplementation(() => time)
      logger.info(day)
      utimesSync(join(cwd, 'app.log'), time / 1000, time / 1000)
    }
    Logger.reopen()
  }
  return readdirSync(cwd)
    .map(file => messages(read(cwd, file)).join())
    .sort()
}

const daysOf = (month, count) => range(count).map(n => `${month}-0${n + 1}`)

test('after the clock is set back, rotation goes on and the archives that were written last are kept', t => {
  assert.deepEqual(daysKept(t, [...daysOf('2031-06', 5), ...daysOf('2030-12', 6)]), daysOf('2030-12', 6).slice(2))
  assert.deepEqual(daysKept(t, daysOf('2031-06', 5), daysOf('2030-12', 6)), daysOf('2030-12', 6).slice(2))
  assert.deepEqual(daysKept(t, [...daysOf('2031-06', 5), ...daysOf('2030-12', 2)]), [
    ...daysOf('2030-12', 2),
    '2031-06-04',
    '2031-06-05',
  ])
})

test('a storm with a nanoid in its message is of one kind, and names in camel case are not', async () => {
  const records = record({ throttle: '10/min' })
  let count = 0
  const random = size => createHash('shake256', { outputLength: size }).update(`${count++}`).digest()
  const nanoid = customRandom(urlAlphabet, 21, random)
  for (let n = 0; n < 2000; n++) logger.warn(`session ${nanoid()} not found`)
  assert.ok(records.length < 25, `${records.length} lines`)

  const names = [
    'getUserByIdOrFail',
    'HTTPSProxyAgentError',
    'ERR_HTTP_HEADERS_SENT',
    'X-Forwarded-For',
    'listIAMRolesForAWS',
  ]
  records.length = 0
  for (const name of names) for (let n = 0; n < 20; n++) logger.warn(`${name} failed`)
  assert.equal(records.length, 10 * names.length)
  await Logger.flush()
})
