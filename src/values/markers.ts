const KIND: unique symbol = Symbol.for('nlogs.marker')

/** What `Logger.lazy`, `Logger.level` and `Logger.category` return: an argument that a log call acts on. */
export class Marker {
  /** @internal */
  declare readonly [KIND]: 'lazy' | 'level' | 'category'
  /** @internal */
  readonly content: unknown
  /** Keeps other objects from passing for a marker, in the types too. */
  readonly #brand = true

  /** @internal Whether this copy made the value. It reads nothing and runs no Proxy trap. */
  static is(value: unknown): value is Marker {
    return typeof value === 'object' && value !== null && #brand in value
  }

  /** @internal */
  constructor(kind: 'lazy' | 'level' | 'category', content: unknown) {
    this[KIND] = kind
    this.content = content
  }
}

/** @internal May throw, on a revoked Proxy. */
export function markerKind(value: object): Marker[typeof KIND] | undefined {
  const kind: unknown = (value as Partial<Marker>)[KIND]
  return kind === 'lazy' || kind === 'level' || kind === 'category' ? kind : undefined
}

export function evaluate(lazy: Marker): unknown {
  return typeof lazy.content === 'function' ? unawaited(lazy.content()) : lazy.content
}

/** The result of users' code that a log call has run. If that was async, nobody is there to catch its rejection. */
export function unawaited<T>(result: T): T {
  if (result instanceof Promise) result.catch(() => undefined)
  return result
}

/** What stands in for a value that threw when it was read. */
export function unreadable(error: unknown): string {
  try {
    return `[Unreadable: ${String((error as Error | undefined)?.message ?? error).slice(0, 200)}]`
  } catch {
    return '[Unreadable]'
  }
}

/** A value that nlogs has chosen to show, and that is cut at `bytes` like any value that outgrows the record. */
export class Excerpt {
  constructor(
    readonly value: unknown,
    readonly bytes: number,
  ) {}
}

/** A property that may throw when it is read. */
export function read(source: object, key: PropertyKey): unknown {
  try {
    return (source as Record<PropertyKey, unknown>)[key]
  } catch (error) {
    return unreadable(error)
  }
}
