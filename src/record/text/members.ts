// A line is a tree of joined strings until it is written, and each part costs time to join, to collect and to flatten.
// So a key is joined ahead of time to the punctuation on both its sides.

/** What the text so far ends in: nothing at the top level, nothing in an object, a value, or text still to be closed. */
export const AT_TOP = 0
export const AT_START = 1
export const AFTER_VALUE = 2
export const AFTER_TEXT = 3

/** What follows the key. */
export const VALUE = 0
export const TEXT = 1
export const TRUE = 2
export const FALSE = 3

const BEFORE: readonly string[] = ['', '{', ',', '",']
const AFTER: readonly string[] = ['', '"', 'true', 'false']

/** What closes an object, by what its text ends in. */
export const CLOSING: readonly string[] = ['', '{}', '}', '"}']

export function keyText(
  key: { readonly json: string; readonly joined: (string | undefined)[] },
  place: number,
  next: number,
): string {
  const index = place * 4 + next
  // join makes one flat string, where + would leave a tree that every line has to walk again.
  key.joined[index] ??= [BEFORE[place], key.json, AFTER[next]].join('')
  return key.joined[index]
}
