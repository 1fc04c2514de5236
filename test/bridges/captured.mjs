import assert from 'node:assert/strict'
import { join } from 'node:path'
import { JSON_LINES, lines, node, read } from '../support/app.mjs'
import { folderWithPackagesOf } from '../support/manual-blocks.mjs'

const REGISTER = ['--import', 'nlogs/register']

/** Runs an app that knows nothing of nlogs. `ours` are the records that it gave, and `others` all other lines. */
export async function app(code, { env, name = 'app.mjs', nodeArgs = REGISTER, files, exitCode = 0 } = {}) {
  const cwd = folderWithPackagesOf('bridges', { [name]: code, ...files })
  const settings = { ...JSON_LINES, NLOGS_CAPTURE: 'pino,winston', NLOGS_OUTPUT: 'stdout', ...env }
  const { stdout, stderr, code: status } = await node([...nodeArgs, name], { cwd, env: settings })
  assert.equal(status, exitCode, stderr)
  const all = lines(stdout + stderr)
  const isOurs = line => line.startsWith('{"message":') && line.includes(',"meta":{')
  const records = all.filter(isOurs).map(line => JSON.parse(line))
  return {
    text: stdout + stderr,
    ours: records.filter(({ meta }) => meta.category !== 'nlogs'),
    warnings: records.filter(({ meta }) => meta.category === 'nlogs').map(({ message }) => message),
    others: all.filter(line => !isOurs(line)),
    file: path => read(join(cwd, path)),
  }
}

/** The same app with no nlogs in its process. */
export const bare = (code, options) => app(code, { ...options, nodeArgs: [] })

export const brief = ({ meta, message, details }) => [meta.level, meta.category, message, details]
