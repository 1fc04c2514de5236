// Each faster way of writing a value gives what the plain way does.
import assert from 'node:assert/strict'
import { test } from 'node:test'
import fc from 'fast-check'
import Logger from 'nlogs'
import { recordLines } from '../support/recorder.mjs'

const logger = new Logger('app')

function holdsFor(arbitrary, numRuns = 2000) {
  const lines = recordLines({ formatter: 'json' })
  const property = fc.property(arbitrary, v => {
    logger.info('line', { v })
    assert.equal(lines.pop().split('"details":')[1], `${JSON.stringify({ v })}}`)
  })
  fc.assert(property, { seed: 1, numRuns })
}

test('dates are written as by toISOString', () => {
  const leapDays = ['1600', '2000', '2024'].map(year => new Date(`${year}-02-29T23:59:59.999Z`))
  const usual = fc.date({ min: new Date('0999-12-01'), max: new Date('+010000-02-01'), noInvalidDate: true })
  holdsFor(fc.oneof(usual, fc.date({ noInvalidDate: true }), fc.constantFrom(...leapDays, new Date('2100-03-01'))))
})

test('numbers are written as by JSON.stringify', () => {
  const fractions = fc.tuple(fc.integer(), fc.constantFrom(8, 10, 100, 1000, 10_000)).map(([a, b]) => a / b)
  holdsFor(fc.oneof(fractions, fc.double({ noNaN: true, noDefaultInfinity: true })), 5000)
})

test('objects are written as by JSON.stringify, whatever follows what', () => {
  const leaf = fc.constantFrom('a', '', '"', 'é\n', true, false, 1, null, undefined, {}, [])
  const object = value => fc.dictionary(fc.constantFrom('a', 'b', 'c', 'd'), value)
  holdsFor(fc.array(object(fc.oneof(leaf, object(leaf)))), 500)
})

test('a stack is written as other text is, also when its frames have been seen', () => {
  const lines = recordLines({ formatter: 'json' })
  const part = fc.constantFrom(
    'x',
    '"é"',
    '\t',
    'token=s3cret',
    'postgres://a:s3cret@db',
    'file:///a/@b/c.js:1:2',
    'y'.repeat(200),
  )
  const text = fc.array(part, { minLength: 1, maxLength: 3 }).map(parts => parts.join(' '))
  const property = fc.property(text, text, (heading, frame) => {
    for (const lead of ['at', 'in']) logger.info(`${heading}\n    ${lead} ${frame}`)
    const [stack, other] = lines.splice(0).map(line => JSON.parse(line).message)
    assert.equal(stack, other.replace('    in ', '    at '))
    assert.doesNotMatch(stack, /s3cret/)
  })
  fc.assert(property, { seed: 1, numRuns: 1000 })
})
