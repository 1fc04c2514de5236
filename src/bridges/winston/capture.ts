// winston runs its own formats, and its other transports get each line as before. Those for the console get none.
import { currentRun, type Run, within } from '../../context/run.js'
import { reportFailure } from '../../diagnostics/warnings.js'
import { emit, isWanted } from '../../logger/emit.js'
import { firstTimes } from '../../patch/internals.js'
import { quietly, wrapOwn, wrapShared } from '../../patch/wrap.js'
import { isObject } from '../../record/info.js'
import { CATEGORY_KEYS, isCapturing, type Naming, namingOf, reportUncaptured } from '../foreign/category.js'
import { type Levels, levelsByOrder } from '../foreign/levels.js'
import { watchModules } from '../foreign/modules.js'
import { type Info, LEVEL, type Transport, type WinstonLogger } from './internals.js'
import { callOf, errorIn, formatted } from './line.js'

/** What is known only while the app makes the call: a slow transport makes winston format a line later. */
interface Origin {
  readonly logger: WinstonLogger
  /** Those of `CATEGORY_KEYS` that this one call has. */
  readonly ownKeys: readonly string[]
  readonly error: Error | undefined
  readonly run: Run | undefined
}

const origins = new WeakMap<object, Origin[]>()
const boundByChild = new WeakMap<object, Info>()
const levelsByTable = new WeakMap<object, Levels>()
const recorded = new WeakSet<object>()
const isNewTransport = firstTimes()

/** From a logger's method to the `write` of its root, which follows at once. */
let calling: Origin | undefined
let formatting: Origin | undefined

export function captureWinston(): void {
  watchModules(/[\\/]winston[\\/]logger\.js$/, ({ exports }) => {
    const { prototype, Logger: old } = exports as { prototype?: object; Logger?: unknown }
    if (prototype && '_addDefaultMeta' in prototype) patchCopy(prototype)
    else if (prototype || old)
      reportUncaptured('winston', 'winston before 3.2', 'use a later one, or a transport that calls nlogs')
  })
}

function patchCopy(prototype: object): void {
  for (const name of ['log', '_addDefaultMeta'])
    wrapShared<WinstonLogger>(prototype, name, (method, logger, args) => {
      calling = quietly(() => originOf(logger, args))
      return method.apply(logger, args)
    })
  wrapShared<WinstonLogger>(prototype, 'child', (child, logger, args) => {
    const made = child.apply(logger, args) as object
    quietly(() => boundByChild.set(made, { ...boundByChild.get(logger), ...(args[0] as Info) }))
    return made
  })
  wrapShared<WinstonLogger>(prototype, 'write', (write, logger, args) => {
    quietly(() => noteOrigin(logger, args[0] as Info))
    return write.apply(logger, args)
  })
  wrapShared<WinstonLogger>(prototype, '_transform', (transform, logger, args) => {
    const outer = formatting
    formatting = origins.get(args[0] as object)?.shift()
    try {
      return transform.apply(logger, args)
    } finally {
      formatting = outer
    }
  })
  wrapShared<WinstonLogger>(prototype, 'push', (push, logger, args) => {
    const [origin, info] = [formatting, args[0]]
    if (!origin || !isObject(info)) return push.apply(logger, args)
    const transports = quietly(() => muteConsoles(logger, info))
    try {
      return push.apply(logger, args)
    } finally {
      // Last, as a console's format may change values that the other transports share.
      if (transports) within(origin.run, () => record(info, origin, transports))
    }
  })
  wrapShared<WinstonLogger>(prototype, 'isLevelEnabled', (isEnabled, logger, args) => {
    const isRevealed = (): boolean => {
      const bound = boundOf(logger)
      const { hidden } = namingOf('winston', key => bound[key]).category
      const level = levelsOf(logger).get(args[0] as string)
      return level !== undefined && isCapturing('winston') && isWanted(hidden, level)
    }
    return isEnabled.apply(logger, args) || quietly(isRevealed) === true
  })
}

function originOf(logger: WinstonLogger, args: readonly unknown[]): Origin {
  const given = args.filter(isObject)
  const ownKeys = CATEGORY_KEYS.filter(key => given.some(fields => Object.hasOwn(fields, key)))
  return { logger, ownKeys, error: errorIn(given), run: currentRun() }
}

function noteOrigin(root: WinstonLogger, info: Info): void {
  const caller = calling
  calling = undefined
  if (!isCapturing('winston')) return
  const isItsCall = caller && (caller.logger === root || Object.prototype.isPrototypeOf.call(root, caller.logger))
  // The app may log one object again while it still waits.
  origins.set(info, [...(origins.get(info) ?? []), isItsCall ? caller : originOf(root, [info])])
}

/** Gives the transports that tell what the line would have shown: the console's, or all if there is none. */
function muteConsoles(logger: WinstonLogger, info: Info): readonly Transport[] {
  // What `exceptionHandlers` and `rejectionHandlers` add has no `log`, and takes nothing else.
  const transports = logger.transports.filter(transport => 'log' in transport || info.exception || info.rejection)
  const consoles = transports.filter(isConsole)
  recorded.add(info)
  for (const transport of consoles.filter(isNewTransport))
    wrapOwn(transport, 'write', (write, self, args) => {
      if (!recorded.has(args[0] as object)) return write.apply(self, args)
      queueMicrotask(() => self.emit('logged', args[0]))
      return true
    })
  return consoles.length > 0 ? consoles : transports
}

function isConsole(given: Transport): boolean {
  const { transport = given } = given
  return 'stderrLevels' in transport || [process.stdout, process.stderr].includes(transport._stream as never)
}

function record(info: Info, origin: Origin, transports: readonly Transport[]): void {
  const { logger } = origin
  try {
    const name = String(info[LEVEL] ?? info.level)
    const level = levelsOf(logger).get(name)
    const taker = transports.find(transport => takes(transport, logger, info, name))
    const side = taker || (transports.length === 0 && takes({}, logger, info, name)) ? 'shown' : 'hidden'
    if (level === undefined || (side === 'hidden' && !isWanted(namingOfLine(info, origin).category.hidden, level)))
      return
    const { format } = taker ?? transports[0] ?? {}
    const line = formatted(info, format)
    if (!line) return
    const naming = namingOfLine(line, origin)
    const read = () => callOf(line, origin.error, [logger.format, format], naming)
    emit(naming.category[side], level, [], (logger as never)[name] ?? record, read)
  } catch (error) {
    reportFailure(logger.levels, "a winston transport's format", error)
  }
}

function namingOfLine(line: Info, { logger, ownKeys }: Origin): Naming {
  return namingOf('winston', key =>
    ownKeys.includes(key) ? boundOf(logger)[key] : (ownField(line, key) ?? ownField(line.metadata, key)),
  )
}

/** As winston's transports decide it. */
function takes(transport: Partial<Transport>, { level, levels }: WinstonLogger, info: Info, name: string): boolean {
  if (transport.silent || (info.exception === true && !transport.handleExceptions)) return false
  const least = transport.level || level
  return !least || Number(levels[least]) >= Number(levels[name])
}

function ownField(holder: unknown, key: string): unknown {
  return isObject(holder) && Object.hasOwn(holder, key) ? holder[key] : undefined
}

function boundOf(logger: WinstonLogger): Info {
  return { ...boundByChild.get(logger), ...logger.defaultMeta }
}

/** In winston the lowest number is the most severe. */
function levelsOf({ levels }: WinstonLogger): Levels {
  const known = levelsByTable.get(levels) ?? levelsByOrder(Object.entries(levels), false)
  levelsByTable.set(levels, known)
  return known
}
