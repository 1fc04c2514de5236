import { Logger, type LogMethod } from '../entry/api.js'
import { type NodeRequest, type NodeResponse, type TracingOptions, traceRequest } from './request.js'

export type { TracingOptions }

/** The parts of Fastify's request that are used, and those that options most often want. */
export interface FastifyRequest {
  raw: NodeRequest
  url: string
  method: string
  ip: string
  headers: NodeRequest['headers']
  server: object
}

/** What Fastify asks of `loggerInstance`. */
export interface FastifyLogger extends Record<(typeof LEVELS)[number] | 'silent', LogMethod> {
  /** A minimum on top of nlogs' own settings, as a route's `logLevel` sets it. */
  level: string
  child(bindings: object, options?: { level?: string; serializers?: object }): FastifyLogger
}

type Hook<Request> = (request: Request, reply: { raw: NodeResponse }, done: () => void) => void
type Plugin = (instance: object, options: unknown, done: () => void) => void
type Serializers = Readonly<Record<string, (value: unknown) => unknown>>

const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const
/** On a Fastify instance, and so on those inside it, whose requests `tracing` logs. */
const TRACED: unique symbol = Symbol.for('nlogs.fastify.v1')
const REQUEST_LINES: readonly unknown[] = ['incoming request', 'request completed']

/**
 * A Fastify plugin: one run and one line for each request. It also works as an `onRequest` hook.
 *
 * @example
 * await app.register(tracing())
 */
export function tracing<Request extends FastifyRequest = FastifyRequest>(
  options: TracingOptions<Request> = {},
): Plugin {
  // The hook takes a callback: the context of an async hook does not reach the handler.
  const hook: Hook<Request> = (request, reply, done) => {
    if (!(TRACED in request.server)) Object.assign(request.server, { [TRACED]: true })
    traceRequest(request.raw, reply.raw, request, options, done)
  }
  const plugin: Plugin = (first, second, done) => {
    if (!('addHook' in first)) {
      hook(first as Request, second as Parameters<typeof hook>[1], done)
      return
    }
    const instance = Object.assign(first, { [TRACED]: true }) as { addHook(name: string, fn: typeof hook): void }
    instance.addHook('onRequest', hook)
    done()
  }
  // Without the first, Fastify would keep the hook to the plugin's own, empty scope.
  return Object.assign(plugin, { [Symbol.for('skip-override')]: true, [Symbol.for('fastify.display-name')]: 'nlogs' })
}

/**
 * Sends `app.log` and `request.log` through nlogs. Where `tracing` logs a request, Fastify's own two lines are left out.
 *
 * @example
 * const app = Fastify({ loggerInstance: fastifyLogger() })
 */
export function fastifyLogger(logger: Logger = new Logger('fastify')): FastifyLogger {
  return adapted(logger, 'trace', {})
}

function adapted(logger: Logger, level: string, serializers: Serializers): FastifyLogger {
  const methodFor =
    (name: (typeof LEVELS)[number]): LogMethod =>
    (first, ...rest) => {
      const least = (LEVELS as readonly string[]).indexOf(self.level)
      if (self.level === 'silent' || LEVELS.indexOf(name) < least || isLoggedByTracing(first, rest[0])) return
      logger[name](
        isPlain(first) ? Logger.lazy(() => fieldsOf(first, serializers)) : first,
        ...rest.filter(arg => arg !== undefined),
      )
    }
  const self: FastifyLogger = {
    level,
    trace: methodFor('trace'),
    debug: methodFor('debug'),
    info: methodFor('info'),
    warn: methodFor('warn'),
    error: methodFor('error'),
    fatal: methodFor('fatal'),
    silent: () => undefined,
    child: (bindings, options) =>
      adapted(logger.child(bindings), options?.level || self.level, { ...serializers, ...options?.serializers }),
  }
  return self
}

function isPlain(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype
}

function isLoggedByTracing(fields: unknown, message: unknown): boolean {
  if (!REQUEST_LINES.includes(message) || !isPlain(fields)) return false
  const { server } = (fields.req ?? fields.res ?? {}) as { server?: object }
  return server !== undefined && TRACED in server
}

/** Fastify's serializers for `req`, `res` and `err` give way to nlogs' own summaries, which are redacted. */
function fieldsOf({ req, res, err, ...rest }: Record<string, unknown>, serializers: Serializers): object {
  for (const key of Object.keys(rest)) if (Object.hasOwn(serializers, key)) rest[key] = serializers[key]?.(rest[key])
  return { req, res, ...rest, ...(err !== undefined && { ['error' in rest ? 'err' : 'error']: err }) }
}
