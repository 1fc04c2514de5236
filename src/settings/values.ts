// Reads values the way people type them. Every reader throws a TypeError that names the value and a valid one.
import ms from 'ms'

/** Told about an entry of a list that cannot be used. If it returns, the entry is skipped. */
export type OnInvalid = (problem: string) => void

const TRUE_WORDS = ['true', 'yes', 'on', '1']
const FALSE_WORDS = ['false', 'no', 'off', '0']
const SIZE_UNITS = 'bkmg'

/** Without surrounding spaces, CR and matching quotes. */
export function unquote(text: string): string {
  const trimmed = text.trim()
  const quoted = /^(["'`])((?:(?!\1).)*)\1$/s.exec(trimmed)
  return quoted ? (quoted[2] ?? '').trim() : trimmed
}

/** Splits at commas, semicolons and spaces, keeping a `{a,b}` group and the two sides of a `=` together. */
export function splitList(value: unknown): string[] {
  if (Array.isArray(value)) return value.flatMap(splitList)
  const text = unquote(readText(value)).replace(/(?<=[^\s,;])\s*(=+)\s*/g, '$1')
  const entries = text.match(/(?:\{(?:[^{}]|\{[^{}]*\})*\}|[^\s,;])+/g) ?? []
  return entries.map(entry => entry.replace(/[\s"'`]/g, '')).filter(entry => entry !== '')
}

/** Reads each entry of a list, leaving out those that `read` rejects. */
export function readEntries<T>(value: unknown, onInvalid: OnInvalid, read: (entry: string) => T): T[] {
  return splitList(value).flatMap(entry => {
    try {
      return [read(entry)]
    } catch (error) {
      onInvalid(problemIn(error))
      return []
    }
  })
}

export function readText(value: unknown): string {
  if (typeof value === 'string') return value
  throw rejection(value, 'text')
}

/** `true` or `false` for a word that means either, else `undefined`. */
export function asBoolean(value: unknown): boolean | undefined {
  if (typeof value === 'object') return undefined
  const word = unquote(String(value)).toLowerCase()
  return TRUE_WORDS.includes(word) ? true : FALSE_WORDS.includes(word) ? false : undefined
}

export function readBoolean(value: unknown): boolean {
  const answer = asBoolean(value)
  if (answer === undefined) throw rejection(value, 'true or false', [...TRUE_WORDS, ...FALSE_WORDS])
  return answer
}

export function readWord<T extends string>(value: unknown, what: string, words: readonly T[]): T {
  const typed = typeof value === 'string' ? unquote(value).toLowerCase() : undefined
  const word = words.find(known => known === typed)
  if (word === undefined) throw rejection(value, what, words)
  return word
}

export function readCount(value: unknown, least = 0): number {
  const count = typeof value === 'string' && /^\d+$/.test(unquote(value)) ? Number(unquote(value)) : value
  if (typeof count === 'number' && Number.isSafeInteger(count) && count >= least) return count
  throw rejection(value, `a whole number of ${least} or more`)
}

/** Bytes, from a number or from text such as `10mb`. Units are powers of 1,024. */
export function readSize(value: unknown): number {
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmg])i?)?b?$/.exec(unquote(String(value)).toLowerCase())
  const bytes = match ? Math.floor(Number(match[1]) * 1024 ** SIZE_UNITS.indexOf(match[2] ?? 'b')) : 0
  if (bytes > 0) return bytes
  throw rejection(value, 'a size such as 500kb or 10mb')
}

/** Milliseconds, from a number or from text such as `15m`. */
export function readDuration(value: unknown): number {
  const text = unquote(String(value))
  const duration: number | undefined = text === '' ? undefined : ms(text as ms.StringValue)
  if (duration !== undefined && duration > 0) return duration
  throw rejection(value, 'a duration such as 30s, 15m or 1d')
}

/** Reads an option that may be absent, and names it if its value is bad. */
export function option<T>(name: string, value: unknown, read: (value: unknown) => T): T | undefined {
  try {
    return value === undefined ? undefined : read(value)
  } catch (error) {
    throw new TypeError(`${name}: ${problemIn(error)}`)
  }
}

/** What a reader said of a bad value. A full stack says nothing about the value, and must not pass for that. */
export function problemIn(error: unknown): string {
  if (error instanceof RangeError) throw error
  return (error as Error).message
}

export function rejection(value: unknown, what: string, valid: readonly string[] = []): TypeError {
  const shown =
    typeof value === 'string'
      ? JSON.stringify(value)
      : typeof value === 'object' || typeof value === 'function'
        ? `this ${value === null ? 'null' : typeof value}`
        : String(value)
  const hint = valid.length > 0 ? ` (did you mean "${nearest(typeof value === 'string' ? value : '', valid)}"?)` : ''
  return new TypeError(`${shown} is not ${what}${hint}`)
}

export function nearest(typed: string, valid: readonly string[]): string {
  const word = typed.toLowerCase().slice(0, 64)
  const cost = (known: string): number => distance(word, known) - (word && known.startsWith(word) ? known.length : 0)
  return valid.reduce((best, known) => (cost(known.toLowerCase()) < cost(best.toLowerCase()) ? known : best))
}

/** Edit distance, where swapping two neighbours is one edit. */
function distance(from: string, to: string): number {
  const rows: number[][] = []
  const at = (i: number, j: number): number => (i === 0 || j === 0 ? i + j : (rows[i]?.[j] ?? Infinity))
  for (let i = 1; i <= from.length; i++) {
    const row: number[] = []
    rows[i] = row
    for (let j = 1; j <= to.length; j++) {
      const swapped = from[i - 1] === to[j - 2] && from[i - 2] === to[j - 1] ? at(i - 2, j - 2) + 1 : Infinity
      row[j] = Math.min(
        at(i - 1, j) + 1,
        at(i, j - 1) + 1,
        at(i - 1, j - 1) + Number(from[i - 1] !== to[j - 1]),
        swapped,
      )
    }
  }
  return at(from.length, to.length)
}
