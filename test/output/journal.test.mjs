// systemd names the journal's socket by its device and inode. A file is named in the same way here.
import assert from 'node:assert/strict'
import { closeSync, fstatSync, openSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { folder, JSON_LINES, lines, read, run } from '../support/app.mjs'

const EVERY_LEVEL = `for (const level of ['trace', 'debug', 'log', 'info', 'warn', 'error', 'fatal']) logger[level](level)`

/** Runs with these of stdout and stderr in the journal. */
async function underSystemd(code, env, streams = ['stdout', 'stderr']) {
  const path = join(folder(), 'journal')
  const fd = openSync(path, 'a')
  const { dev, ino } = fstatSync(fd)
  const stdio = ['ignore', ...['stdout', 'stderr'].map(name => (streams.includes(name) ? fd : 'pipe'))]
  const result = await run(code, { stdio, env: { ...JSON_LINES, JOURNAL_STREAM: `${dev}:${ino}`, ...env } })
  closeSync(fd)
  return { ...result, journal: lines(read(path)) }
}

const entries = all => all.map(line => line.replace(/\{.*/, json => JSON.parse(json).message))

describe('the journal', { concurrency: 4 }, () => {
  for (const env of [{}, { NLOGS_BUFFER: 'true' }, { NLOGS_OUTPUT: 'stdout' }, { NLOGS_OUTPUT: 'file:/dev/stdout' }]) {
    test(`gets each level's priority with ${JSON.stringify(env)}`, async () => {
      const { journal } = await underSystemd(EVERY_LEVEL, env)
      assert.deepEqual(entries(journal), [
        '<7>trace',
        '<7>debug',
        '<6>log',
        '<6>info',
        '<4>warn',
        '<3>error',
        '<2>fatal',
      ])
    })
  }

  test('gets one on each line of a record, so that logged text cannot choose its own', async () => {
    const { journal } = await underSystemd(
      `Logger.configure({ formatter: ({ message }) => message }); logger.error('one\\n<0>two')`,
    )
    assert.deepEqual(journal, ['<3>one', '<3><0>two'])
  })

  test("gets nlogs' own warnings as warnings", async () => {
    const { journal } = await underSystemd(`logger.info('a')`, { NLOGS_LEVEL: 'wran' })
    assert.match(entries(journal).join('\n'), /^<4>NLOGS_LEVEL.*\n<6>a$/)
  })

  test('a stream that goes elsewhere has no priorities, though the variable is inherited', async () => {
    const { journal, stdout } = await underSystemd(`logger.info('a'); logger.error('b')`, {}, ['stderr'])
    assert.deepEqual([entries(journal), entries(lines(stdout))], [['<3>b'], ['a']])
  })

  test('journal=false turns them off', async () => {
    const { journal } = await underSystemd(`logger.info('a'); logger.error('b')`, {
      NLOGS_OUTPUT: 'console?journal=false',
    })
    assert.deepEqual(entries(journal), ['a', 'b'])
  })

  test('a collector that has replaced write, as pm2 does, gets plain lines', async () => {
    const { journal } = await underSystemd(
      `const { writeSync } = await import('node:fs')
      process.stdout.write = text => writeSync(1, text)
      logger.info('a')`,
    )
    assert.deepEqual(entries(journal), ['a'])
  })
})
