const KEY: unique symbol = Symbol.for('nlogs.shared.v1')

const holder = globalThis as { [KEY]?: Map<string, unknown> }
holder[KEY] ??= new Map()
const slots: Map<string, unknown> = holder[KEY]

/**
 * A value that every copy of nlogs in this thread sees: ESM beside CommonJS, or two installs.
 *
 * Another copy may have made it, so nothing reachable from a slot may be tested with `instanceof`, and a change to
 * the shape of one needs a new version in the symbol above.
 */
export function shared<T>(name: string, create: () => T): T {
  if (!slots.has(name)) slots.set(name, create())
  return slots.get(name) as T
}
