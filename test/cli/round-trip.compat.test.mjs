// Whatever nlogs writes, in whichever format, the viewer gives back.
import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import fc from 'fast-check'
import { cli, folder, lines, records, run } from '../support/app.mjs'

const TEXT_FORMATS = ['string', 'dark', 'light']
const SHAPES = ['nlogs', 'flat', 'ecs', 'gcp', 'pino', 'bunyan']
const [SEED, RUNS] = [Number(process.env.SEED ?? 26), 1500]

/** Pieces of our own syntax, and of others', to be met where they mean nothing. */
const PIECES = [
  ...String.raw`word deadbeef job-7 retry-1 01ARZ3ND #x #deadline [1/3] [db] [a1] [#a] [0] a=1 a= "k"=2 b="x y" c=[1] d={e=1} host:80
    app.js:1:2 " "" "x" "A": { [{"a":1}] \ \n \u001b Error TypeError Error: Declined err: at ... é 😀 100%`.split(
    /\s+/,
  ),
  ...[
    ' ',
    ' ',
    '  ',
    ': ',
    '\n',
    '\n',
    '\n    ',
    '\n    at ',
    '\r\n',
    '\t',
    '\x1b[31m',
    '\u2028',
    '\xa0',
    'Caused by: ',
  ],
]
const text = fc.oneof(
  { weight: 5, arbitrary: fc.array(fc.constantFrom(...PIECES), { maxLength: 5 }).map(list => list.join('')) },
  { weight: 2, arbitrary: fc.array(fc.constantFrom(...PIECES), { maxLength: 3 }).map(list => list.join(' ')) },
  fc.string({ unit: 'grapheme', maxLength: 6 }),
)
const name = fc.oneof(fc.constantFrom('app', 'db:pool', 'My Service', '/api', '42'), text.filter(Boolean))
const traceId = fc.oneof(
  fc.constantFrom(
    '4bf92f3577b34da6a3ce929d0e0e4736',
    '01ARZ3NDEKTSV4RRFFQ69G5FAV',
    'checkout',
    'abc-123',
    'r-1',
    '1/3',
  ),
  text.filter(id => id.trim() !== ''),
)
const key = fc.oneof(
  fc.constantFrom('user', 'order', 'a b', 'x.y', 'é', 'n'),
  text.map(part => `k${part}`),
)
const plain = fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null))
const stack = fc.oneof(
  { weight: 4, arbitrary: fc.constant('\n    at a (app.js:1:2)\n    at b (app.js:3:4)') },
  fc.constantFrom('', '\nf@app.js:1:2', '\n[0] x\nerr: Error: y\n    at c (app.js:5:6)'),
  text.map(part => `\n${part}`),
)
const { error, value } = fc.letrec(tie => ({
  error: fc.record(
    {
      isError: fc.constant(true),
      name: fc.oneof(fc.constantFrom('Error', 'TypeError', 'Declined', 'Not Found', 'myError'), name),
      message: text,
      stack,
      code: plain,
      cause: fc.oneof({ maxDepth: 2 }, plain, tie('error')),
      errors: fc.array(fc.oneof({ maxDepth: 2 }, plain, tie('error')), { maxLength: 2 }),
      inner: fc.oneof({ maxDepth: 1 }, plain, tie('error')),
    },
    { requiredKeys: ['isError', 'name', 'message', 'stack'] },
  ),
  value: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: plain },
    fc.array(tie('value'), { maxLength: 2 }),
    fc.dictionary(key, tie('value'), { maxKeys: 2 }),
    tie('error'),
  ),
}))
const call = fc.record({
  level: fc.constantFrom('trace', 'info', 'info', 'error', 'fatal', 'audit'),
  category: name,
  traceId: fc.option(traceId, { freq: 2 }),
  message: text,
  fields: fc.dictionary(key, value, { maxKeys: 2 }),
  error: fc.option(error, { freq: 2 }),
})

/** Writes the calls to a file for each format, and gives the folder. */
async function written(calls, env) {
  const cwd = folder({ 'calls.json': JSON.stringify(calls) })
  const outputs = [
    ...TEXT_FORMATS.map(format => `file:${format}?formatter=${format}`),
    ...SHAPES.map(shape => `file:${shape}?json=${shape}`),
  ]
  const { stderr } = await run(
    `import { readFileSync } from 'node:fs'
    Logger.configure({ customLevels: { audit: 45 }, redact: 'off', outputs: ${JSON.stringify(outputs)} })
    const revived = (_, value) => {
      if (!value?.isError) return value
      const { isError, name, message, stack, ...own } = value
      return Object.assign(new Error(message), { name, stack: name + ': ' + message + stack }, own)
    }
    for (const { level, category, traceId, message, fields, error } of JSON.parse(readFileSync('calls.json'), revived)) {
      const log = () => logger.at(level)('%s', message, fields, Logger.category(category), ...(error ? [error] : []))
      if (traceId) Logger.run({ traceId }, log)
      else log()
    }`,
    { cwd, env },
  )
  assert.equal(stderr, '')
  return cwd
}

