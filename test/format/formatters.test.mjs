import assert from 'node:assert/strict'
import { test } from 'node:test'
import { stripVTControlCharacters } from 'node:util'
import Logger, { streamOutput, TemplateLogger, template } from 'nlogs'
import { lines as linesOf, run, script, shell } from '../support/app.mjs'
import { record, recordLines, stderrOf } from '../support/recorder.mjs'

const HOSTILE = 'a\r\n12:00:00.000 ERROR forged\x1b[2J\x9b31m\x07\u2028z'
const circular = { name: 'loop' }
circular.self = circular

// Arguments, and what every formatter has to show of them.
const TABLE = {
  'a message': [['hello wörld 😀'], ['hello wörld 😀', /info/i, 'app']],
  fields: [
    ['x', { userId: 42, nested: { list: [1, 'two'] } }],
    ['userId', '42', 'list', 'two'],
  ],
  'a BigInt': [[{ id: 12345678901234567890n }], ['12345678901234567890']],
  collections: [
    [{ map: new Map([['k1', 'v1']]), set: new Set(['s1']), bytes: Buffer.from('a') }],
    ['k1', 'v1', 's1', 'Buffer(1)'],
  ],
  'a cycle': [[circular], ['[Circular]']],
  'a secret': [[{ password: 'x' }], ['[Redacted]']],
  'an error with causes': [
    [
      new TypeError('outer', {
        cause: new AggregateError([Object.assign(new Error('inner'), { code: 'E_INNER' })], ''),
      }),
    ],
    ['TypeError', 'outer', 'inner', 'E_INNER', 'formatters.test.mjs'],
  ],
  'hostile text': [[HOSTILE, { [HOSTILE]: HOSTILE }, Object.assign(new Error(HOSTILE), { name: HOSTILE })], ['forged']],
}

