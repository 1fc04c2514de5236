import assert from 'node:assert/strict'
import { once } from 'node:events'
import { test } from 'node:test'
import { JSON_LINES, messages, records, script, shell, start } from '../support/app.mjs'

const COUNT = 20_000
const FLOOD = `for (let i = 0; i < ${COUNT}; i++) logger.info(i, { text: '日本語 😀' })\n`
const BUFFERED = { ...JSON_LINES, NLOGS_BUFFER: 'true' }

test('waiting for a stalled reader does not spin', async () => {
  const code = `const before = process.cpuUsage()\nlogger.info('x'.repeat(500_000))\nconst { user, system } = process.cpuUsage(before)\nconsole.error((user + system) / 1000)`
  const { stderr } = await shell(`$NODE ${script(code)} | { sleep 2; cat; }`)
  assert.ok(Number(stderr) < 700, `${stderr} ms of processor time`)
})

test('a non-blocking console gives up at exit on a reader that never reads', async () => {
  const child = start(FLOOD, { env: { ...JSON_LINES, NLOGS_OUTPUT: 'console?blocking=false' }, collect: false })
  const [code] = await once(child, 'exit')
  child.stdout.resume()
  const { stdout, stderr } = await child.done
  const whole = stdout.split('\n').length - 1
  assert.deepEqual([code, messages(stderr).at(-1)], [0, `stdout lost ${COUNT - whole} lines`])
})

test('four processes on one pipe never interleave', async () => {
  for (const env of [JSON_LINES, BUFFERED]) {
    const { stdout } = await shell(`{ for i in 1 2 3 4; do $NODE ${script(FLOOD)} & done; wait; } | cat`, { env })
    assert.equal(records(stdout).length, COUNT * 4)
  }
})
