import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { JSON_LINES, node, ROOT, read, records } from '../support/app.mjs'

for (const version of ['10', '11', '12']) {
  describe(`NestJS ${version}`, () => {
    const runApp = async (scenario, env) => {
      const { stdout, stderr, code } = await node([join(ROOT, 'test/nest/app.mjs'), version, scenario], {
        cwd: join(ROOT, 'test/nest', version),
        env: { ...JSON_LINES, NLOGS_OUTPUT: 'stdout', ...env },
      })
      assert.equal(stderr, '')
      return { logged: records(stdout), code }
    }

    test('context, stack and fields each land in their place', async () => {
      const installed = createRequire(join(ROOT, 'test/nest', version, 'package.json')).resolve('@nestjs/core')
      assert.ok(JSON.parse(read(installed, '../package.json')).version.startsWith(`${version}.`))
      const { logged } = await runApp('calls')
      const of = category =>
        logged
          .filter(({ meta }) => meta.category === category)
          .map(({ message, meta, details: { error, ...rest } }) => [
            meta.level,
            message,
            error && `${error.name}: ${error.message}`,
            rest,
          ])
      const levels = [
        ['trace', 'verbose'],
        ['debug', 'debug'],
        ['info', 'log'],
        ['warn', 'warn'],
        ['fatal', 'fatal'],
      ]
      const expected = [
        ['error', 'alone', undefined, {}],
        ['error', 'stack', 'TypeError: boom', {}],
        ['error', 'fields', undefined, { a: 1 }],
        ['error', 'error', 'TypeError: boom', {}],
        ['error', 'boom', 'TypeError: boom', {}],
        ['error', '', undefined, { a: 1 }],
        ...levels.map(([level, message]) => [level, message, undefined, { a: 1 }]),
      ]
      assert.deepEqual(of('Ctx'), expected)
      assert.deepEqual(of('Nest'), [...expected, ['error', 'shown', undefined, {}]])
      assert.equal(of('NestFactory')[0][0], 'info')
    })

    test('a failure at start-up is visible', async () => {
      const { logged, code } = await runApp('broken')
      assert.deepEqual([code, logged.at(-1).meta.level], [1, 'error'])
      assert.match(logged.at(-1).message, /can't resolve dependencies/)
    })

    for (const platform of ['express', 'fastify']) {
      test(`an error that a filter answers in silence is on the request's line on ${platform}`, async () => {
        const { logged } = await runApp(platform, { FILTER: 'yes' })
        const failed = logged.filter(({ meta, details }) => meta.traceId === 'fail' && details.error)
        assert.deepEqual(
          failed.map(({ message, details }) => [message, details.error.message]),
          [['POST /fail 500', 'boom']],
        )
      })

      for (const NODE_OPTIONS of ['', '--import nlogs/register']) {
        test(`an HttpException of 500 is on the request's line on ${platform} ${NODE_OPTIONS}`, async () => {
          const { logged } = await runApp(platform, { NODE_OPTIONS })
          const errors = logged.filter(({ meta, details }) => meta.traceId !== 'fail' && details.error)
          assert.deepEqual(
            errors.map(({ message, details: { error } }) => [message, error.message, error.cause.message]),
            [['POST /down 500', 'db down', 'refused']],
          )
        })
      }

      test(`requests are traced on ${platform}`, async () => {
        const { logged } = await runApp(platform)
        const of = id =>
          logged
            .filter(({ meta }) => meta.traceId === id)
            .map(({ message, details }) => details.error?.message ?? message)
        assert.deepEqual(
          [of('ok'), of('fail')],
          [
            ['placing', 'POST /ok 201'],
            ['placing', 'boom', 'POST /fail 500'],
          ],
        )
      })
    }
  })
}
