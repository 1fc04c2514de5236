// One contender on one workload: nanoseconds a line, up to the delivery of the last.
import { statSync } from 'node:fs'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { CONTENDERS } from '../contenders.mjs'
import { WORKLOADS } from '../workloads.mjs'
import { given, report } from './protocol.mjs'

const LINES_A_TURN = 500

const { contender, workload, option, path, ms } = given
const log = await CONTENDERS[contender](path, option)
const step = WORKLOADS[workload]
let lines = 0

async function logFor(duration) {
  for (const end = performance.now() + duration; performance.now() < end; await nextTurn()) {
    for (let i = 0; i < LINES_A_TURN; i++) step(log, lines++)
  }
}

await logFor(Math.max(ms / 3, 120))
// An asynchronous logger's backlog from the warm-up is not charged to it.
for (let size; size !== statSync(path).size; await sleep(10)) size = statSync(path).size

const [before, start] = [lines, performance.now()]
await logFor(ms)
await log.finish?.()
report({ value: ((performance.now() - start) * 1e6) / (lines - before), lines, bytes: statSync(path).size })