for (const formatter of ['dark', 'light', 'string', 'json', 'template']) {
  for (const [name, [args, expected]] of Object.entries(TABLE)) {
    test(`${formatter} shows ${name}`, () => {
      let text = ''
      const write = line => {
        text += line
      }
      Logger.configure({ formatter, outputs: [streamOutput({ write }, { color: true })] })
      Logger.run(HOSTILE, () => new Logger('app').child(HOSTILE).info(...args))
      const plain = text.replace(/\x1b\[[\d;]*m/g, '').slice(0, -1)
      for (const part of expected)
        assert.ok(typeof part === 'string' ? plain.includes(part) : part.test(plain), `${part} in ${plain}`)
      assert.doesNotMatch(plain, /[\0-\x08\x0b-\x1f\x7f-\x9f\u2028]|\n(?! {4})/)
      assert.equal(plain !== text.slice(0, -1), formatter === 'dark' || formatter === 'light')
    })
  }
}

test('the string line has the ISO time and the whole id, and dark the local time and a short one', t => {
  t.mock.method(Date, 'now', () => 1_700_000_000_042)
  const lineIn = formatter => {
    const lines = recordLines({ formatter })
    Logger.run('0123456789abcdef', () => new Logger('db').warn('slow query', { sql: 'select 1', ms: 12, id: '7' }))
    return lines[0]
  }
  assert.equal(
    lineIn('string'),
    '2023-11-14T22:13:20.042Z WARN  db [0123456789abcdef] slow query  sql="select 1" ms=12 id="7"',
  )
  assert.equal(
    lineIn('dark'),
    `${new Date(Date.now()).toTimeString().slice(0, 8)}.042 WARN  db           01234567 slow query  sql="select 1" ms=12 id="7"`,
  )
})

test('stacks and causes are indented below the line', () => {
  const lines = recordLines({ formatter: 'string' })
  const failure = (message, ...frames) =>
    Object.assign(new Error(message), {
      stack: [`Error: ${message}`, ...frames.map(frame => `    at ${frame}`)].join('\n'),
    })
  new Logger('app').error(
    'failed',
    Object.assign(failure('top', 'a', 'y', 'z'), { cause: Object.assign(failure('root', 'b', 'y', 'z'), { code: 5 }) }),
  )
  assert.deepEqual(lines[0].split('\n').slice(1), [
    '    Error: top',
    '        at a',
    '        at y',
    '        at z',
    '    Caused by: Error: root  code=5',
    '        at b',
    '        ... 2 more, as above',
  ])
})

test('a template or any function can be the formatter', () => {
  const lines = recordLines({ formatter: template`${info => info.meta.level}|${'fixed'}|${info => info.message}` })
  new Logger('app').info('a\nb')
  Logger.configure({ formatter: info => `${info.meta.timestamp.getFullYear() > 2000} ${info.details.n}` })
  new Logger('app').info({ n: 1 })
  assert.deepEqual(lines, ['info|fixed|a\n    b', 'true 1'])
})

test('a formatter that throws is reported once, and its lines are written as JSON', () => {
  const lines = recordLines({ formatter: () => assert.fail('bad formatter') })
  const warnings = stderrOf(() => ['a', 'b'].map(message => new Logger('app').info(message)))
  assert.deepEqual(
    lines.map(line => JSON.parse(line).message),
    ['a', 'b'],
  )
  assert.equal(linesOf(warnings).length, 1)
  assert.match(warnings, /a formatter failed \(bad formatter\)/)
})

test("a TemplateLogger's template rewrites the message only", () => {
  const records = record()
  const logger = new TemplateLogger('http')
  logger.info('plain')
  logger.template`[${info => info.meta.level}] ${info => info.message}`
  logger.info('request received', { a: 1 })
  logger.child('in').warn('two\nlines')
  assert.deepEqual(
    records.map(({ message }) => message),
    ['plain', '[info] request received', '[warn] two\nlines'],
  )
  assert.deepEqual(records[1].details, { a: 1 })
})

const BOTH = `logger.info('out'); logger.error('err')`
const isColored = text => text !== stripVTControlCharacters(text)

test('into a pipe, colour comes only when forced, and never into JSON', async () => {
  for (const [env, expected] of [
    [{ CI: '1', GITHUB_ACTIONS: 'true', TF_BUILD: '1', AGENT_NAME: 'a' }, false],
    [{ FORCE_COLOR: '1' }, true],
    [{ FORCE_COLOR: '0' }, false],
    [{ FORCE_COLOR: '1', NLOGS_OUTPUT: 'console?color=false' }, false],
    [{ FORCE_COLOR: '1', NLOGS_FORMATTER: 'json' }, false],
    [{ FORCE_COLOR: '1', NLOGS_FORMATTER: 'string' }, false],
  ]) {
    assert.equal(isColored((await run(BOTH, { env, args: ['--color'] })).stdout), expected, JSON.stringify(env))
  }
})

test('on a terminal, each stream decides for itself', { skip: process.platform !== 'linux' }, async () => {
  const onTerminal = async (tail, env) =>
    (await shell(`script -qec "$NODE ${script(BOTH)} ${tail}" /dev/null`, { env: { TERM: 'xterm-256color', ...env } }))
      .stdout
  const [out, err] = ['out', 'err'].map(word => text => linesOf(text).find(line => line.includes(word)))
  const mixed = await onTerminal('| cat')
  assert.deepEqual([isColored(out(mixed)), isColored(err(mixed))], [false, true])
  assert.equal(isColored(await onTerminal('', { NO_COLOR: '1' })), false)
})

test('every colour of a theme has a contrast of 4.5 to 1 on its background, and dark is legible on white', async () => {
  const luminance = rgb =>
    rgb
      .map(v => (v / 255 <= 0.03928 ? v / 255 / 12.92 : ((v / 255 + 0.055) / 1.055) ** 2.4))
      .reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0)
  const rgbOf = n =>
    n >= 232
      ? Array(3).fill(8 + (n - 232) * 10)
      : [36, 6, 1].map(unit => [0, 95, 135, 175, 215, 255][Math.floor((n - 16) / unit) % 6])
  const code = `for (let i = 0; i < 200; i++) for (const level of ['trace', 'debug', 'info', 'warn', 'error', 'fatal']) new Logger('c' + i)[level]('x', new Error('e'))`
  for (const [theme, background, least] of [
    ['dark', [30, 30, 30], 4.5],
    ['light', [255, 255, 255], 4.5],
    ['dark', [255, 255, 255], 2.8],
  ]) {
    const { stdout } = await run(code, { env: { FORCE_COLOR: '2', NLOGS_FORMATTER: theme, NLOGS_OUTPUT: 'stdout' } })
    const colours = new Set(stdout.match(/38;5;\d+(?:;48;5;\d+)?/g))
    assert.ok(colours.size > 12)
    for (const colour of colours) {
      const [, , front, , , back] = colour.split(';').map(Number)
      const [low, high] = [rgbOf(front), back ? rgbOf(back) : background].map(luminance).sort((a, b) => a - b)
      assert.ok((high + 0.05) / (low + 0.05) >= least, `${theme} ${colour}: ${(high + 0.05) / (low + 0.05)}`)
    }
  }
})
