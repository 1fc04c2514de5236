// Importing, making one logger and writing one line: milliseconds. It has no IPC channel, which would load modules for both.
import { writeSync } from 'node:fs'
import { createRequire } from 'node:module'

const { contender, option: way } = JSON.parse(process.argv[2])
const require = createRequire(import.meta.url)
process.env.NLOGS_FORMATTER = 'json'

const start = performance.now()
const loaded = way === 'import' ? (await import(contender)).default : require(contender)
const logger = contender === 'nlogs' ? new loaded(import.meta) : loaded(loaded.destination({ sync: true }))
logger.info('line #0')
writeSync(3, JSON.stringify({ value: performance.now() - start }))
