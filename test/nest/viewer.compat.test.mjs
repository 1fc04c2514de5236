import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { describe, test } from 'node:test'
import { cli, node, ROOT, records } from '../support/app.mjs'

const json = JSON.stringify
const view = (input, ...args) => cli(['--format', 'json', ...args], { input: [input].flat().join('\n') })

describe('the viewer', { concurrency: 3 }, () => {
  for (const version of ['11', '12']) {
    test(`reads the JSON of NestJS ${version}`, async () => {
      const common = createRequire(join(ROOT, 'test/nest', version, 'package.json')).resolve('@nestjs/common')
      const code = `const logger = new (require(${json(common)}).ConsoleLogger)('Cart', { json: true })
        logger.debug('hidden'); logger.log('loaded')`
      const { stdout } = await view((await node(['-e', code])).stdout, '-l', 'info')
      assert.deepEqual(
        records(stdout).map(({ message, meta }) => [message, meta.level, meta.category]),
        [['loaded', 'info', 'Cart']],
      )
    })
  }
})
