// A call that is hidden: nanoseconds and bytes allocated. Another logger in the process does show that level.
import { given, repeat, serve } from './protocol.mjs'

const { contender, option: rules } = given
const names = Array.from({ length: rules - 1 }, (_, n) => `module${n}:*`)
const messages = Array.from({ length: 64 }, (_, n) => `cache miss ${n}`)
const fields = messages.map((_, n) => ({ n }))

const SET_UPS = {
  async nlogs() {
    process.env.NLOGS_DEBUG = ['shown', ...names].join()
    const { Logger } = await import('nlogs')
    const [hidden, shown] = [new Logger('hidden'), new Logger('shown')]
    return [n => hidden.debug(messages[n & 63], fields[n & 63]), n => shown.debug(messages[n & 63], fields[n & 63])]
  },
  async debug() {
    process.env.DEBUG = ['shown', ...names].join()
    const { default: create } = await import('debug')
    const [hidden, shown] = [create('hidden'), create('shown')]
    return [n => hidden(messages[n & 63], fields[n & 63]), n => shown(messages[n & 63], fields[n & 63])]
  },
  async pino() {
    const { default: create } = await import('pino')
    const hidden = create(create.destination({ sync: true }))
    const shown = hidden.child({}, { level: 'debug' })
    return [n => hidden.debug(fields[n & 63], messages[n & 63]), n => shown.debug(fields[n & 63], messages[n & 63])]
  },
}

const [hide, show] = await SET_UPS[contender]()
const ROUND = 200_000
function round() {
  for (let n = 0; n < ROUND; n++) hide(n)
}

for (let n = 0; n < 2000; n++) show(n)
await serve(
  ms => repeat(round, ROUND, ms),
  () => {
    // The young generation is set large enough that no collection falls inside one round.
    globalThis.gc()
    const before = process.memoryUsage().heapUsed
    round()
    return { allocated: Math.max(Math.round((process.memoryUsage().heapUsed - before) / ROUND), 0) }
  },
)
