// One app for every bundler: each way to name a module, in the app, in a workspace package and in a dependency.
import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { records } from './app.mjs'

export const APP_FILES = {
  'package.json': '{"name":"shop","type":"module"}',
  'src/main.js': `import './db.js'
import './svc/[id] é.js'
import '../lib/old.cjs'
import 'pool'
import '@corp/ui'
import Logger from 'nlogs'
new Logger('named').debug('named')`,
  'src/db.js': `import Logger from 'nlogs'

const logger = new Logger(import.meta); logger.debug('import.meta')`,
  'src/svc/[id] é.js': `import { TemplateLogger as Log } from 'nlogs'
new Log().debug('no argument')`,
  'lib/old.cjs': `const { Logger } = require('nlogs')
new Logger(module).debug('module')`,
  'node_modules/pool/package.json': '{"name":"pool","main":"dist/client.js"}',
  'node_modules/pool/dist/client.js': `const Logger = require('nlogs')
for (const logger of [new Logger(), new Logger('sql')]) {
  logger.debug('hidden')
  logger.info('dependency')
}`,
  'node_modules/@corp/.keep': '',
  'packages/ui/package.json': '{"name":"@corp/ui","type":"module","main":"src/button.js"}',
  'packages/ui/src/button.js': `import * as nlogs from 'nlogs'
new nlogs.Logger(import.meta.url).debug('workspace')`,
}

/** The message, package and category of each line that the app writes. */
export const APP_LINES = [
  ['import.meta', undefined, 'db'],
  ['no argument', undefined, 'svc/[id] é'],
  ['module', undefined, 'old'],
  ['dependency', 'pool', 'client'],
  ['dependency', 'pool', 'sql'],
  ['workspace', '@corp/ui', 'button'],
  ['named', undefined, 'named'],
]

/** Where the first line is logged. */
export const APP_SOURCE = 'src/db.js:3:48'

export const APP_ENVIRONMENT = { NLOGS_FORMATTER: 'json', NLOGS_OUTPUT: 'stdout' }

/** Makes the app with `folder`, or with another function like it. */
export function bundledApp(make, files) {
  const cwd = make({ ...APP_FILES, ...files })
  symlinkSync(join(cwd, 'packages/ui'), join(cwd, 'node_modules/@corp/ui'), 'junction')
  return cwd
}

export const linesOf = stdout => records(stdout).map(({ message, meta }) => [message, meta.module, meta.category])
