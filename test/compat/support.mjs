// What the compatibility tests share: the packed package, installed as a user would, and the runtimes to try it on.
import assert from 'node:assert/strict'
import { cpSync, mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { folder, launch, ROOT } from '../support/app.mjs'

/** The folder of the tarball and of an app that has installed it. run.mjs makes both. */
export const PACKED = process.env.PACKED_FOLDER
export const TARBALL = join(PACKED ?? '', 'nlogs.tgz')

export const tool = path => join(ROOT, 'test/compat/node_modules', path)
export const nodeBinary = major => tool(`node${major}/bin/node`)

const home = realpathSync(mkdtempSync(join(tmpdir(), 'nlogs-compat-')))
process.on('exit', () => rmSync(home, { recursive: true, force: true }))

/** A package named shop with these files, and with no node_modules in it or above it. */
export const bare = files => folder(files, home)

/** The same, with nlogs installed from the tarball. */
export function installed(files) {
  const cwd = bare(files)
  cpSync(join(PACKED, 'node_modules'), join(cwd, 'node_modules'), { recursive: true, verbatimSymlinks: true })
  return cwd
}

/** The same, with the packages of a test folder. Bundlers follow no link out of a project, so they are copied. */
export function installedWith(packages, files) {
  const cwd = installed(files)
  cpSync(new URL('node_modules', packages), join(cwd, 'node_modules'), { recursive: true, verbatimSymlinks: true })
  return cwd
}

/** Runs a command that has to succeed. */
export async function succeed(command, args, options) {
  const result = await launch(command, args, { input: '', timeout: 600_000, ...options }).done
  assert.equal(result.code, 0, `${command} ${args.join(' ')}\n${result.stdout}\n${result.stderr}`)
  return result
}

/** The main job, for a module that has `Logger` and `logger`. It works as ESM, CommonJS and TypeScript. */
export const JOB = `
logger.info('server started', { port: 3000, password: 'x' })
Logger.run({ traceId: 'id-1', userId: '42' }, async () => {
  const done = logger.time('db')
  await new Promise(resolve => setTimeout(resolve, 5))
  done()
}).then(() => {
  new Logger('noise:sql').info('hidden')
  logger.error(new Error('boom', { cause: new Error('why') }))
})
`

/** The glob makes it load picomatch. */
export const JOB_ENVIRONMENT = { NLOGS_FORMATTER: 'json', NLOGS_OUTPUT: 'stdout', NLOGS_CATEGORY: '-*:s?l' }

export function assertJob(stdout, category) {
  const [started, timer, failure, ...more] = stdout.match(/\{"message".*/g).map(line => JSON.parse(line))
  assert.deepEqual(
    [started.meta.category, started.meta.module, started.details, more],
    [category, undefined, { port: 3000, password: '[Redacted]' }, []],
  )
  assert.deepEqual(
    [timer.meta.traceId, timer.details.userId, failure.meta.traceId, failure.details.error.cause.message],
    ['id-1', '42', undefined, 'why'],
  )
}
