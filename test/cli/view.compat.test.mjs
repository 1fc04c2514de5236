import assert from 'node:assert/strict'
import { describe, test } from 'node:test'
import fc from 'fast-check'
import { cli, lines, run } from '../support/app.mjs'
import { line } from '../support/log-lines.mjs'

const asJson = (input, ...args) => cli(['--format', 'json', ...args], { input })

describe('the viewer', { concurrency: 2 }, () => {
  test('whatever a log holds, no command fails and nothing drives the terminal', async () => {
    const hostile = fc.constantFrom('\x1b[2J', '\x9b2J', '\x07\r', 'id', '__proto__', 'constructor')
    const keys = fc.constantFrom(
      ...'level time timestamp msg message meta details category service err error stack name cause errors traceId spanId parentSpanId _traceIds durationMs source v severity'.split(
        ' ',
      ),
    )
    const { data } = fc.letrec(tie => ({
      data: fc.dictionary(
        fc.oneof({ weight: 8, arbitrary: keys }, hostile),
        fc.oneof({ maxDepth: 2 }, hostile, fc.double(), fc.jsonValue({ maxDepth: 1 }), tie('data')),
        { maxKeys: 9 },
      ),
    }))
    const samples = fc.sample(fc.tuple(data, data, hostile), { seed: 7, numRuns: 1500 })
    const input = samples
      .flatMap(([a, b, text]) => [
        JSON.stringify({ level: text, time: 1e12, traceId: 'id', ...a, error: { message: text, stack: text, ...b } }),
        line(text, a, b),
        `raw ${text}`,
      ])
      .join('\n')
    for (const args of [
      [],
      ['--format', 'string'],
      ['--format', 'json'],
      ['stats'],
      ['trace', 'id'],
      ['-w', 'error>1', '-g', 'id', '-l', 'info', '-c', '*'],
    ]) {
      const { stdout, stderr, code } = await cli(args, { input })
      assert.deepEqual([code, stderr.replace(/^nlogs: left out .*\n/, '')], [0, ''], args.join(' '))
      assert.doesNotMatch(stdout, /[\0-\x08\x0b-\x1f\x7f-\x9f]/)
    }
  })

  test('the fast reader of our own lines agrees with the general one', async () => {
    const text = fc.oneof(fc.string(), fc.constantFrom('é', '}}', '","a":"', 'time'))
    const key = fc.oneof(
      text,
      fc.constantFrom(
        ...'v level time msg message meta details err error stack name source traceId trace_id pid severity'.split(' '),
      ),
    )
    const calls = fc.sample(
      fc.tuple(
        fc.constantFrom('log', 'warn', 'audit'),
        text,
        fc.dictionary(key, fc.jsonValue({ maxDepth: 1 })),
        fc.option(text),
      ),
      { seed: 9, numRuns: 400 },
    )
    const { stdout } = await run(
      `Logger.configure({ customLevels: { audit: 45 }, outputs: ['nlogs', 'flat', 'ecs', 'gcp', 'pino', 'bunyan'].map(json => 'stdout?json=' + json) })
      for (const [n, [level, message, fields, id]] of JSON.parse(${JSON.stringify(JSON.stringify(calls))}).entries()) {
        Logger.configure({ project: n % 2 ? 'mall' : undefined, source: n % 7 === 0 })
        const log = () => logger.at(level)(message, fields, ...(n % 5 ? [] : [new Error('boom')]))
        id === null ? log() : Logger.run({ traceId: id, spanId: id }, log)
      }`,
    )
    const damaged = lines(stdout).flatMap((json, n) => [
      json,
      n % 3 ? json.slice(0, -1 - (n % 4)) : `${json.slice(0, -1)},"pid":7}`,
    ])
    // A space after the first brace sends a line the general way.
    const [fast, general] = await Promise.all(
      ['{', '{ '].map(
        async start => (await asJson(damaged.map(json => start + json.slice(1)).join('\n'), '--strict')).stdout,
      ),
    )
    assert.ok(lines(fast).length >= 2400)
    assert.deepEqual(lines(fast), lines(general))
  })
})
