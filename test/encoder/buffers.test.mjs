// Records are encoded into buffers that are used again. Nothing of one line may show in another.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger from 'nlogs'
import { folder, JSON_LINES, read, records, run } from '../support/app.mjs'
import { record, recordLines } from '../support/recorder.mjs'

const logger = new Logger('app')
const SHAPES = ['nlogs', 'flat', 'ecs', 'gcp', 'pino', 'bunyan']

for (const buffer of ['false', 'true']) {
  test(`a getter, a formatter and an output that log in the middle of a line leave it whole (buffer=${buffer})`, async () => {
    const { stdout, cwd } = await run(
      `const noisy = { write: (line, info) => info.message === 'outer' && logger.info('output', { pad: 'o'.repeat(9000) }) }
      const formatter = info => (info.message === 'outer' && logger.info('formatter'), JSON.stringify(info))
      Logger.configure({ outputs: ['stdout', 'file:a.log', noisy, nlogs.fileOutput('b.log', { formatter })] })
      logger.info('outer', { a: 'before', get b() { logger.info('getter', { pad: 'g'.repeat(9000) }); return [1] }, c: 'after' })`,
      { cwd: folder(), env: { ...JSON_LINES, NLOGS_BUFFER: buffer } },
    )
    for (const text of [stdout, read(cwd, 'a.log')]) {
      const details = Object.fromEntries(records(text).map(line => [line.message, line.details]))
      assert.deepEqual(details, {
        getter: { pad: 'g'.repeat(9000) },
        outer: { a: 'before', b: [1], c: 'after' },
        output: { pad: 'o'.repeat(9000) },
        formatter: {},
      })
    }
    const outer = records(read(cwd, 'b.log')).find(({ message }) => message === 'outer')
    assert.deepEqual(outer.details, { a: 'before', b: [1], c: 'after' })
  })

  test(`the buffers shrink again after a huge record (buffer=${buffer})`, async () => {
    const { stderr } = await run(
      `Logger.configure({ limits: { size: '64mb' }, outputs: 'file:a.log' })
      const megabytes = async () => {
        for (let n = 0; n < 3; n++) await new Promise(resolve => setTimeout(resolve, 10, gc()))
        return process.memoryUsage().arrayBuffers / 2 ** 20
      }
      logger.info('small')
      const before = await megabytes()
      logger.info('huge', { text: 'x'.repeat(30e6) })
      logger.info('small')
      process.stderr.write(String(await megabytes() - before))`,
      { nodeArgs: ['--expose-gc'], env: { NLOGS_BUFFER: buffer } },
    )
    assert.ok(Number.parseFloat(stderr) < 1, stderr)
  })
}

test('a line that is held for replay outlives the lines after it', () => {
  const lines = record({ level: 'info', replay: 10 })
  Logger.run(() => {
    logger.debug('held é', { n: 1 })
    logger.info('x'.repeat(500), { other: 'y'.repeat(500) })
    logger.error('failed')
  })
  assert.deepEqual([lines[1].message, lines[1].details], ['held é', { n: 1, _replayed: true }])
})

const part = fc.constantFrom(
  ...'a|order |"|\\|\n|\t|\0|\x7f|\x85|¡|é|—|山|\u2028|😀|\ud800|\udc00|\ufeff|@|{'.split('|'),
)
const text = fc
  .array(
    fc.oneof(
      part,
      fc.nat(70).map(n => 'x'.repeat(n)),
    ),
  )
  .map(parts => parts.join(''))

test('text of any length is written as by JSON.stringify, less lone surrogates and raw controls', () => {
  const lines = recordLines({ formatter: 'json' })
  const property = fc.property(text, v => {
    logger.info(v, { v })
    const json = JSON.stringify(v.toWellFormed()).replace(
      /[\x7f-\x9f\u2028]/g,
      char => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
    )
    const line = lines.pop()
    assert.ok(line.startsWith(`{"message":${json},`) && line.endsWith(`"details":{"v":${json}}}`), line)
  })
  fc.assert(property, { seed: 1, numRuns: 3000 })
})

test('a secret is found at every place in a text, whatever stands around it', () => {
  const lines = recordLines({ formatter: 'json' })
  const secret = fc.constantFrom('pw=s3cr3tXy', 'Token: s3cr3tXy', 'db://a:s3cr3tXy@h', 'ghp_s3cr3tXy1')
  const property = fc.property(text, secret, text, (before, given, after) => {
    logger.info(`${before} ${given}${after && ` ${after}`}`, { bare: given })
    assert.doesNotMatch(lines.pop(), /s3cr3t/)
  })
  fc.assert(property, { seed: 1, numRuns: 3000 })
})

test("a shape makes the same of a record from the encoder's places as from its text", () => {
  const key = fc.constantFrom(...'a 0 error err type name user file hash level msg req res durationMs tags'.split(' '))
  const { fields } = fc.letrec(tie => ({
    fields: fc.dictionary(key, tie('value'), { maxKeys: 4 }),
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('é"', 1, null, undefined, { method: 'GET', url: '/a?b', ip: '::1' }, { status: 200 }),
      tie('fields'),
      tie('fields').map(own => Object.assign(new RangeError('no'), own)),
    ),
  }))
  const byShape = SHAPES.map(() => [])
  const outputs = SHAPES.map((json, i) => ({ json, write: line => byShape[i].push(line) }))
  Logger.configure({ level: 'info', replay: 1, outputs })
  const property = fc.property(fields, fields, (own, bound) => {
    // A replayed line is kept as text. The third of the others has its logger's fields from their cache.
    const child = logger.child(bound)
    Logger.run(() => {
      child.debug('line', own)
      for (let n = 0; n < 3; n++) child.info('line', own)
      logger.error('failed')
    })
    for (const lines of byShape) {
      const all = lines.splice(0).map(line => JSON.parse(line))
      const [written, replayed] = [all[2], all[3]].map(line => {
        const {
          _replayed,
          timestamp,
          time,
          '@timestamp': at,
          level,
          severity,
          'log.level': name,
          ...rest
        } = line.details ?? line
        return JSON.stringify(rest)
      })
      assert.equal(written, replayed)
    }
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})
