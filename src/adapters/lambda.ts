import { Logger } from '../entry/api.js'
import { likeOriginal } from '../patch/wrap.js'
import { type Deadline, flushEachLine, flushInTime, stopFlushingEachLine } from './aws/flush.js'
import { runContext } from './aws/run-context.js'

interface Context extends Deadline {
  awsRequestId?: string
}

type Handler = (...args: unknown[]) => unknown

/** Beside the callback, the ways in which runtimes before Node 24 let a handler answer. */
const CONTEXT_ANSWERS = ['succeed', 'fail', 'done']

/**
 * Gives each invocation a run with `requestId`, `xrayTraceId` and `coldStart`, and flushes before the result is
 * returned, since the environment then freezes. The handler may be async, streaming, or take a callback.
 *
 * @example
 * export const handler = withLogger(async event => { logger.info('invoked') })
 */
export function withLogger<Args extends unknown[], Result>(
  handler: (...args: Args) => Result,
): (...args: Args) => Promise<Awaited<Result>>
export function withLogger(handler: Handler): Handler {
  function wrapped(this: unknown, ...args: unknown[]): unknown {
    const context = args.findLast(arg => (arg as Context | undefined)?.awsRequestId !== undefined) as
      | Context
      | undefined
    const call: Handler = (...given) =>
      Logger.run(runContext(args[0], context?.awsRequestId), () => Reflect.apply(handler, this, given))
    stopFlushingEachLine()
    const isStreaming = context !== args[1]
    return !isStreaming && typeof args[2] === 'function'
      ? withCallback(call, args, handler.length >= 3)
      : awaited(call, args, context, !isStreaming && handler.length >= 3)
  }
  // The runtime fails an async handler that never settles, and knows a streaming one by its symbols. On Node 24 it rejects
  // one that declares three parameters.
  const like = likeOriginal(handler, wrapped)
  return handler.length < 3 ? like : Object.defineProperty(like, 'length', { value: 0 })
}

/** For a caller that takes only a promise. A handler that wants a callback gets one that settles it. */
async function awaited(
  call: Handler,
  args: unknown[],
  context: Context | undefined,
  wantsCallback: boolean,
): Promise<unknown> {
  try {
    if (!wantsCallback) return await call(...args)
    return await new Promise((resolve, reject) => {
      const returned = call(args[0], args[1], (error: unknown, result: unknown) =>
        error ? reject(error) : resolve(result),
      )
      if (isThenable(returned)) returned.then(resolve, reject)
    })
  } finally {
    await flushInTime(context)
  }
}

/** For a runtime that has several ways to answer. Each reaches it after a flush, and in the order they were used. */
function withCallback(call: Handler, args: unknown[], wantsCallback: boolean): unknown {
  const [event, context, callback, ...rest] = args as [unknown, Context & Record<string, unknown>, Handler]
  let flushed = Promise.resolve()
  const flush = (): Promise<void> => {
    flushed = flushed.then(() => flushInTime(context))
    return flushed
  }
  const afterFlush =
    (answer: Handler): Handler =>
    (...outcome) =>
      void flush().then(() => answer.apply(context, outcome))
  for (const name of CONTEXT_ANSWERS) {
    if (typeof context[name] === 'function') Reflect.set(context, name, afterFlush(context[name] as Handler))
  }
  const ownCallback = afterFlush((...outcome) => {
    // The runtime now waits for the work that is left, which may log.
    flushEachLine(context)
    callback(...outcome)
  })

  let returned: unknown
  try {
    returned = call(event, context, ownCallback, ...rest)
  } catch (error) {
    returned = Promise.reject(error)
  }
  if (isThenable(returned) || (!wantsCallback && isData(returned))) return Promise.resolve(returned).finally(flush)
  // It may never answer, and then ends when it has nothing left to do.
  flushEachLine(context)
  return returned
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'
}

/** A result, as against the timer or the request that an arrow function happens to return. */
function isData(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return value !== undefined
  return Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype
}
