// Real apps in temporary folders, and real processes to run them.
import './environment.mjs'
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('../..', import.meta.url))
export const CLI = join(ROOT, 'dist/cli.js')
export const JSON_LINES = { NLOGS_FORMATTER: 'json' }

const HEAD = `import Logger, * as nlogs from 'nlogs'\nconst logger = new Logger('app')\n`
const home = realpathSync(mkdtempSync(join(tmpdir(), 'nlogs-')))
const children = new Set()
symlinkSync(join(ROOT, 'test/node_modules'), join(home, 'node_modules'), 'junction')
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL')
  rmSync(home, { recursive: true, force: true })
})

/** A package named shop that holds these files, and can import nlogs and all test dependencies. */
export function folder(files = {}, parent = home) {
  const path = mkdtempSync(join(parent, 'shop-'))
  for (const [name, content] of Object.entries({ 'package.json': '{"name":"shop"}', ...files })) {
    mkdirSync(dirname(join(path, name)), { recursive: true })
    writeFileSync(join(path, name), content)
  }
  return path
}

let scripts = 0

/** Writes a module in which `Logger`, `nlogs` and `logger` (category app) are defined. Returns its path. */
export function script(code, cwd = folder()) {
  const path = join(cwd, `main-${++scripts}.mjs`)
  writeFileSync(path, HEAD + code)
  return path
}

/** Starts a command. `output` grows as it writes, and `done` settles with that and its ending. */
export function launch(command, args, { env, input, collect = true, ...options } = {}) {
  const { NODE_TEST_CONTEXT: _, ...inherited } = process.env
  const child = spawn(command, args, {
    timeout: 120_000,
    killSignal: 'SIGKILL',
    ...options,
    env: { ...inherited, ...env },
  })
  const output = { stdout: '', stderr: '' }
  const read = () => {
    for (const name of ['stdout', 'stderr']) {
      child[name]?.setEncoding('utf8').on('data', text => {
        output[name] += text
      })
    }
  }
  // Node discards what an exited child wrote unless a listener is there, so a late reader is a paused one.
  read()
  if (!collect) child.stdout.pause()
  if (input !== undefined) child.stdin.on('error', () => {}).end(input)
  children.add(child)
  const done = once(child, 'close').then(([code, signal]) => ({ ...output, code, signal, cwd: options.cwd }))
  return Object.assign(child, { output, done })
}

export function start(code, { cwd = folder(), nodeArgs = [], args = [], ...options } = {}) {
  return launch(process.execPath, [...nodeArgs, script(code, cwd), ...args], { cwd, ...options })
}

export const run = (code, options) => start(code, options).done

export const node = (args, options) => launch(process.execPath, args, options).done

export const shell = (line, options) =>
  launch('bash', ['-c', line], { ...options, env: { NODE: process.execPath, ...options?.env } }).done

export const cli = (args, options) => node([CLI, ...args], { input: '', ...options })

export const lines = text => text.split('\n').filter(line => line !== '')

export const records = text => lines(text).map(line => JSON.parse(line))

/** The records of a process that is still writing. */
export const recordsSoFar = text => records(text.slice(0, text.lastIndexOf('\n') + 1))

export const messages = text => records(text).map(({ message }) => message)

export const read = (...path) => readFileSync(join(...path), 'utf8')

export const range = count => Array.from({ length: count }, (_, i) => i)

/** Waits until `check` gives something, and returns that. It gives up after 30 s, of which a stall counts as one. */
export async function until(check) {
  for (let waited = 0; waited < 30_000; ) {
    const start = performance.now()
    const result = await check()
    if (result) return result
    await sleep(5)
    // Node runs timers for as long as any is due. Two waits with slow checks would take turns, and no pipe would be read.
    await nextTurn()
    waited += Math.min(performance.now() - start, 1000)
  }
  throw new Error(`still not so: ${check}`)
}
