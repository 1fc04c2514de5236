// Importing, making one logger and writing one line: milliseconds.
import { createRequire } from 'node:module'
import { given, report } from './protocol.mjs'

const { contender, option: way } = given
const require = createRequire(import.meta.url)
process.env.NLOGS_FORMATTER = 'json'

const start = performance.now()
const loaded = way === 'import' ? (await import(contender)).default : require(contender)
const logger = contender === 'nlogs' ? new loaded(import.meta) : loaded(loaded.destination({ sync: true }))
logger.info('line #0')
report({ value: performance.now() - start, lines: 1 })
