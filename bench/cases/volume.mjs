// One call with four fields in a run: written, hidden by sampling, or counted by throttling.
import { BASIC_SHAPES } from '../workloads.mjs'
import { given, repeat, serve } from './protocol.mjs'

const SETTINGS = { written: {}, 'sampled out': { NLOGS_SAMPLE: '0' }, throttled: { NLOGS_THROTTLE: '10/s' } }
const CALLS_A_RUN = 100

Object.assign(process.env, { NLOGS_FORMATTER: 'json' }, SETTINGS[given.contender])
const { Logger } = await import('nlogs')
const logger = new Logger('bench')
const log = { fields: (message, fields) => logger.info(message, fields) }
let calls = 0

function round() {
  for (let i = 0; i < CALLS_A_RUN; i++) BASIC_SHAPES['four fields'](log, calls++)
}

await serve(
  ms => repeat(() => Logger.run(round), CALLS_A_RUN, ms),
  () => ({ lines: given.contender === 'written' ? calls : 0 }),
)
