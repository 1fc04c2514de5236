type Callable = (this: unknown, ...args: unknown[]) => unknown

/**
 * `wrapper` as the same kind of function as `original`, with its name, length and other properties. Frameworks and
 * runtimes choose by those how to call a function.
 */
export function likeOriginal<F extends (...args: never[]) => unknown>(original: F, wrapper: Callable): F {
  const kind: object = Object.getPrototypeOf(original)
  const like: Callable =
    Reflect.get(kind, Symbol.toStringTag) === 'AsyncFunction'
      ? async function (...args) {
          return wrapper.apply(this, args)
        }
      : wrapper
  for (const key of Reflect.ownKeys(original))
    Reflect.defineProperty(like, key, Reflect.getOwnPropertyDescriptor(original, key) as PropertyDescriptor)
  return (Object.getPrototypeOf(like) === kind ? like : Object.setPrototypeOf(like, kind)) as F
}
