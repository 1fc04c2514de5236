// pino does all of its own work, and for the length of each line its stream is ours.
import { listen } from '../../patch/channels.js'
import { firstTimes, symbolNamed } from '../../patch/internals.js'
import { type Method, quietly, wrapShared } from '../../patch/wrap.js'
import { isCapturing, reportUncaptured } from '../foreign/category.js'
import { watchModules } from '../foreign/modules.js'
import { HiddenLevels } from './hidden-levels.js'
import { holderOf, type Keys, keysOf, LineFacts, METADATA, type PinoLogger, type PinoStream } from './internals.js'
import { recordLine } from './line.js'
import { factsOf } from './logger-facts.js'
import { type Split, splitOf, unpipeConsole, watchTransports } from './streams.js'

const OTHER_WAY = "give it destination() from 'nlogs/pino'"

const isNewCopy = firstTimes()

/** How many lines are being written by copies of pino that are known. */
let underWay = 0

export function capturePino(): void {
  watchModules(/[\\/]lib[\\/]transport\.js$/, module => {
    if (String(module.exports).includes('bundlerOverrides')) watchTransports(module)
  })
  watchModules(/[\\/]pino\.js$/, module => {
    const { symbols, version } = module.exports as { symbols?: object; version?: string }
    if (!symbols || !version) return
    if (Number.parseInt(version, 10) < 8)
      reportUncaptured(
        'pino',
        `pino ${version}`,
        "use pino 8 or later, with NLOGS_CAPTURE or destination() from 'nlogs/pino'",
      )
    else patchCopy(Object.getPrototypeOf((module.require('./lib/proto') as () => object)()))
  })
  // From 9.10 on, this finds a copy that is no file of its own. pino reads its stream only after the event.
  listen<{ instance: PinoLogger }>('tracing:pino_asJson:end', ({ instance }) => {
    if (underWay > 0) return
    const keys = keysOf(instance)
    if (symbolNamed(holderOf(instance, keys.write), 'pino.setLevel')) patchCopy(holderOf(instance, keys.write))
    divert(instance, keys, false)
  })
}

function patchCopy(prototype: PinoLogger): void {
  if (!isNewCopy(prototype)) return
  const hidden = new HiddenLevels(prototype)
  let keys: Keys | undefined
  wrapShared<PinoLogger>(prototype, keysOf(prototype).write, (write: Method, logger, args) => {
    let tap: Tap | undefined
    try {
      keys ??= keysOf(logger)
      tap = divert(logger, keys, hidden.isRevealing(logger, args[2] as number))
    } catch {
      // The line goes where it always went.
    }
    underWay++
    try {
      return write.apply(logger, args)
    } finally {
      underWay--
      tap?.remove()
    }
  })
}

function divert(logger: PinoLogger, keys: Keys, isRevealed: boolean): Tap | undefined {
  const holder = holderOf(logger, keys.stream)
  // A serializer or a mixin may log in the middle of a line.
  const found = holder[keys.stream] as PinoStream
  const stream = found instanceof Tap ? found.stream : found
  let split = splitOf(stream)
  const isTaken = isCapturing('pino') || split?.isPermanent
  // Probot's stream prints and reports to Sentry.
  if (isTaken && !split && factsOf(holder).category.name === 'probot') split = unpipeConsole(stream)
  if (isTaken && !split)
    reportUncaptured(
      'pino',
      'a pino logger with a pipeline, a stream piped to the console, or a transport made before nlogs was loaded,',
      OTHER_WAY,
    )
  const tap = isTaken && split ? new Tap(holder, keys.stream, found, stream, split, isRevealed) : undefined
  if (tap) holder[keys.stream] = tap
  return tap
}

/** Stands in for a logger's stream for one line. */
class Tap extends LineFacts implements PinoStream {
  constructor(
    private readonly holder: PinoLogger,
    private readonly key: symbol,
    private readonly found: PinoStream,
    readonly stream: PinoStream,
    private readonly split: Split,
    private readonly isRevealed: boolean,
  ) {
    super()
  }

  get [METADATA](): boolean {
    return true
  }

  remove(): void {
    if (this.holder[this.key] === this) this.holder[this.key] = this.found
  }

  write(line: string): void {
    const { lastLevel, lastObj, lastMsg, lastTime, lastLogger, isRevealed } = this
    const { rest, consoleLevels } = this.split
    this.remove()
    const isShown = !isRevealed && (consoleLevels.length === 0 || quietly(() => this.reaches(consoleLevels)) !== false)
    recordLine(line, this, isShown)
    if (!rest || isRevealed) return
    if (rest[METADATA] === true) Object.assign(rest, { lastLevel, lastObj, lastMsg, lastTime, lastLogger })
    rest.write(line)
  }

  private reaches(levels: Split['consoleLevels']): boolean {
    const { lastLevel = 0, lastLogger } = this
    return levels.some(level => lastLevel >= (lastLogger?.levels.values[level] ?? Number(level)))
  }
}
