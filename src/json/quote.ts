/** Controls that JSON allows raw, though terminals and line splitters act on them. */
const RAW_CONTROLS = /[\x7f-\x9f\u2028\u2029]/g
/** With the surrogates, as one of them may stand alone. */
const NEEDS_ESCAPE = /[\0-\x1f"\\\x7f-\x9f\u2028\u2029\ud800-\udfff]/
/** The same, but for quotes, backslashes and line ends. */
const RARE = /[\0-\t\v-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]/

/** The inside of a JSON string that strict parsers accept: half a surrogate pair becomes U+FFFD. */
export function escapeJson(text: string): string {
  if (!NEEDS_ESCAPE.test(text)) return text
  if (RARE.test(text)) return toJson(text.toWellFormed()).slice(1, -1)
  // In most stack traces only line ends need escaping, which takes half the time of JSON.stringify.
  return text.includes('"') || text.includes('\\') ? JSON.stringify(text).slice(1, -1) : text.replaceAll('\n', '\\n')
}

export function hasRawControl(text: string): boolean {
  return text.search(RAW_CONTROLS) !== -1
}

export function quote(text: string): string {
  return `"${escapeJson(text)}"`
}

/** The text of a JSON string. */
export function unquote(json: string): string {
  return json.includes('\\') ? (JSON.parse(json) as string) : json.slice(1, -1)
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
