// Which files the viewer opens, and how.
import assert from 'node:assert/strict'
import { spawnSync } from 'node:child_process'
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { test } from 'node:test'
import zlib from 'node:zlib'
import { CLI, cli, folder, lines, messages, range, read, shell } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const at = n => `${line(String(n), { timestamp: new Date(1e12 + n).toISOString() })}\n`
const view = (cwd, ...names) => cli(['--format', 'json', ...names], { cwd })

test('a folder stands for the logs in it and below it, each once', async () => {
  const archive = 'logs/app.2026-03-01T09-30-00.000Z-1a2b3c.log'
  const cwd = folder({
    'logs/app.log': at(4),
    'logs/app.log.1.gz': zlib.gzipSync(at(1)),
    [archive]: at(2),
    [`${archive}.gz`]: zlib.gzipSync(at(2)),
    'logs/pods/db/current': at(3),
    'logs/notes.md': '# Notes',
    'empty/notes.md': '# Notes',
  })
  symlinkSync('app.log', join(cwd, 'logs/latest.log'))
  symlinkSync('..', join(cwd, 'logs/pods/up'))
  const { stdout, stderr } = await view(cwd, 'logs')
  assert.deepEqual(messages(stdout), ['1', '2', '3', '4'])
  assert.match(stderr, /^nlogs: passed over 1 name in logs.*notes\.md\n$/)
  assert.match((await view(cwd, 'empty')).stderr, /cannot read empty: it is a folder with no log files/)
})

test('* and ? are expanded where no shell has done it', async () => {
  const cwd = folder({ 'a (1)/x.gz': zlib.gzipSync(at(2)), 'a (2)/y.gz': zlib.gzipSync(at(1)), 'a (2)/z.log': at(3) })
  assert.deepEqual(messages((await view(cwd, join(cwd, 'a (?)', '*.gz'))).stdout), ['1', '2'])
  const { stderr, code } = await view(cwd, '*.zip')
  assert.deepEqual([stderr, code], ['nlogs: cannot read *.zip: no such file\n', 1])
})

test('more files than may be open at once are merged', async () => {
  const files = range(400).map(n => [
    `${n}.log`,
    range(20)
      .map(row => at(row * 400 + n))
      .join(''),
  ])
  const cwd = folder(Object.fromEntries(files.map(([name, text], n) => [name, n % 9 ? text : zlib.gzipSync(text)])))
  const { stdout, stderr } = await shell(`ulimit -n 200; $NODE ${CLI} --format json *.log`, { cwd })
  assert.deepEqual([messages(stdout), stderr], [range(8000).map(String), ''])
})

test('a file that takes another program to open is named with that command, and the others are read', async () => {
  const cwd = folder({
    'a.log': at(1),
    'a.bz2': Buffer.from('425a683931415926535900', 'hex'),
    'a.xz': Buffer.from('fd377a585a000004e6d6b446', 'hex'),
  })
  for (const args of [
    ['-cf', 'a.tar'],
    ['-czf', 'a.tgz'],
  ])
    spawnSync('tar', [...args, 'a.log'], { cwd })
  const { stdout, stderr, code } = await view(cwd, 'a.bz2', 'a.xz', 'a.tar', 'a.tgz', 'a.log')
  assert.deepEqual([stdout, code], [read(cwd, 'a.log'), 1])
  assert.deepEqual(lines(stderr), [
    'nlogs: cannot read a.bz2: it is in the bzip2 format; use: bzip2 -dc a.bz2 | nlogs',
    'nlogs: cannot read a.xz: it is in the xz format; use: xz -dc a.xz | nlogs',
    'nlogs: cannot read a.tar: it is in the tar format; use: tar -xOf a.tar | nlogs',
    'nlogs: cannot read a.tgz: it is in the tar format; use: tar -xOf a.tgz | nlogs',
  ])
})

test('zstd is read where Node has it, and named where not', async () => {
  /** A frame of one block that is stored as it is. */
  const frame = text => {
    const header = Buffer.from('28b52ffd0048000000', 'hex')
    header.writeUIntLE(text.length * 8 + 1, 6, 3)
    return Buffer.concat([header, Buffer.from(text)])
  }
  const cwd = folder({ 'a.zst': Buffer.concat([frame(at(1)), frame(at(2))]), 'cut.zst': frame(at(1)).subarray(0, -9) })
  const [whole, cut] = [await view(cwd, 'a.zst'), await view(cwd, 'cut.zst')]
  assert.equal(cut.code, 1)
  if (zlib.createZstdDecompress) assert.deepEqual([messages(whole.stdout), whole.stderr], [['1', '2'], ''])
  else assert.match(whole.stderr, /zstd format; use: zstd -dc a\.zst \| nlogs\n$/)
})
