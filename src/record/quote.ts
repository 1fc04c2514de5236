/** Anything but printable ASCII, and the printable characters that need a second look: `"`, `\`, `?` and `@`. */
const NOT_PLAIN = /[^ !#->A-[\]-~]/
const NOT_PRINTABLE = /[^ -~]/
/** Controls that JSON allows raw, though terminals and line splitters act on them. */
const RAW_CONTROLS = /[\x7f-\x9f\u2028\u2029]/g

/** True when the text can stand between quotes as it is, takes one byte a character, and holds no URL's secret. */
export function isPlainText(text: string): boolean {
  return !NOT_PLAIN.test(text)
}

/**
 * The text escaped for JSON, if it is printable ASCII in which only line ends need that, as in most stack traces.
 * These native searches and a one-range test take half the time of JSON.stringify.
 */
export function escapedLines(text: string): string | undefined {
  if (text.includes('"') || text.includes('\\')) return undefined
  const escaped = text.replaceAll('\n', '\\n')
  return NOT_PRINTABLE.test(escaped) ? undefined : escaped
}

/** The text as a JSON string that strict parsers accept: half a surrogate pair becomes U+FFFD. */
export function quote(text: string): string {
  return isPlainText(text) ? `"${text}"` : toJson(text.toWellFormed())
}

/** JSON for data that is already plain. */
export function toJson(data: unknown): string {
  return JSON.stringify(data).replace(RAW_CONTROLS, unicodeEscape)
}

export function unicodeEscape(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`
}

/** The first `length` code units, or one fewer where the cut would split a surrogate pair. */
export function head(text: string, length: number): string {
  const last = text.charCodeAt(length - 1)
  return text.slice(0, last >= 0xd800 && last <= 0xdbff ? length - 1 : length)
}
