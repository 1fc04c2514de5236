// What the viewer would otherwise get wrong without a word.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import { cli, folder, lines, messages, range, records, run } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const AT = '2026-03-01T09:30:00.000Z'
const json = JSON.stringify
const view = (input, ...args) => cli(['--format', 'json', ...args], { input: [input].flat().join('\n') })

describe('the viewer', { concurrency: 3 }, () => {
  test("does not take another program's time, level and text for ours, in either order", async () => {
    const foreign = [`${AT} ERROR charge failed`, `${AT} INFO cart loaded`, `${AT} DEBUG cache miss`]
    assert.deepEqual(lines((await view(foreign)).stdout), foreign)
    const { stdout } = await view(
      [...foreign, `${AT} ERROR db down  n=1`, `${AT} INFO  db up`, `${AT} ERROR db again`],
      '--strict',
    )
    assert.deepEqual(messages(stdout), ['down', 'up', 'again'])
  })

  test('says that it has kept a level that it cannot rank, and ranks a number by the name beside it', async () => {
    const typed = [3, 0].map(level => json({ date: AT, args: [`at ${level}`], type: level ? 'info' : 'error', level }))
    const { stdout, stderr } = await view([json({ level: 3, msg: 'unknown' }), ...typed], '-l', 'error')
    assert.deepEqual(messages(stdout), ['unknown', 'at 0'])
    assert.equal(stderr, 'nlogs: kept 1 line of standard input whose level cannot be ranked, such as "3"\n')
  })

  test('says which files it could not merge', async () => {
    const cwd = folder({
      dark: '09:30:00.000 INFO  app          a',
      json: line('b'),
      bare: json({ level: 'info', msg: 'c' }),
    })
    const said = async (...files) => (await cli(files, { cwd })).stderr
    assert.match(await said('json', 'dark'), /^nlogs: dark has times of day alone, so it could not be merged/)
    assert.match(await said('json', 'bare'), /^nlogs: bare has no times/)
    assert.match(await said('json', 'package.json'), /^nlogs: package.json has no times/)
    assert.equal(await said('dark'), '')
  })

  test('names a --where key that no record has, and a close one, but no key that its shortcuts pass over', async () => {
    const all = range(9000).map(n => line('a', {}, n === 6000 ? { rare: 1 } : { userId: n, req: { method: 'GET' } }))
    const cwd = folder({ 'a.log': all.join('\n') })
    const said = async (...args) => (await cli([...args, 'a.log'], { cwd })).stderr
    assert.equal(await said('-w', 'usrId=1'), 'nlogs: --where: no record has "usrId" (did you mean "userId"?)\n')
    assert.match(await said('-w', 'method=GET'), /did you mean "req.method"/)
    assert.equal(await said('-w', 'zebra!=1', '-l', 'error'), 'nlogs: --where: no record has "zebra"\n')
    assert.equal(await said('-w', 'rare=2', '-l', 'error'), '')
  })

  test('finds a request id and a level one object down, in any case', async () => {
    const input = [
      json({ time: AT, level: 'INFO', message: 'a', properties: { requestId: 'r-17' } }),
      json({ Time: AT, Level: { Name: 'ERROR' }, Message: 'b', contextMap: { trace_id: 'r-17' } }),
    ]
    assert.deepEqual(
      records((await view(input, '-t', 'r-17')).stdout).map(({ meta }) => meta.level),
      ['info', 'error'],
    )
  })

  test('counts a throttled error and its count as one kind', async () => {
    const { stderr } = await run(`for (let n = 0; n < 50; n++) logger.error('query failed', new Error('timeout'))`, {
      env: { NLOGS_FORMATTER: 'json', NLOGS_THROTTLE: '2/h' },
    })
    const { errors } = JSON.parse((await view(stderr, 'stats')).stdout)
    assert.deepEqual(
      errors.map(({ message, count }) => [message, count]),
      [['Error: timeout', 50]],
    )
  })

  test('names the flag that journalctl needs, and no flag that cannot help', async () => {
    assert.match(
      (await view(json({ __REALTIME_TIMESTAMP: '1772357400000000', MESSAGE: null }))).stderr,
      /^nlogs: .* --all\n$/,
    )
    assert.doesNotMatch((await view(`${AT}\tINFO\tshop\tcart loaded\t{"order": 17}`)).stderr, /--fields/)
  })

  test('skips a line of too many values, which would not fit a heap of 200 MB, and reads our fullest', async () => {
    const fullest = line('ours', {}, { rows: Array(52).fill(Array(10_000).fill(1)) })
    const input = [`[${'{},'.repeat(5e6)}{}]`, `level=info msg=a ${'a=1 '.repeat(3e6)}`, fullest].join('\n')
    const { stdout, stderr } = await cli(['--format', 'json'], {
      input,
      env: { NODE_OPTIONS: '--max-old-space-size=200' },
    })
    assert.deepEqual(
      [messages(stdout), stderr.match(/line \d: skipped, as it has too many values/g).length],
      [['ours'], 2],
    )
  })
})
