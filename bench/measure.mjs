// Runs one case in a process of its own, and checks what it wrote.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, createReadStream, mkdtempSync, openSync, readdirSync, rmSync } from 'node:fs'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

export const here = path => fileURLToPath(new URL(path, import.meta.url))
export const scratch = mkdtempSync(join(tmpdir(), 'nlogs-bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
process.on('SIGINT', () => process.exit(130))

const LOG = join(scratch, 'out.log')
const CONNECTIONS = 16

/** Starts a process whose stdout and stderr are the log file. `answer` is the first thing that it reports. */
function start(command, args) {
  for (const file of logFiles()) rmSync(file)
  const fd = openSync(LOG, 'a')
  const child = spawn(command, args, { stdio: ['ignore', fd, fd, 'pipe'], cwd: here('.'), env: { PATH: process.env.PATH } })
  closeSync(fd)
  const closed = once(child, 'close')
  const failed = closed.then(([code]) => Promise.reject(new Error(`${args.join(' ')} ended with ${code} and no result`)))
  return { child, closed, answer: Promise.race([once(child.stdio[3], 'data').then(([data]) => JSON.parse(data)), failed]) }
}

function logFiles() {
  return readdirSync(scratch).filter(name => name.startsWith('out.log')).map(name => join(scratch, name))
}

function startCase([command, ...flags], name, task) {
  return start(command, [...flags, here(`cases/${name}.mjs`), JSON.stringify({ ...task, path: LOG })])
}

/** Counts the lines that hold `mark`. One that starts as JSON counts only if it parses. */
async function linesIn(file, mark) {
  let [count, rest] = [0, '']
  for await (const chunk of createReadStream(file, { encoding: 'latin1', highWaterMark: 1 << 20 })) {
    const lines = (rest + chunk).split('\n')
    rest = lines.pop()
    for (const line of lines) if (line.includes(mark) && (line[0] !== '{' || parses(line))) count++
  }
  return count
}

function parses(line) {
  try {
    return JSON.parse(line)
  } catch {
    return false
  }
}

/** `node` is the command and its flags. */
export async function measureCase(node, name, task) {
  const { answer, closed } = startCase(node, name, task)
  const [result] = await Promise.all([answer, closed])
  result.lost = 0
  if (result.lines) for (const file of logFiles()) result.lost += result.lines - (await linesIn(file, ' #'))
  return result
}

/** Requests a second, from kept-alive connections on loopback. */
export async function measureServer(node, task) {
  const { child, answer, closed } = startCase(node, 'server', task)
  const { port } = await answer
  let [answered, isOver] = [0, false]
  const ask = socket => (isOver ? socket.end() : socket.write(`GET /orders/${answered} HTTP/1.1\r\nHost: bench\r\n\r\n`))
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1'))
  for (const socket of sockets) ask(socket.on('data', () => ask(socket, answered++)))
  await sleep(task.ms)
  const [before, started] = [answered, performance.now()]
  await sleep(task.ms)
  const value = ((answered - before) * 1000) / (performance.now() - started)
  isOver = true
  await Promise.all(sockets.map(socket => once(socket, 'close')))
  child.kill()
  await closed
  return { value, lost: task.contender === 'no logger' ? 0 : answered - (await linesIn(LOG, '/orders/')) }
}

/** Lines a second and peak memory of a viewer, from its start to its exit. The log is its standard input. */
export async function measureViewer([node], script, file, lines) {
  const started = performance.now()
  const { answer, closed } = start('sh', ['-c', 'exec "$0" --require "$1" "$2" < "$3"', node, here('cases/peak-memory.cjs'), here(script), file])
  const [{ megabytes }] = await Promise.all([answer, closed])
  return { value: (lines * 1000) / (performance.now() - started), megabytes, lost: lines - (await linesIn(LOG, ' #')) }
}
