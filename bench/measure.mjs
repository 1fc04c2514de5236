// Runs contenders, each in a process of its own, and checks what they wrote.
//
// A contender that has been opened is `{ slice(ms), close() }`. A slice gives `{ ms, count }`, and `close` whatever else
// was measured, with the number of lines lost.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, createReadStream, mkdtempSync, openSync, readdirSync, rmSync } from 'node:fs'
import { connect } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const here = path => fileURLToPath(new URL(path, import.meta.url))
export const scratch = mkdtempSync(join(tmpdir(), 'nlogs-bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
process.on('SIGINT', () => process.exit(130))

const CONNECTIONS = 16

/** Starts a process whose stdout and stderr are a new log file. `channel` is its descriptor 3. */
function start(command, argsFor, channel, stdin = 'ignore') {
  const folder = mkdtempSync(join(scratch, 'run-'))
  const fd = openSync(join(folder, 'out.log'), 'a')
  const args = argsFor(join(folder, 'out.log'))
  const child = spawn(command, args, {
    stdio: [stdin, fd, fd, channel],
    cwd: here('.'),
    env: { PATH: process.env.PATH },
  })
  closeSync(fd)
  const closed = once(child, 'close')
  const failed = closed.then(([code]) =>
    Promise.reject(new Error(`${args.join(' ')} ended with ${code} and no result`)),
  )
  const answer = () =>
    channel === 'ipc'
      ? once(child, 'message').then(([data]) => data)
      : once(child.stdio[3], 'data').then(([data]) => JSON.parse(data))
  return {
    child,
    closed,
    next: () => Promise.race([answer(), failed]),
    /** How many of `lines` are missing from each of its files, which are then removed. */
    async lost(lines, mark) {
      await closed
      let lost = 0
      if (lines) for (const name of readdirSync(folder)) lost += lines - (await linesIn(join(folder, name), mark))
      rmSync(folder, { recursive: true })
      return lost
    },
  }
}

/** `node` is the command and its flags. */
function startCase([command, ...flags], name, task, channel = 'ipc') {
  return start(command, path => [...flags, here(`cases/${name}.mjs`), JSON.stringify({ ...task, path })], channel)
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

export async function openCase(node, name, task) {
  const { child, next, lost } = startCase(node, name, task)
  const ask = order => child.send(order) && next()
  await next()
  return {
    slice: ms => ask({ ms }),
    async close() {
      const result = await ask({})
      return { ...result, lost: await lost(result.lines, ' #') }
    },
  }
}

/** Its slices are requests over kept-alive connections on loopback. */
export async function openServer(node, task) {
  const { child, next, lost } = startCase(node, 'server', task)
  const { port } = await next()
  const sockets = Array.from({ length: CONNECTIONS }, () => connect(port, '127.0.0.1'))
  let answered = 0
  const askUntil = (socket, end) =>
    new Promise(resolve => {
      const ask = () => socket.write(`GET /orders/${answered} HTTP/1.1\r\nHost: bench\r\n\r\n`)
      socket.removeAllListeners('data').on('data', () => (++answered && performance.now() < end ? ask() : resolve()))
      ask()
    })
  return {
    async slice(ms) {
      const [before, started] = [answered, performance.now()]
      await Promise.all(sockets.map(socket => askUntil(socket, started + ms)))
      return { ms: performance.now() - started, count: answered - before }
    },
    async close() {
      await Promise.all(sockets.map(socket => once(socket.end(), 'close')))
      child.kill()
      return { lost: await lost(task.contender === 'no logger' ? 0 : answered, '/orders/') }
    },
  }
}

export async function measureStart(node, task) {
  const { next, lost } = startCase(node, 'start', task, 'pipe')
  return { ...(await next()), lost: await lost(1, ' #') }
}

/** Lines a second and peak memory of a viewer, from its start to its exit. The log is its standard input. */
export async function measureViewer([node], script, file, lines) {
  const [input, started] = [openSync(file), performance.now()]
  const { next, closed, lost } = start(
    node,
    () => ['--require', here('cases/peak-memory.cjs'), here(script)],
    'pipe',
    input,
  )
  const [{ megabytes }] = await Promise.all([next(), closed])
  const value = (lines * 1000) / (performance.now() - started)
  closeSync(input)
  return { value, megabytes, lost: await lost(lines, ' #') }
}
