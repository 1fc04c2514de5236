const RESULTS_KEPT = 2048
const LONGEST_KEY_KEPT = 128

/** Remembers what `make` gives for short texts. Ids used as keys would fill it for good, so it starts again when full. */
export function memo<T extends NonNullable<unknown>>(make: (text: string) => T): (text: string) => T {
  const results = new Map<string, T>()
  return text => {
    let result = results.get(text)
    if (result !== undefined) return result
    result = make(text)
    if (results.size >= RESULTS_KEPT) results.clear()
    if (text.length <= LONGEST_KEY_KEPT) results.set(text, result)
    return result
  }
}
