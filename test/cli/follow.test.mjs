import assert from 'node:assert/strict'
import { appendFileSync, copyFileSync, mkdirSync, renameSync, truncateSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { gzipSync } from 'node:zlib'
import { CLI, folder, launch, messages, range, run, until } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const named = (word, count) => range(count).map(n => `${word} ${n}`)
const text = (word, count) =>
  named(word, count)
    .map(message => `${line(message)}\n`)
    .join('')

function following(t, cwd, name) {
  const viewer = launch(process.execPath, [CLI, '-f', '--format', 'json', name], { cwd })
  t.after(() => viewer.kill('SIGKILL'))
  return {
    shows: message => until(() => viewer.output.stdout.includes(`"${message}"`)),
    shown: () => messages(viewer.output.stdout),
    /** All that `change` does falls between two of the viewer's looks. */
    unseen(change) {
      viewer.kill('SIGSTOP')
      change()
      viewer.kill('SIGCONT')
    },
  }
}

describe('--follow', { concurrency: 3, skip: process.platform === 'win32' }, () => {
  for (const count of [3, 10, 3000]) {
    test(`loses nothing when copytruncate leaves ${count} new lines in the place of 10`, async t => {
      const cwd = folder({ 'app.log': text('old', 10) })
      const path = join(cwd, 'app.log')
      const viewer = following(t, cwd, 'app.log')
      await viewer.shows('old 9')
      viewer.unseen(() => {
        appendFileSync(path, text('late', 2))
        copyFileSync(path, `${path}.1`)
        truncateSync(path)
        appendFileSync(path, text('new', count))
      })
      await viewer.shows(`new ${count - 1}`)
      assert.deepEqual(viewer.shown(), [...named('old', 10), ...named('late', 2), ...named('new', count)])
    })
  }

  test('takes the unread lines from a copy that was compressed at once', async t => {
    const cwd = folder({ 'app.log': text('old', 2000), 'app.log.2.gz': gzipSync(text('older', 3000)) })
    const viewer = following(t, cwd, 'app.log')
    await viewer.shows('old 1999')
    viewer.unseen(() => {
      writeFileSync(join(cwd, 'app.log.1.gz'), gzipSync(text('old', 2000) + text('late', 2000)))
      writeFileSync(join(cwd, 'app.log'), text('new', 1))
    })
    await viewer.shows('new 0')
    assert.deepEqual(viewer.shown(), [...named('old', 2000), ...named('late', 2000), 'new 0'])
  })

  test("picks up a folder's new files, and shows no line again that rotation has moved or copied", async t => {
    const cwd = folder({ 'logs/app.log': text('a', 2), 'logs/app.log.1': text('before', 1) })
    const at = name => join(cwd, 'logs', name)
    const viewer = following(t, cwd, 'logs')
    await viewer.shows('a 1')
    viewer.unseen(() => {
      renameSync(at('app.log.1'), at('app.log.2'))
      renameSync(at('app.log'), at('app.log.1'))
      writeFileSync(at('app.log'), text('b', 2))
    })
    await viewer.shows('b 1')
    viewer.unseen(() => {
      copyFileSync(at('app.log'), at('app.log-20260301'))
      writeFileSync(at('app.log'), text('c', 1))
      mkdirSync(at('jobs'))
      writeFileSync(at('jobs/mail.log'), text('d', 1))
    })
    await viewer.shows('d 0')
    // Another program may well start with the same line.
    writeFileSync(at('worker.log'), text('c', 2))
    await viewer.shows('c 1')
    assert.deepEqual(viewer.shown().sort(), ['a 0', 'a 1', 'b 0', 'b 1', 'before 0', 'c 0', 'c 0', 'c 1', 'd 0'])
  })

  test('waits in an empty folder, and shows each line once through our own rotation', async t => {
    const cwd = folder()
    mkdirSync(join(cwd, 'logs'))
    const viewer = following(t, cwd, 'logs')
    const env = { NLOGS_OUTPUT: 'file:logs/app.log?size=20kb&gzip=true' }
    await run(`logger.info('first')`, { cwd, env })
    await viewer.shows('first')
    await run(`for (let n = 0; n < 1000; n++) logger.info('n ' + n); await Logger.close()`, { cwd, env })
    await viewer.shows('n 999')
    writeFileSync(join(cwd, 'logs/last.log'), text('last', 1))
    await viewer.shows('last 0')
    assert.deepEqual(viewer.shown(), ['first', ...named('n', 1000), 'last 0'])
  })
})
