// Reads values the way people type them. Every reader throws a TypeError that names the value and a valid one.
import ms from 'ms'
import { rejection } from './rejection.js'

/** Told about an entry of a list that cannot be used. If it returns, the entry is skipped. */
export type OnInvalid = (problem: string) => void

const TRUE_WORDS = ['true', 'yes', 'on', '1']
const FALSE_WORDS = ['false', 'no', 'off', '0']
const SIZE_UNITS = 'bkmg'

export const DAY_MS = 86_400_000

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

/**
 * Milliseconds, from a number or from text such as `15m`. A month is 31 days and a year 366, so that an age is never
 * shorter than the calendar's.
 */
export function readDuration(value: unknown): number {
  const text = unquote(String(value))
  if (hasCapitalM(text)) throw new TypeError(minutesOrMonths(text))
  const { months, years } = calendarUnitsIn(text)
  const duration = (months * 31 + years * 366) * DAY_MS || (text === '' ? undefined : ms(text as ms.StringValue))
  if (duration !== undefined && duration > 0) return duration
  throw rejection(value, 'a duration such as 30s, 15m, 1d or 6mo')
}

/** What a duration such as `6mo` or `1y` counts. Both are 0 for any other text. */
export function calendarUnitsIn(text: string): { months: number; years: number } {
  const [, count, month] = /^(\d*\.?\d+) *(?:(mos?|mons?|months?)|y|yrs?|years?)$/i.exec(text) ?? []
  return { months: month ? Number(count) : 0, years: count && !month ? Number(count) : 0 }
}

/** Some tools read `6M` as minutes, and others as months. */
export function hasCapitalM(text: string): boolean {
  return /^[\d.]+ *M$/.test(text)
}

export function minutesOrMonths(text: string): string {
  const count = text.slice(0, -1).trim()
  return `"${text}" is ambiguous (write ${count}mo for months, or ${count}min for minutes)`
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
