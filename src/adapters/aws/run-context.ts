import { Logger } from '../../entry/api.js'

/** API Gateway and a load balancer may give the headers in either form. */
interface HttpEvent {
  readonly headers?: object | null
  readonly multiValueHeaders?: object | null
}

let isCold = true

/** The context of an invocation's run: the caller's trace, or else X-Ray's. */
export function runContext(event: unknown, requestId: string | undefined): object {
  const { awslambda } = globalThis as { awslambda?: { InvokeStore?: { getXRayTraceId?(): string | undefined } } }
  // Concurrent invocations have no variable of their own.
  const header = awslambda?.InvokeStore?.getXRayTraceId?.() ?? process.env._X_AMZN_TRACE_ID
  const xRay = Logger.fromHeaders({ 'x-amzn-trace-id': header })
  const { headers, multiValueHeaders } = (event ?? {}) as HttpEvent
  const caller = Logger.fromHeaders(multiValueHeaders ? { ...multiValueHeaders, ...headers } : headers)
  // A gateway sends the root alone, where the runtime's header also has the parent and the sampling decision.
  const isRootAlone = caller.traceId === xRay.traceId && caller.parentSpanId === undefined
  const hop = caller.traceId === undefined || isRootAlone ? { ...caller, ...xRay } : caller
  const coldStart = isCold
  isCold = false
  return { ...hop, requestId, xrayTraceId: /Root=([^;]+)/.exec(header ?? '')?.[1], coldStart }
}
