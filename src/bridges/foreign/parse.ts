import { isObject } from '../../record/info.js'

/** With its digits spelt out, the search can take long steps through a text that has none. */
const MANY_DIGITS = new RegExp('\\d'.repeat(16))
const STRING_OR_LONG_INTEGER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])/g

/** The fields of a JSON line, if it is one. An integer that a number would round becomes its digits. */
export function fieldsOfLine(line: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(MANY_DIGITS.test(line) ? line.replace(STRING_OR_LONG_INTEGER, exact) : line)
    return isObject(value) ? value : undefined
  } catch {
    return undefined
  }
}

function exact(token: string): string {
  return token[0] === '"' || String(Number(token)) === token ? token : `"${token}"`
}
