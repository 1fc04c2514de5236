/** The little of @opentelemetry/api that is used here, through the globals that all its copies share. */
interface Context {
  setValue(key: symbol, value: unknown): Context
  deleteValue(key: symbol): Context
}

interface OpenTelemetry {
  context?: { active(): Context; with<T>(context: Context, fn: () => T): T }
}

const API: unique symbol = Symbol.for('opentelemetry.js.api.1')
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN')
const SUPPRESS_TRACING = Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING')

/**
 * Calls `fn` as an OpenTelemetry SDK calls its own exporters: with no active span, and instrumentation off. A span for
 * a request of ours could be logged, and that line would make another request.
 */
export function untraced<T>(fn: () => T): T {
  const manager = (globalThis as { [API]?: OpenTelemetry })[API]?.context
  return manager ? manager.with(manager.active().deleteValue(SPAN).setValue(SUPPRESS_TRACING, true), fn) : fn()
}
