import assert from 'node:assert/strict'
import { test } from 'node:test'
import { folder, JSON_LINES, node, records } from '../support/app.mjs'

const REPORT = `
  new Logger('app').info('first')
  const files = Object.keys(require.cache).map(path => path.replace(/.*[\\\\/]/, ''))
  new Logger('app').info({ loaded: [...files, ...process.moduleLoadList].join() })`
const cwd = folder({
  'app.cjs': `const Logger = require('nlogs')${REPORT}`,
  'app.mjs': `import Logger from 'nlogs'
    import { createRequire } from 'node:module'
    const require = createRequire(import.meta.url)${REPORT}`,
})

for (const app of ['app.cjs', 'app.mjs']) {
  const loadedUnder = async env =>
    records((await node([app], { cwd, env: { ...JSON_LINES, ...env } })).stdout)[1].details.loaded

  test(`${app} loads no code for what it does not use`, async () => {
    assert.doesNotMatch(
      await loadedUnder({}),
      /file-output|remote-outputs|picomatch|NativeModule (?:zlib|https?|crypto|worker_threads),/,
    )
    assert.match(await loadedUnder({ NLOGS_OUTPUT: 'console,file:a.log' }), /file-output/)
  })
}
