// One contender on one workload. Each slice is timed until its lines are delivered.
import { existsSync, readFileSync, statSync } from 'node:fs'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { CONTENDERS } from '../contenders.mjs'
import { WORKLOADS } from '../workloads.mjs'
import { given, serve } from './protocol.mjs'

const LINES_A_TURN = 500

const { contender, workload, option, path } = given
const log = await CONTENDERS[contender](path, option)
const step = WORKLOADS[workload]
let lines = 0

async function slice(ms) {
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
  const writes = existsSync('/proc/self/io')
    ? /syscw: (\d+)/.exec(readFileSync('/proc/self/io', 'utf8'))[1] / lines
    : undefined
  return { lines, writes, bytes: statSync(path).size }
})
