import { setTimeout as startTimer } from 'node:timers'
import { Logger } from '../entry/api.js'

interface Context {
  awsRequestId?: string
  getRemainingTimeInMillis?(): number
}

type Handler = (...args: never[]) => unknown

/** Left over for the runtime to post the result, when a slow output would use up the invocation. */
const MARGIN_MS = 200

let isCold = true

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
  // Node 24's runtime rejects a handler that declares three parameters.
  async function wrapped(this: unknown, ...args: unknown[]): Promise<unknown> {
    const context = args.findLast(arg => (arg as Context | undefined)?.awsRequestId !== undefined) as
      | Context
      | undefined
    const takesCallback = handler.length >= 3 && context === args[1]
    try {
      return await Logger.run(runContext(args[0], context), () =>
        takesCallback ? withCallback(handler, this, args) : Reflect.apply(handler, this, args),
      )
    } finally {
      await flushInTime(context)
    }
  }
  // `streamifyResponse` marks a handler with symbols.
  return Object.assign(wrapped, handler)
}

function runContext(event: unknown, context: Context | undefined): object {
  const { awslambda } = globalThis as { awslambda?: { InvokeStore?: { getXRayTraceId?(): string | undefined } } }
  // Concurrent invocations have no variable of their own.
  const header = awslambda?.InvokeStore?.getXRayTraceId?.() ?? process.env._X_AMZN_TRACE_ID
  const xRay = Logger.fromHeaders({ 'x-amzn-trace-id': header })
  const caller = Logger.fromHeaders((event as { headers?: object } | undefined)?.headers)
  const hop = caller.traceId === undefined ? xRay : caller
  const coldStart = isCold
  isCold = false
  return { ...hop, requestId: context?.awsRequestId, xrayTraceId: /Root=([^;]+)/.exec(header ?? '')?.[1], coldStart }
}

function withCallback(handler: Handler, self: unknown, [event, context]: unknown[]): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const callback = (error: unknown, result: unknown): void => (error ? reject(error) : resolve(result))
    const returned: unknown = Reflect.apply(handler, self, [event, context, callback])
    if (typeof (returned as PromiseLike<unknown> | undefined)?.then === 'function')
      (returned as PromiseLike<unknown>).then(resolve, reject)
  })
}

function flushInTime(context: Context | undefined): Promise<void> {
  const left = context?.getRemainingTimeInMillis?.()
  return new Promise(resolve => {
    const timer = left === undefined ? undefined : startTimer(resolve, Math.max(left - MARGIN_MS, 0))
    void Logger.flush().then(() => {
      clearTimeout(timer)
      resolve()
    })
  })
}
