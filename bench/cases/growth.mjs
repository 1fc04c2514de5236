// One kind of work at a given size: nanoseconds for one piece of it, and the bytes of heap that it keeps.
import { given, report } from './protocol.mjs'

const { workload, option: size, ms } = given
Object.assign(process.env, { NLOGS_FORMATTER: 'json', NLOGS_BUFFER: 'true' })
const { Logger } = await import('nlogs')
const many = make => Array.from({ length: size }, (_, n) => make(n))
const logger = new Logger('bench')
const wide = Object.fromEntries(many(n => [`field${n}`, n]))
const deep = many(n => n).reduce((inner, n) => ({ n, inner }), {})
const level = many(n => `module${n}:*=debug`).join()

const WORK = {
  fields: () => logger.info('line', wide),
  depth: () => logger.info('line', deep),
  // Reading the rules, and resolving them for one logger.
  rules: () => Logger.configure({ level }) ?? logger.info('line'),
  loggers: () => Logger.configure({}) ?? many(n => new Logger(`module${n}`)).filter(made => made.info('line') ?? true),
}

const heap = () => globalThis.gc() ?? process.memoryUsage().heapUsed
Logger.configure({ limits: { depth: 1000 } })
logger.info('line')
await Logger.flush()
const before = heap()
globalThis.kept = WORK[workload]()
await Logger.flush()
const kept = heap() - before

for (const end = performance.now() + ms / 2; performance.now() < end; ) WORK[workload]()
let count = 0
const start = performance.now()
for (; performance.now() - start < ms; count++) WORK[workload]()
report({ value: ((performance.now() - start) * 1e6) / count, kept })
