import { Logger, type LogMethod } from '../entry/api.js'
import { wrapOwn } from '../patch/wrap.js'
import { describeFastify, type FastifyInstance, type FastifyRequest, noteError } from './frameworks/fastify.js'
import type { Hop } from './hop/hop.js'
import { readOptions, type TracingOptions } from './hop/options.js'
import type { NodeResponse } from './node/messages.js'
import { hopOfRequest } from './node/requests.js'

export type { FastifyRequest, TracingOptions }

/** What Fastify asks of `loggerInstance`, which is `logger` in Fastify 4. */
export interface FastifyLogger extends Record<(typeof LEVELS)[number] | 'silent', LogMethod> {
  /** A minimum on top of nlogs' own settings, as a route's `logLevel` sets it. */
  level: string
  child(bindings: object, options?: { level?: string; serializers?: object }): FastifyLogger
}

type Reply = { raw: NodeResponse; send(payload?: unknown): unknown }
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
  const settings = readOptions(options)
  const hopOf = (request: Request, reply: Reply): Hop => {
    const hop = hopOfRequest(request.raw, reply.raw)
    describeFastify(hop, request)
    return hop
  }
  const plugin: Plugin = (first, second, done) => {
    if ('addHook' in first) {
      const instance = Object.assign(first, { [TRACED]: true }) as FastifyInstance
      // The hook takes a callback: the context of an async hook does not reach the handler.
      instance.addHook('onRequest', (request: Request, reply: Reply, next: () => void) => {
        hopOf(request, reply).serve(settings, request, next)
      })
      instance.addHook('onError', noteError)
      done()
      return
    }
    const [request, reply] = [first as Request, second as Reply]
    const hop = hopOf(request, reply)
    if (!(TRACED in request.server)) Object.assign(request.server, { [TRACED]: true })
    noteSentErrors(hop, reply)
    hop.serve(settings, request, done)
  }
  // Without the first, Fastify would keep the hook to the plugin's own, empty scope.
  return Object.assign(plugin, { [Symbol.for('skip-override')]: true, [Symbol.for('fastify.display-name')]: 'nlogs' })
}

/** A hook can add no other hook, but every error passes through `send`. */
function noteSentErrors(hop: Hop, reply: Reply): void {
  wrapOwn(reply, 'send', (send, self, args) => {
    if (args[0] instanceof Error) hop.fail(args[0])
    return send.apply(self, args)
  })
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
      const others = rest.filter(arg => arg !== undefined)
      if (!isPlain(first)) return logger[name](first, ...others)
      // As in pino, `msg` is the message of a call that has no other.
      const msg: unknown = others.length === 0 ? Object.getOwnPropertyDescriptor(first, 'msg')?.value : undefined
      const hasMsg = typeof msg === 'string'
      const fields = Logger.lazy(() => fieldsOf(hasMsg ? { ...first, msg: undefined } : first, serializers))
      logger[name](fields, ...(hasMsg ? [msg] : others))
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
