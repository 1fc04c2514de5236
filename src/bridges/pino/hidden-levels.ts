// pino makes the method of a hidden level an empty function. Here each asks our rules first.
import { isWanted } from '../../logger/emit.js'
import { firstTimes } from '../../patch/internals.js'
import { type Method, quietly, wrapShared } from '../../patch/wrap.js'
import { isCapturing } from '../foreign/category.js'
import { holderOf, keysOf, type PinoLogger, type PinoStream } from './internals.js'
import { factsOf } from './logger-facts.js'
import { tellsOfRequest } from './request-lines.js'
import { splitOf } from './streams.js'

/** For one copy of pino. */
export class HiddenLevels {
  private readonly setLevel: Method
  private readonly isEnabled: Method
  private readonly isNew = firstTimes()
  private revealing = 0

  constructor(prototype: PinoLogger) {
    const key = keysOf(prototype).setLevel
    this.setLevel = prototype[key] as Method
    this.isEnabled = prototype.isLevelEnabled as Method
    wrapShared<PinoLogger>(prototype, key, (setLevel, logger, args) => {
      const result = setLevel.apply(logger, args)
      quietly(() => this.guard(logger))
      return result
    })
    wrapShared<PinoLogger>(
      prototype,
      'isLevelEnabled',
      (isEnabled, logger, args) => isEnabled.apply(logger, args) || isRevealed(logger, args[0] as string),
    )
  }

  /** Whether the line being written is one that the logger's own level hides. */
  isRevealing(logger: PinoLogger, value: number): boolean {
    // A logger that was made before nlogs came is first met here.
    const holder = holderOf(logger, 'silent')
    if (this.isNew(holder)) this.guard(holder)
    return this.revealing > 0 && !this.isEnabled.call(logger, logger.levels.labels[value])
  }

  private guard(holder: PinoLogger): void {
    this.isNew(holder)
    for (const [name, value] of Object.entries(holder.levels.values))
      if (Number.isFinite(value) && !this.isEnabled.call(holder, name)) holder[name] = this.methodFor(holder, name)
  }

  private methodFor(holder: PinoLogger, name: string): Method {
    const hidden = this
    let method: Method | undefined
    return function (...args) {
      if (!isRevealed(this as PinoLogger, name, args)) return
      hidden.revealing++
      try {
        method ??= hidden.realMethod(holder, name)
        method.apply(this, args)
      } catch {
        // A serializer has thrown, in a call that did nothing before nlogs came.
      } finally {
        hidden.revealing--
      }
    }
  }

  /** Has pino make it, with the app's hooks, for a stand-in whose change of level nobody hears of. */
  private realMethod(holder: PinoLogger, name: string): Method {
    const standIn = Object.create(holder, { emit: { value: () => false } })
    this.setLevel.call(standIn, name)
    return standIn[name]
  }
}

/** A method may be called with no `this`, as an empty one can be. */
function isRevealed(logger: PinoLogger, name: string, args?: readonly unknown[]): boolean {
  try {
    if (!isCapturing('pino')) return false
    const { category, levels, keys } = factsOf(logger)
    const level = levels.get(name)
    const isNeeded = level !== undefined && (isWanted(category.hidden, level) || (!!args && tellsOfRequest(args)))
    return isNeeded && !!splitOf(logger[keys.stream] as PinoStream)
  } catch {
    return false
  }
}
