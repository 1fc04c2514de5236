// The viewers' input: the four workloads by turns, one line in a hundred an error, in the shape that all three read.
import { appendFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import Logger, { fileOutput } from 'nlogs'
import { scratch } from './measure.mjs'
import { SHAPES } from './workloads.mjs'

const made = new Map()

export async function sampleLog(megabytes) {
  if (made.has(megabytes)) return made.get(megabytes)
  const file = join(scratch, `sample-${megabytes}.log`)
  const logger = new Logger('orders')
  const log = { message: logger.info, fields: logger.info, error: logger.error }
  const { error, ...others } = SHAPES
  const usual = Object.values(others)
  Logger.configure({ outputs: [fileOutput(file, { json: 'bunyan', level: 'info' })], buffer: true })
  appendFileSync(file, '')
  let lines = 0
  while (statSync(file).size < megabytes * 1e6) {
    for (let i = 0; i < 1000; i++) (lines % 100 === 0 ? error : usual[lines % 3])(log, lines++)
  }
  await Logger.close()
  return made.set(megabytes, { file, lines }).get(megabytes)
}
