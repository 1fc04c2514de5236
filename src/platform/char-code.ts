const { charCodeAt } = String.prototype

/**
 * `text.charCodeAt(index)`, for loops over users' text. V8 has many kinds of string, and once a loop has met more than
 * four it looks the method up for each character, which takes four times as long. Read `length` once for the same reason.
 */
export const codeAt = (text: string, index: number): number => charCodeAt.call(text, index)

/** The same text, which V8 then knows to be one: it reads the `length` without a look-up. */
export function knownString(text: string): string {
  return `${text}`
}
