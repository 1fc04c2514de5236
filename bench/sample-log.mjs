// The viewers' input: the four workloads by turns, one line in a hundred an error, in the shape that all three read.
import { appendFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import Logger, { fileOutput } from 'nlogs'
import { scratch } from './measure.mjs'
import { BASIC_SHAPES } from './workloads.mjs'

const made = new Map()

export async function sampleLog(megabytes) {
  if (made.has(megabytes)) return made.get(megabytes)
  const file = join(scratch, `sample-${megabytes}.log`)
  const logger = new Logger('orders')
  const log = { message: logger.info, fields: logger.info, error: logger.error }
  const { error, ...others } = BASIC_SHAPES
  const usual = Object.values(others)
  Logger.configure({ outputs: [fileOutput(file, { json: 'bunyan', level: 'info' })], buffer: true })
  appendFileSync(file, '')
  let lines = 0
  // Written at full speed, hundreds of lines would share each timestamp. These are 0 to 3 ms apart.
  const { now } = Date
  let time = now()
  Date.now = () => time
  while (statSync(file).size < megabytes * 1e6) {
    for (let i = 0; i < 1000; time += i++ % 4) (lines % 100 === 0 ? error : usual[lines % 3])(log, lines++)
  }
  Date.now = now
  await Logger.close()
  return made.set(megabytes, { file, lines }).get(megabytes)
}
