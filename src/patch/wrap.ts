// How nlogs puts itself around a method of somebody else's. The rules are in docs/architecture.md.
import { BUILD } from '../platform/shared.js'

export type Method = (this: unknown, ...args: unknown[]) => unknown

/** Does the work of a wrapper, and calls `method` with `self` for its `this`. */
type Around<Self> = (method: Method, self: Self, args: unknown[]) => unknown

interface Installed {
  around: Around<never>
  /** What the target had as its own. */
  readonly own: unknown
}

const INSTALLED: unique symbol = Symbol.for(`${BUILD}.wrappers`)

/**
 * Wraps a method of a module, a prototype or a server, once. Each of a test runner's sandboxes loads nlogs anew and shares
 * Node's modules, so a later call replaces the work of the first wrapper, and lets go of the earlier sandbox.
 */
export function wrapShared<Self>(target: object, name: PropertyKey, around: Around<Self>): void {
  if (!Object.hasOwn(target, INSTALLED)) Reflect.defineProperty(target, INSTALLED, { value: new Map() })
  const all = (target as { [INSTALLED]?: Map<PropertyKey, Installed> })[INSTALLED]
  const own = ownMethod(target, name)
  const earlier = all?.get(name)
  // A mock that is switched off puts back what it found, which may be what we found too.
  if (earlier && earlier.own !== own) {
    earlier.around = around
    return
  }
  const installed: Installed = { around, own }
  const current: unknown = Reflect.get(target, name)
  if (typeof current !== 'function') return
  all?.set(name, installed)
  const value = likeOriginal(current as Method, function (...args) {
    return installed.around(own ?? inherited(target, name), this as never, args)
  })
  const enumerable = Object.prototype.propertyIsEnumerable.call(target, name)
  Reflect.defineProperty(target, name, { value, enumerable, writable: true, configurable: true })
}

/** Wraps a method of one request's object. It is cheap, and the wrapper has no name or length. */
export function wrapOwn<Self extends object>(target: Self, name: PropertyKey, around: Around<Self>): void {
  const own = ownMethod(target, name)
  if (typeof (own ?? Reflect.get(target, name)) !== 'function') return
  Reflect.set(target, name, function (this: Self, ...args: unknown[]): unknown {
    return around(own ?? inherited(target, name), this, args)
  })
}

/**
 * `wrapper` as the same kind of function as `original`, with its name, length and other properties. Frameworks and
 * runtimes choose by those how to call a function.
 */
export function likeOriginal<F extends (...args: never[]) => unknown>(original: F, wrapper: Method): F {
  const kind: object = Object.getPrototypeOf(original)
  const like: Method =
    Reflect.get(kind, Symbol.toStringTag) === 'AsyncFunction'
      ? async function (...args) {
          return wrapper.apply(this, args)
        }
      : wrapper
  for (const key of Reflect.ownKeys(original))
    Reflect.defineProperty(like, key, Reflect.getOwnPropertyDescriptor(original, key) as PropertyDescriptor)
  return (Object.getPrototypeOf(like) === kind ? like : Object.setPrototypeOf(like, kind)) as F
}

export function ownMethod(target: object, name: PropertyKey): Method | undefined {
  return Object.hasOwn(target, name) ? Reflect.get(target, name) : undefined
}

/** Looked up at each call: `domain` patches EventEmitter when it loads, and Express gives a response a new prototype. */
function inherited(target: object, name: PropertyKey): Method {
  return Object.getPrototypeOf(target)[name]
}

/** For whatever a wrapper reads of the app's objects. A getter or a setting of the app's may throw, and must not here. */
export function quietly<T>(read: () => T): T | undefined {
  try {
    return read()
  } catch {
    return undefined
  }
}
