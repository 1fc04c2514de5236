// Node and undici keep their state under private symbols. Whatever reads one must do without it when it is gone.

export function symbolNamed(holder: object, description: string): symbol | undefined {
  return Object.getOwnPropertySymbols(holder).find(symbol => symbol.description === description)
}

export function symbolValue<T = unknown>(holder: object | undefined, description: string): T | undefined {
  const symbol = holder && symbolNamed(holder, description)
  return symbol && Reflect.get(holder, symbol)
}

/** A test that is true only the first time for each object. */
export function firstTimes(): (value: object) => boolean {
  const seen = new WeakSet<object>()
  return value => !seen.has(value) && Boolean(seen.add(value))
}
