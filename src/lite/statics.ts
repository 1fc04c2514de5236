import type { RunContext } from '../context/run.js'
import { randomHex } from '../platform/host.js'
import type { Marker } from '../values/markers.js'
import { MARKER } from './print.js'
import { configure, type LoggerOptions, lacks, reset } from './settings.js'

interface Run {
  readonly traceId: string
  /** Its own first. */
  readonly serials: readonly number[]
  details: object
}

export let run: Run | undefined
let serial = 0

function within<T>(inner: Run | undefined, fn: () => T): T {
  const outer = run
  run = inner
  try {
    return fn()
  } finally {
    run = outer
  }
}

// biome-ignore lint/complexity/noStaticOnlyClass: Logger inherits these, with their doc comments
export abstract class LoggerStatics {
  /** Changes the rules for every logger. It wins over `localStorage`, and throws a TypeError on a bad value. */
  static configure(options: LoggerOptions): void {
    configure(options)
  }

  /** Forgets what `configure` has set, and reads `localStorage` again. */
  static reset(): void {
    reset()
  }

  /** Gives every line inside `fn` one trace id and shared details. After an `await`, that takes `Logger.bind`. */
  static run<T>(fn: () => T): T
  static run<T>(context: RunContext['traceId'] | (RunContext & Record<string, unknown>) | object, fn: () => T): T
  static run<T>(first: unknown, second?: () => T): T {
    const given = second && first
    const { traceId, ...details } = (
      typeof given === 'string' || Array.isArray(given) ? { traceId: given } : { ...(given as object) }
    ) as RunContext
    return within(
      {
        traceId: [traceId].flat()[0] || randomHex(16),
        serials: [++serial, ...(run?.serials.slice(0, 31) ?? [])],
        details: { ...run?.details, ...details },
      },
      second ?? (first as () => T),
    )
  }

  /** Calls `fn` outside any run. */
  static detach<T>(fn: () => T): T {
    return within(undefined, fn)
  }

  /** The id that a line logged now would carry. */
  static get traceId(): string | undefined {
    return run?.traceId
  }

  /** Adds details to the current run, for its lines from now on. */
  static addContext(details: object): void {
    if (run) run.details = { ...run.details, ...details }
  }

  /** Ties a callback to the current run. */
  static bind<F extends (...args: never[]) => unknown>(fn: F): F {
    const bound = run
    return function (this: unknown, ...args) {
      return within(bound, () => fn.apply(this, args))
    } as F
  }

  /** An argument or field value that is worked out only if the line is shown. */
  static lazy(fn: () => unknown): Marker {
    return { [MARKER]: 'lazy', content: fn } as unknown as Marker
  }
}

/** The rest of the main `Logger`'s, with what each gives here. They have no types, and are for the bundlers' swap. */
const RESULTS = { headers: Object, fromHeaders: Object, level: String, category: String, reopen: String }
for (const [name, result] of Object.entries({ ...RESULTS, flush: settled, close: settled })) {
  Reflect.set(LoggerStatics, name, () => {
    lacks(`Logger.${name}`)
    return result()
  })
}

async function settled(): Promise<void> {}
