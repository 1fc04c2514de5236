// Each contender sets its logger up as its documentation advises, to write to stdout, which is the file at `path`.
// It returns the calls of workloads.mjs, `isBehind` while writes are under way, and `finish` for a last buffer.
import { AsyncLocalStorage } from 'node:async_hooks'
import { randomUUID } from 'node:crypto'
import { once } from 'node:events'
import { writeSync } from 'node:fs'

const load = async name => (await import(name)).default
const runDetails = n => ({ userId: n, tenant: `tenant-${n % 50}`, route: '/orders' })

/** Opens a run for every ten lines. `enter` calls its function in a new run. */
function tenInARun(enter, log) {
  let waiting = []
  return (n, message) => {
    if (waiting.push(message) < 10) return
    enter(n, () => {
      for (const text of waiting) log(text)
    })
    waiting = []
  }
}

async function nlogs(env) {
  Object.assign(process.env, { NLOGS_FORMATTER: 'json' }, env)
  const Logger = await load('nlogs')
  const logger = new Logger(import.meta)
  return {
    message: message => logger.info(message),
    fields: (message, fields) => logger.info(message, fields),
    // At info for every contender: an error-level line would make a buffered nlogs write at once.
    error: (message, error) => logger.info(message, error),
    child: (fields, message) => logger.child(fields).info(message),
    inRun: tenInARun(
      (n, fn) => Logger.run(runDetails(n), fn),
      message => logger.info(message),
    ),
    inNestedRun: tenInARun(
      (n, fn) => Logger.run(runDetails(n), () => Logger.run({ step: 'reserve' }, fn)),
      message => logger.info(message),
    ),
    fieldsFirst: (fields, message) => logger.info(fields, message),
    printf: (format, a, b, c) => logger.info(format, a, b, c),
    tagged: (user, n) => logger.info`user ${user} paid order #${n} by card`,
    finish: () => Logger.flush(),
  }
}

async function pino(destinationOf) {
  const create = await load('pino')
  const destination = await destinationOf(create)
  const storage = new AsyncLocalStorage()
  const logger = create({}, destination)
  // Only lines in a run pay for the mixin. Its object is copied, because pino merges each line's fields into it.
  const mixed = create({ mixin: () => ({ ...storage.getStore() }) }, destination)
  const inRun = (details, fn) => {
    const outer = storage.getStore()
    storage.run({ ...outer, ...details, traceId: randomUUID(), ...(outer && { _traceIds: [outer.traceId] }) }, fn)
  }
  return {
    message: message => logger.info(message),
    fields: (message, fields) => logger.info(fields, message),
    error: (message, err) => logger.info({ err }, message),
    child: (fields, message) => logger.child(fields).info(message),
    inRun: tenInARun(
      (n, fn) => inRun(runDetails(n), fn),
      message => mixed.info(message),
    ),
    inNestedRun: tenInARun(
      (n, fn) => inRun(runDetails(n), () => inRun({ step: 'reserve' }, fn)),
      message => mixed.info(message),
    ),
    fieldsFirst: (fields, message) => logger.info(fields, message),
    printf: (format, a, b, c) => logger.info(format, a, b, c),
    // pino has no tag, so it gets the finished text.
    tagged: (user, n) => logger.info(`user ${user} paid order #${n} by card`),
    isBehind: () => destination._writing && !destination.sync,
    finish: () => destination.minLength && once(destination.end() ?? destination, 'close'),
  }
}

const pinoWith = options => () => pino(create => create.destination(options))
const copies = (path, count) => Array.from({ length: count }, (_, n) => (n === 0 ? path : `${path}.${n}`))

export const CONTENDERS = {
  nlogs: () => nlogs(),
  'nlogs, fileOutput': path => nlogs({ NLOGS_OUTPUT: `file:${path}` }),
  'nlogs, buffered': () => nlogs({ NLOGS_BUFFER: 'true' }),
  'nlogs, pino shape': () => nlogs({ NLOGS_JSON: 'pino' }),
  'nlogs, ecs shape': () => nlogs({ NLOGS_JSON: 'ecs' }),
  'nlogs, dark': () => nlogs({ NLOGS_FORMATTER: 'dark', FORCE_COLOR: '2' }),
  'nlogs, files': (path, count) =>
    nlogs({
      NLOGS_OUTPUT: copies(path, count)
        .map(file => `file:${file}`)
        .join(),
    }),

  async 'pino, captured'() {
    await nlogs({ NLOGS_CAPTURE: 'pino' })
    return pinoWith({ sync: true })()
  },
  'pino sync': pinoWith({ sync: true }),
  'pino, 4 KiB async': pinoWith({ sync: false, minLength: 4096 }),
  'pino, 4 KiB sync': pinoWith({ sync: true, minLength: 4096 }),
  'pino-pretty': () => pino(async () => (await load('pino-pretty'))({ sync: true, colorize: true })),
  'pino.multistream': (path, count) =>
    pino(create => create.multistream(copies(path, count).map(dest => create.destination({ dest, sync: true })))),

  async winston(filename) {
    const { createLogger, format, transports } = await load('winston')
    const file = new transports.File({ filename })
    const logger = createLogger({ format: format.combine(format.timestamp(), format.json()), transports: [file] })
    return {
      message: message => logger.info(message),
      fields: (message, fields) => logger.info(message, fields),
      error: (message, error) => logger.info(message, error),
      isBehind: () =>
        logger.writableLength + logger.readableLength + file.writableLength + (file._dest?.writableLength ?? 0) > 0,
      finish: () => Promise.all([once(file, 'finish'), logger.end()]),
    }
  },
  async bunyan() {
    const bunyan = await load('bunyan')
    const logger = bunyan.createLogger({ name: 'bench', serializers: bunyan.stdSerializers })
    return {
      message: message => logger.info(message),
      fields: (message, fields) => logger.info(fields, message),
      error: (message, err) => logger.info({ err }, message),
    }
  },
  // Its file sink calls fsync after each short line, which no other contender is asked to do.
  async LogTape() {
    const { configure, dispose, getLogger, jsonLinesFormatter } = await import('@logtape/logtape')
    const loggers = [
      { category: 'bench', sinks: ['file'] },
      { category: ['logtape', 'meta'], sinks: [] },
    ]
    await configure({ sinks: { file: record => writeSync(1, jsonLinesFormatter(record)) }, loggers })
    const logger = getLogger('bench')
    return {
      message: message => logger.info(message),
      fields: (message, fields) => logger.info(message, fields),
      error: (message, error) => logger.info(message, { error }),
      finish: dispose,
    }
  },
  async evlog() {
    const { initLogger, log } = await import('evlog')
    initLogger({ env: { service: 'bench', environment: 'production' }, pretty: false })
    return {
      message: message => log.info('bench', message),
      fields: (message, fields) => log.info({ message, ...fields }),
      // It would write an Error in a field as `{}`.
      error: (message, error) =>
        log.info({ message, error: { name: error.name, message: error.message, stack: error.stack, ...error } }),
    }
  },
  async tslog() {
    const logger = new (await import('tslog')).Logger({ type: 'json' })
    return { ...consoleStyle((...args) => logger.info(...args)), finish: () => logger.flush() }
  },
  async debug() {
    process.env.DEBUG = 'bench'
    return consoleStyle((await load('debug'))('bench'))
  },
  'console.log': () => consoleStyle(console.log),
}

function consoleStyle(log) {
  return { message: message => log(message), fields: log, error: log }
}
