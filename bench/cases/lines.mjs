// One contender, on whichever workload each slice names. A slice is timed until its lines are delivered.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { CONTENDERS } from '../contenders.mjs'
import { WORKLOADS } from '../workloads.mjs'
import { given, serve } from './protocol.mjs'

const LINES_A_TURN = 200

const { contender, option, path } = given
const log = await CONTENDERS[contender](path, option)
let lines = 0

async function slice(ms, workload) {
  const step = WORKLOADS[given.workload ?? workload]
  const [before, start] = [lines, performance.now()]
  while (performance.now() - start < ms) {
    for (let i = 0; i < LINES_A_TURN; i++) step(log, lines++)
    await nextTurn()
    // An asynchronous logger would otherwise be fed faster than it can write, and slow down under its backlog.
    while (log.isBehind?.()) await nextTurn()
  }
  return { ms: performance.now() - start, count: lines - before }
}

await serve(slice, async () => {
  await log.finish?.()
  return { lines }
})
