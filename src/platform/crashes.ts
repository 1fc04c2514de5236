/** `isFatal` is false for a rejection that the process outlives, as it does when the app listens for them. */
export type CrashListener = (error: unknown, isRejection: boolean, isFatal: boolean) => void

/** A rejection that Node has announced to nobody, and is about to raise. */
let announced: { reason: unknown } | undefined
/** Under `--unhandled-rejections=strict` Node raises first, and announces afterwards. */
let wasRaised = false
let isWatchingRejections = false

/** Watches for an error that nothing caught, without changing how the process then ends. */
export function watchCrashes(listener: CrashListener): void {
  process.on('uncaughtExceptionMonitor', (error, origin) => {
    const isRejection = origin === 'unhandledRejection'
    // Node replaces a reason that is no error by one of its own, which keeps nothing of an object.
    const reason = isRejection && announced ? announced.reason : error
    if (isRejection) {
      wasRaised = announced === undefined
      announced = undefined
    }
    listener(reason, isRejection, true)
  })
}

/**
 * Also sees each rejection's own reason, and those that do not end the process. A listener for `unhandledRejection`
 * would keep the process alive, so this looks at the event as it is emitted.
 */
export function watchRejections(listener: CrashListener): void {
  if (isWatchingRejections) return
  isWatchingRejections = true
  type Emit = (...args: unknown[]) => boolean
  // One that is inherited is looked up at each call, as `domain` replaces it when it loads.
  const own = Object.hasOwn(process, 'emit') ? (process.emit as Emit) : undefined
  function watched(this: unknown, ...args: unknown[]): boolean {
    if (args[0] === 'unhandledRejection') noteRejection(args[1], listener)
    return (own ?? (Object.getPrototypeOf(process).emit as Emit)).apply(this, args)
  }
  process.emit = watched as typeof process.emit
}

function noteRejection(reason: unknown, listener: CrashListener): void {
  if (wasRaised) wasRaised = false
  // Before the app's listeners, which may exit.
  else if (process.listenerCount('unhandledRejection') > 0) listener(reason, true, false)
  else {
    const rejection = { reason }
    // Under `--unhandled-rejections=warn` the one before was not raised after all, and nor may this be.
    if (announced) listener(announced.reason, true, false)
    announced = rejection
    void Promise.resolve().then(() => {
      if (announced !== rejection) return
      announced = undefined
      listener(reason, true, false)
    })
  }
}