/** A text format shows a stack's frames, and not the stack as it was. */
const withoutStacks = value => JSON.parse(JSON.stringify(value), (key, inner) => (key === 'stack' ? undefined : inner))

for (const NLOGS_SOURCE of ['false', 'true']) {
  describe(`any record is read back, with NLOGS_SOURCE=${NLOGS_SOURCE}`, { concurrency: 2 }, () => {
    const made = written(fc.sample(call, { seed: SEED, numRuns: RUNS }), { NLOGS_SOURCE })
    for (const format of [...TEXT_FORMATS, ...SHAPES]) {
      test(format, async () => {
        const cwd = await made
        const { stdout, stderr } = await cli(['--format', 'json', format], { cwd })
        const logged = records((await cli(['--raw', 'nlogs'], { cwd })).stdout)
        const isText = TEXT_FORMATS.includes(format)
        const audit = { gcp: 'warn', pino: '45', bunyan: '45' }[format] ?? 'audit'
        const read = lines(stdout)
        for (const [index, { message, meta, details }] of logged.entries()) {
          const got = JSON.parse(read[index])
          const level =
            meta.level === 'audit' ? audit : format === 'gcp' && meta.level === 'trace' ? 'debug' : meta.level
          const id = /dark|light/.test(format)
            ? meta.traceId?.slice(0, 8).replace(/[\ud800-\udbff]$/, '')
            : meta.traceId
          const { error, ...fields } = withoutStacks(details)
          const { error: gotError, ...gotFields } = withoutStacks(got.details)
          assert.deepEqual(
            [got.meta.level, got.meta.category, got.meta.traceId, got.message, gotError, isText && gotFields],
            [level, meta.category, id, message, error, isText && fields],
          )
        }
        assert.deepEqual([read.length, stderr], [RUNS, ''])
      })
    }
  })
}

test('ordinary lines are written without quotes', async () => {
  const messages = [
    'userId=5 logged in',
    'say "hi"',
    '"hi"',
    '[db] up',
    '[1/3] migrating',
    'a\nb',
    'Error: x\n    at y',
    'C:\\root',
  ]
  const cwd = await written(messages.map(message => ({ level: 'info', category: 'app', message, fields: {} })))
  const { stdout } = await cli(['--raw', 'string'], { cwd })
  assert.equal(stdout.replace(/^\S+ INFO {2}app /gm, '').replaceAll('\n    ', '\n'), `${messages.join('\n')}\n`)
})

describe('--where finds a field under the name that it was logged with', { concurrency: 2 }, () => {
  const failure = { isError: true, name: 'Declined', message: 'no', stack: '\n    at a (app.js:1:2)', code: 'E1' }
  const KEYS =
    'user source module level message msg time name pid tags error category timestamp v traceId details x.y log.level'
  const FIELDS = [
    ...KEYS.split(' ').map(key => [{ [key]: `of ${key}` }, `${key}=of ${key}`]),
    [{ file: { hash: 'ab' } }, 'file.hash=ab'],
    [{ tags: { team: 'a' } }, 'details.tags.team=a'],
    [{ err: failure }, 'err.name=Declined'],
    [{ results: [{ failure }] }, 'results[0].failure.code=E1'],
  ]
  const filler = Array(400).fill({ level: 'info', category: 'app', message: 'x'.repeat(1300), fields: { _id: 7 } })
  const calls = FIELDS.map(([fields], n) => ({ level: 'info', category: 'app', message: `line ${n}`, fields }))
  const made = written([...filler, ...calls, ...filler.slice(0, 2)])

  for (const [n, [, where]] of [...FIELDS.entries(), [undefined, [{}, 'id=7']]]) {
    test(where, async () => {
      const files = ['string', ...SHAPES]
      const { stdout } = await cli(['-w', where, '--format', 'json', ...files], { cwd: await made })
      assert.deepEqual(
        records(stdout).map(({ message }) => message),
        n === undefined ? [] : files.map(() => `line ${n}`),
      )
    })
  }
})
