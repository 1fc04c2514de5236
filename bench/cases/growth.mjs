// One kind of work at a given size: its time, and the bytes of heap that one piece of it takes.
import { setImmediate as nextTurn } from 'node:timers/promises'
import { given, repeat, serve } from './protocol.mjs'

const { workload, option: size } = given
Object.assign(process.env, { NLOGS_FORMATTER: 'json', NLOGS_BUFFER: 'true' })
const { Logger } = await import('nlogs')
const many = make => Array.from({ length: size }, (_, n) => make(n))
const logger = new Logger('bench')
const wide = Object.fromEntries(many(n => [`field${n}`, n]))
const deep = many(n => n).reduce((inner, n) => ({ n, inner }), {})
const level = many(n => `module${n}:*=debug`).join()
// Each is a clue that makes a search for secrets read on, and leads to no end.
const CLUES = [
  'password=',
  'token:a/',
  '"token",',
  'token:[',
  '://a:b@',
  '%253D',
  'eyJ',
  'sk-',
  ' --token ',
  "(token) values ('",
]
const texts =
  workload === 'worst-case text' ? CLUES.map(clue => 'token '.padEnd((size * 1024) / CLUES.length, clue)) : []

const WORK = {
  'worst-case text': () => texts.map(text => logger.info('line', { text })),
  fields: () => logger.info('line', wide),
  depth: () => logger.info('line', deep),
  // Reading the rules, and resolving them for one logger.
  rules: () => Logger.configure({ level }) ?? logger.info('line'),
  loggers: () => Logger.configure({}) ?? many(n => new Logger(`module${n}`)).filter(made => made.info('line') ?? true),
}

/** For rules and loggers, what stays in memory. A line keeps nothing, so for it, what it allocates. */
async function memory() {
  const isKept = workload === 'rules' || workload === 'loggers'
  const heap = async collect => {
    // One collection leaves what is only weakly held, and buffered lines wait for the end of the turn.
    for (let n = 0; collect && n < 4; n++) await nextTurn(globalThis.gc())
    return process.memoryUsage().heapUsed
  }
  if (isKept) Logger.configure({ level: undefined }) ?? logger.info('line')
  const [before, times] = [await heap(true), isKept || texts.length > 0 ? 1 : 200]
  for (let n = 0; n < times; n++) globalThis.kept = WORK[workload]()
  return { kept: ((await heap(isKept)) - before) / times }
}

Logger.configure({ limits: { depth: 1000 } })
await serve(ms => repeat(WORK[workload], 1, ms), memory)
