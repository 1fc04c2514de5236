/** One record as templates, formatters and outputs receive it: redacted, and as the values were at the call. */
export interface LogInfo {
  message: string
  meta: {
    timestamp: Date
    level: string
    category: string
    project?: string
    service: string
    /** The package that the logger belongs to, when that is not the app. */
    module?: string
    traceId?: string
    spanId?: string
    parentSpanId?: string
    hostname: string
    pid: number
    /** `file:line:column` of the call, with `NLOGS_SOURCE`. */
    source?: string
  }
  /** Plain JSON data: an error is an object with `name`, `message` and `stack`, and a date is its ISO text. */
  details: Record<string, unknown>
}

/** An error as it stands in `details`. */
export interface LoggedError extends Record<string, unknown> {
  name?: string
  message: string
  stack?: string
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function isLoggedError(value: unknown): value is LoggedError {
  return isObject(value) && typeof value.message === 'string' && typeof value.stack === 'string'
}

/** A stored log may have anything for a name. */
export function errorName({ name }: LoggedError): string {
  return typeof name === 'string' && name !== '' ? name : 'Error'
}

/**
 * The class of an error, where that differs from its name. The encoder writes it as `type`, ahead of the stack; a
 * `type` after the stack is a field of the error's own, such as body-parser gives.
 */
export function classOf(error: LoggedError): string | undefined {
  const keys = Object.keys(error)
  return typeof error.type === 'string' && keys.indexOf('type') < keys.indexOf('stack') ? error.type : undefined
}

export function errorTitle(error: LoggedError): string {
  return error.message === '' ? errorName(error) : `${errorName(error)}: ${error.message}`
}

/** The value at a dotted path. A key that itself has dots in it is found too. */
export function valueAt(data: unknown, path: string): unknown {
  if (typeof data !== 'object' || data === null) return undefined
  const fields = data as Record<string, unknown>
  if (Object.hasOwn(fields, path)) return fields[path]
  for (let dot = path.indexOf('.'); dot !== -1; dot = path.indexOf('.', dot + 1)) {
    const head = path.slice(0, dot)
    const value = Object.hasOwn(fields, head) ? valueAt(fields[head], path.slice(dot + 1)) : undefined
    if (value !== undefined) return value
  }
  return undefined
}

/** Assignment that also works for a key such as `__proto__`. */
export function put(target: object, key: string, value: unknown): void {
  if (!(key in Object.prototype)) (target as Record<string, unknown>)[key] = value
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true })
}

/** The fields that give a call with no text its message. */
export const MESSAGE_KEYS: readonly string[] = ['msg', 'message']

/** The details, less one that only repeats the message. */
export function detailsBeside({ message, details }: LogInfo): LogInfo['details'] {
  if (message === '' || (details.msg !== message && details.message !== message)) return details
  return Object.fromEntries(
    Object.entries(details).filter(([key, value]) => value !== message || !MESSAGE_KEYS.includes(key)),
  )
}
