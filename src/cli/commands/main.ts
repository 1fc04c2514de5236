import { readFileSync } from 'node:fs'
import { active } from '../../encoder/config.js'
import { type Flags, readFlags } from '../flags.js'
import { ALL_RANKS } from '../recognise/levels.js'
import { notice, print } from '../terminal/screen.js'
import type { explain } from './explain.js'
import { HELP } from './help.js'
import { stats } from './stats.js'
import { trace } from './trace.js'
import { view } from './view.js'
import { checkReadTwice, withWholeTraces } from './whole-traces.js'

const EXIT = { failed: 1, usage: 2 } as const

type LoadExplain = () => Promise<typeof explain>

function commandFor(flags: Flags, loadExplain: LoadExplain): () => Promise<void> {
  const { words } = flags
  const [command, ...rest] = words
  if (flags.version) return () => print(`${version()}\n`)
  // With no file and nothing piped in, waiting for the keyboard would look like a hang.
  if (flags.help || (words.length === 0 && process.stdin.isTTY)) return () => print(HELP)
  // The text formats colour a level by its rank.
  if (command !== 'explain') active.ranks = ALL_RANKS
  const reading = (files: readonly string[], read: typeof view): (() => Promise<void>) => {
    if (flags.wholeTraces) checkReadTwice(files, flags)
    return async () => read(files, flags.wholeTraces ? await withWholeTraces(files, flags) : flags)
  }
  if (command !== 'trace' && command !== 'stats' && command !== 'explain') return reading(words, view)
  if (flags.wholeTraces && command !== 'stats') throw new TypeError(`--whole-traces does not work with ${command}`)
  if (flags.follow) throw new TypeError(`--follow does not work with ${command}`)
  if (flags.before + flags.after > 0) throw new TypeError(`-A, -B and -C do not work with ${command}`)
  if (command === 'stats' && flags.raw) throw new TypeError('--raw does not work with stats')
  if (command === 'explain') return async () => (await loadExplain())(rest, flags)
  if (command === 'stats') return reading(rest, stats)
  const [id, ...files] = rest
  if (!id) throw new TypeError('trace needs an id, or the start of one')
  return () => trace(id, files, flags)
}

function version(): string {
  return JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8')).version
}

export async function main(args: readonly string[], loadExplain: LoadExplain): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // `head` has seen enough.
    if (error.code === 'EPIPE' || error.code === 'ECONNRESET') process.exit(0)
    notice(`cannot write: ${error.message}`)
    process.exit(EXIT.failed)
  })
  let exitCode: number = EXIT.usage
  try {
    const command = commandFor(readFlags(args), loadExplain)
    exitCode = EXIT.failed
    await command()
  } catch (error) {
    notice(`${(error as Error).message}${exitCode === EXIT.usage ? '; see nlogs --help' : ''}`)
    process.exitCode = exitCode
  }
}
