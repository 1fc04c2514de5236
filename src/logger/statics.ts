import { configState, configure, current, reset, settle } from '../config/current.js'
import type { LoggerOptions } from '../config/options.js'
import { activeTrace, detached } from '../context/active-trace.js'
import { siteOf } from '../context/chain.js'
import { type HopContext, type IncomingHeaders, readHeaders } from '../context/read-headers.js'
import { enter } from '../context/replay.js'
import { currentRun, Run, type RunContext, within } from '../context/run.js'
import { likeOriginal } from '../patch/wrap.js'
import type { Level } from '../rules/levels.js'
import { rejection } from '../settings/rejection.js'
import { Marker } from '../values/markers.js'
import { outgoingHeaders } from './headers.js'
import { TRACER, type Tracer, tracer } from './tracer.js'
import { warnInFormat } from './warn.js'

/** The static side of `Logger`: what concerns the whole process or the current run, not one logger. */
// biome-ignore lint/complexity/noStaticOnlyClass: Logger inherits these, with their doc comments
export abstract class LoggerStatics {
  /** @internal */
  static readonly [TRACER]: Tracer = tracer

  /**
   * Changes settings for every logger, at once. It wins over the environment, which it reads again, and merges with
   * earlier calls.
   *
   * @throws TypeError on a bad value, having changed nothing.
   */
  static configure(options: LoggerOptions): void {
    configure(options)
  }

  /** Forgets what `configure` has set. The environment is read again at the next use. */
  static reset(): void {
    reset()
  }

  /**
   * Gives every line inside `fn`, and in async work that it starts, one trace id and shared details.
   * Returns what `fn` returns.
   *
   * @example
   * Logger.run({ userId: '42' }, handle)
   * Logger.run(req.headers['x-trace-id'], handle)
   * Logger.run(Logger.fromHeaders(message.headers), handle)
   */
  static run<T>(fn: () => T): T
  static run<T>(context: RunContext['traceId'] | (RunContext & Record<string, unknown>) | object, fn: () => T): T
  static run<T>(first: unknown, second?: () => T): T {
    const fn = second ?? first
    if (typeof fn !== 'function') throw new TypeError(`Logger.run: ${rejection(fn, 'a function to run').message}`)
    const given = second ? first : undefined
    const outer = currentRun()
    const run = Run.from(given, outer)
    const { replay, sampling } = current()
    if (sampling && !run.isGiven) run.follow(outer, siteOf(fn, given))
    return enter(run, fn as () => T, replay > 0)
  }

  /**
   * Calls `fn` outside any run, and returns what it returns. Work that it starts owes nothing to the request around it.
   *
   * @example
   * Logger.detach(() => Logger.run({ jobId }, job))
   */
  static detach<T>(fn: () => T): T {
    if (typeof fn !== 'function') throw new TypeError(`Logger.detach: ${rejection(fn, 'a function to call').message}`)
    return detached(fn)
  }

  /** The id that a line logged now would carry, or `undefined` outside any run. */
  static get traceId(): string | undefined {
    return activeTrace(currentRun())?.traceId
  }

  /** Adds details to the current run, for its lines from now on. Outside a run it only warns. */
  static addContext(details: object): void {
    const run = currentRun()
    if (run) run.add(details)
    else warnInFormat('Logger.addContext was called outside any Logger.run, so it added nothing')
  }

  /** Ties a callback to the current run, for pools and emitters that would call it from another. */
  static bind<F extends (...args: never[]) => unknown>(fn: F): F {
    const run = currentRun()
    return likeOriginal(fn, function (...args) {
      return within(run, () => Reflect.apply(fn, this, args))
    })
  }

  /**
   * The headers that carry the current trace on, over HTTP, a queue or gRPC. Empty outside a run.
   * Given the destination's URL, it is also empty for a host that `propagateHosts` does not allow.
   */
  static headers(url?: string | { readonly href: string }): Record<string, string> {
    return outgoingHeaders(url)
  }

  /** The context for `Logger.run` that continues the trace in these headers, or starts one. Never throws. */
  static fromHeaders(headers: IncomingHeaders): HopContext {
    return readHeaders(headers)
  }

  /** An argument or field value that is worked out only if the line is kept. */
  static lazy(fn: () => unknown): Marker {
    return new Marker('lazy', fn)
  }

  /** An argument that gives this one record another level. */
  static level(name: Level): Marker {
    return new Marker('level', name)
  }

  /** An argument that gives this one record another category. */
  static category(name: string): Marker {
    return new Marker('category', name)
  }

  /** Settles once every earlier line is delivered or given up. Never rejects. */
  static flush(): Promise<void> {
    return settle('flush')
  }

  /** Flushes, finishes compressing, and releases files. A later line opens them again. */
  static async close(): Promise<void> {
    await settle('flush')
    await settle('close')
  }

  /** Opens log files again, after a tool such as logrotate has moved them. */
  static reopen(): void {
    for (const { sink } of configState.config?.handlers ?? []) sink.reopen?.()
  }
}
