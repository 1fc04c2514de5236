// Each way of installing that the README gives. The git URL is this repository's, so those tests see its last commit.
import assert from 'node:assert/strict'
import { readdirSync, writeFileSync } from 'node:fs'
import { delimiter, dirname, join } from 'node:path'
import { describe, test } from 'node:test'
import { fileURLToPath } from 'node:url'
import { launch, ROOT } from '../../support/app.mjs'
import { assertJob, bare, JOB, JOB_ENVIRONMENT, nodeBinary, PACKED, succeed, TARBALL, tool } from '../support.mjs'

const GIT_URL = `git+file://${ROOT.replace(/\/$/, '')}`
// npm 12 needs Node 22 or later.
const NODE = nodeBinary(24)
const own = path => fileURLToPath(new URL(`node_modules/${path}`, import.meta.url))
const registry = (await succeed('npm', ['config', 'get', 'registry'])).stdout.trim()

const npm = major => ({ command: [NODE, own(`npm${major}/bin/npm-cli.js`)], add: ['install'] })
const pnpm = (...command) => ({ command, add: ['add', '--store-dir', bare(), '--config.update-notifier=false'] })
const MANAGERS = {
  'npm 10': npm(10),
  'npm 11': npm(11),
  'npm 12': npm(12),
  'pnpm 10': pnpm(NODE, own('pnpm10/bin/pnpm.cjs')),
  'pnpm 12': pnpm(own('@pnpm/exe.linux-x64/pnpm')),
  'Yarn 1': {
    command: [NODE, own('yarn1/bin/yarn.js')],
    add: ['add', '--cache-folder', bare(), '--registry', registry],
    env: { YARN_DISABLE_SELF_UPDATE_CHECK: 'true' },
  },
  'Yarn 4': {
    command: [NODE, own('yarn4/bin/yarn.js')],
    add: ['add'],
    // Only Yarn can start a program that uses Plug'n'Play.
    node: ['node'],
    env: { YARN_ENABLE_TELEMETRY: '0', YARN_GLOBAL_FOLDER: bare(), YARN_NPM_REGISTRY_SERVER: registry },
  },
  Bun: { command: [tool('@oven/bun-linux-x64/bin/bun')], add: ['add', '--cache-dir', bare()] },
}

/** A new project, and the means to install into it and to try what was installed. */
function project(name) {
  const { command, add, node, env: managerEnv } = MANAGERS[name]
  const cwd = bare({
    'package.json': '{"name":"shop","private":true}',
    'src/app.mjs': `import 'nlogs/register'\nimport Logger from 'nlogs'\nconst logger = new Logger(import.meta)\n${JOB}`,
  })
  const env = {
    PATH: [dirname(NODE), process.env.PATH].join(delimiter),
    DO_NOT_TRACK: '1',
    NO_COLOR: '1',
    npm_config_update_notifier: 'false',
    npm_config_audit: 'false',
    ...managerEnv,
  }
  const manager = (start, args, more) =>
    start(command[0], [...command.slice(1), ...args], { cwd, env: { ...env, ...more } })
  return {
    cwd,
    add: (...args) => manager(succeed, [...add, ...args]),
    tryToAdd: (...args) => manager(launch, [...add, ...args]).done,
    async assertWorks() {
      const { stdout } = await (node
        ? manager(succeed, [...node, 'src/app.mjs'], JOB_ENVIRONMENT)
        : succeed(NODE, ['src/app.mjs'], { cwd, env: JOB_ENVIRONMENT }))
      assertJob(stdout, 'app')
    },
  }
}

describe('from the tarball', () => {
  test('it brings exactly three dependencies', () => {
    assert.deepEqual(
      readdirSync(join(PACKED, 'node_modules')).filter(name => name[0] !== '.'),
      ['ms', 'nlogs', 'picomatch', 'supports-color'],
    )
  })

  for (const name of Object.keys(MANAGERS)) {
    test(`${name}, with no warning`, async () => {
      const { add, assertWorks } = project(name)
      const { stdout, stderr } = await add(TARBALL)
      // npm also warns of what it does not know in the machine's own settings, and Yarn 4 of its own ESM loader.
      const ours = (stdout + stderr).replace(/.*(Unknown \w+ config|ESM support for PnP|Done with warnings).*/g, '')
      assert.doesNotMatch(ours, /warn|blocked|ignored|YN000[4-9]/i)
      await assertWorks()
    })
  }
})

describe('from a git URL', () => {
  for (const [name, ...flags] of [['npm 10'], ['npm 11'], ['npm 12', '--allow-git=all'], ['Bun', '--trust']]) {
    test([name, ...flags].join(' '), async () => {
      const { add, assertWorks } = project(name)
      await add(...flags, GIT_URL)
      await assertWorks()
    })
  }

  test('pnpm, once pnpm-workspace.yaml has the lines that its error gives', async () => {
    const { cwd, add, tryToAdd, assertWorks } = project('pnpm 12')
    const { stdout, stderr } = await tryToAdd(GIT_URL)
    const [lines] = /allowBuilds:\n.*/.exec(stdout + stderr) ?? assert.fail(stdout + stderr)
    writeFileSync(join(cwd, 'pnpm-workspace.yaml'), lines)
    await add(GIT_URL)
    await assertWorks()
  })
})
