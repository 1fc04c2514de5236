import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger, { streamOutput } from 'nlogs'

const EDGES = [
  '1969-12-31T23:59:59.999Z',
  '1970-01-01T00:00:00.000Z',
  '1972-12-31T23:59:59.999Z',
  '2000-02-29T09:09:09.009Z',
  '2027-03-01T10:10:10.010Z',
  '2028-02-29T23:59:59.999Z',
  '2029-01-01T00:00:00.000Z',
  '2099-12-31T23:59:59.999Z',
  '2100-03-01T00:00:00.000Z',
]

test("a line's timestamp is what Date gives for its time", t => {
  let line
  let now
  const write = text => {
    line = text
  }
  Logger.configure({ formatter: 'json', outputs: [streamOutput({ write })] })
  t.after(() => Logger.reset())
  t.mock.method(Date, 'now', () => now)
  const logger = new Logger('clock')
  const agrees = fc.property(fc.integer({ min: 0, max: Date.UTC(2110, 0) }), time => {
    now = time
    logger.info('tick')
    assert.equal(JSON.parse(line).meta.timestamp, new Date(time).toISOString())
  })
  fc.assert(agrees, { seed: 1, numRuns: 2000, examples: EDGES.map(edge => [Date.parse(edge)]) })
})
