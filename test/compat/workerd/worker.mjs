// Real Workers: bundled by wrangler, and run by workerd.
import assert from 'node:assert/strict'
import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { launch, ROOT, read, recordsSoFar, until } from '../../support/app.mjs'
import { installed, nodeBinary, succeed } from '../support.mjs'

const here = path => fileURLToPath(new URL(path, import.meta.url))
const NODE = nodeBinary(24)
// Without its banner, wrangler does not look for an update.
const OFFLINE = { WRANGLER_SEND_METRICS: 'false', WRANGLER_SEND_ERROR_REPORTS: 'false', WRANGLER_HIDE_BANNER: 'true' }

/** Bundles `files` as `wrangler deploy` would, with `config` as wrangler.json. */
export async function bundle(config, files, env) {
  const whole = { name: 'shop', main: 'src/worker.js', ...config }
  const cwd = installed({ 'wrangler.json': JSON.stringify(whole), ...files })
  symlinkSync(here('node_modules/hono'), join(cwd, 'node_modules/hono'))
  symlinkSync(join(ROOT, 'node_modules/esbuild'), join(cwd, 'node_modules/esbuild'))
  mkdirSync(join(cwd, 'home'))
  const { stderr } = await succeed(
    NODE,
    [here('node_modules/wrangler/wrangler-dist/cli.js'), 'deploy', '--dry-run', '--outdir', 'out'],
    { cwd, env: { ...OFFLINE, CLOUDFLARE_CF_FETCH_ENABLED: 'false', XDG_CONFIG_HOME: join(cwd, 'home'), ...env } },
  )
  return { cwd, config: whole, warnings: stderr, code: read(cwd, 'out/worker.js') }
}

/** Runs a bundle until the test ends. `vars` add to those of its configuration. */
export async function serve(t, { cwd, config }, { vars, isServiceWorker } = {}) {
  const options = {
    ...(isServiceWorker ? { scriptPath: 'out/worker.js' } : { modules: [{ type: 'ESModule', path: 'out/worker.js' }] }),
    compatibilityDate: config.compatibility_date,
    compatibilityFlags: config.compatibility_flags,
    bindings: { ...config.vars, ...vars },
  }
  const host = launch(NODE, [here('host.mjs'), JSON.stringify(options)], { cwd })
  t.after(() => {
    host.stdin.end()
    return host.done
  })
  const events = () => recordsSoFar(host.output.stdout)
  const { url } = await until(() => {
    assert.equal(host.exitCode, null, host.output.stdout + host.output.stderr)
    return events().find(event => event.url)
  })
  const printed = () => events().filter(event => !event.url)
  return {
    printed,
    request: (path, init) => fetch(new URL(path, url), init),
    /** The Worker's records, once there are `count` of them. */
    async logged(count) {
      await until(() => printed().length >= count).catch(() => assert.fail(host.output.stdout + host.output.stderr))
      return printed().map(({ message }) => (message[0] === '{' ? JSON.parse(message) : assert.fail(message)))
    },
  }
}
