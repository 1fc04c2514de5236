// Runs contenders, each in a process of its own, and checks what they wrote.
//
// A contender that has been opened is `{ slice(ms, column), close() }`. A slice gives `{ ms, count }`, and `close` whatever else
// was measured, with the number of lines lost.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, createReadStream, mkdtempSync, openSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

export const here = path => fileURLToPath(new URL(path, import.meta.url))
export const scratch = mkdtempSync(join(tmpdir(), 'nlogs-bench-'))
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }))
process.on('SIGINT', () => process.exit(130))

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
    slice: (ms, column) => ask({ ms, column }),
    async close() {
      const result = await ask({})
      return { ...result, lost: await lost(result.lines, result.mark ?? ' #') }
    },
  }
}

export async function measureStart(node, task) {
  const { next, lost } = startCase(node, 'start', task, 'pipe')
  return { ...(await next()), lost: await lost(1, ' #') }
}

/** Nanoseconds a line and peak memory of a viewer, from its start to its exit. The log is its standard input. */
export async function measureViewer([node], script, file, lines) {
  const [input, started] = [openSync(file), performance.now()]
  const { next, closed, lost } = start(
    node,
    () => ['--require', here('cases/peak-memory.cjs'), here(script)],
    'pipe',
    input,
  )
  const [{ megabytes }] = await Promise.all([next(), closed])
  const value = ((performance.now() - started) * 1e6) / lines
  closeSync(input)
  return { value, megabytes, lost: await lost(lines, ' #') }
}
