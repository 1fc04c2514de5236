import { SHAPES } from '../../format/shapes.js'
import { rejection } from '../../settings/rejection.js'
import { unquote } from '../../settings/values.js'
import type { ParsedRecord } from '../recognise/entry.js'
import { readLevel } from '../recognise/levels.js'
import { readTime } from '../recognise/times.js'
import { bytesOf, needleFor } from './needles.js'
import { probeFor, valuesIn } from './paths.js'
import { onRecords, type Test, type Verdict } from './test.js'

const NUMBER = /^-?\d*\.?\d+(?:e[+-]?\d+)?$/i
const UNIT_MS: Readonly<Record<string, number>> = {
  ns: 1e-6,
  us: 1e-3,
  µs: 1e-3,
  ms: 1,
  s: 1e3,
  m: 6e4,
  min: 6e4,
  h: 36e5,
  d: 864e5,
}
const DURATION_PART = /(\d+(?:\.\d+)?) ?(ns|us|µs|ms|s|min|m|h|d)/gy
/** The last words of the paths whose values a line of ours may hold under another key, or in another form. */
const REWRITTEN = new Set([
  ...SHAPES.flat.core.map(({ name }) => name),
  ...['name', 'type', 'stack', 'error', 'length', 'err', 'msg'],
])

export function byComparison(test: string): Test {
  const [, typed, operator = '', rest = ''] = /^([^=!<>]+)(==?|!=|>=?|<=?)(.*)$/s.exec(test) ?? []
  const path = typed?.trim().replace(/\[(\d+)\]/g, '.$1')
  if (!path) throw rejection(test, 'a test such as details.userId=42')
  const wanted = unquote(rest)
  const key = path.slice(path.lastIndexOf('.') + 1)
  const compare = comparerFor(wanted, key)
  const holds = (orders: readonly number[]): boolean =>
    operator === '!='
      ? !orders.includes(0)
      : orders.some(order =>
          order === 0 ? operator.includes('=') : operator[0] === (order < 0 ? '<' : order > 0 && '>'),
        )
  const byValue = (record: ParsedRecord): boolean => holds(valuesIn(record, path).flat().map(compare))

  // Levels have an order of their own.
  const isLevel = /^(?:meta\.)?level$/.test(path)
  const named = isLevel && !NUMBER.test(wanted) ? readLevel(wanted)?.rank : undefined
  if (named !== undefined) {
    const judge = ({ info, rank }: ParsedRecord): Verdict => {
      const order = info.meta.level === wanted.toLowerCase() ? 0 : (rank ?? Number.NaN) - named
      return Number.isNaN(order) && /[<>]/.test(operator) ? 'level' : holds([order])
    }
    return { judge: onRecords(judge), refusesRank: rank => !holds([rank - named]) }
  }
  if (isLevel && NUMBER.test(wanted)) {
    const judge = (record: ParsedRecord): boolean =>
      valuesIn(record, path).some(value => NUMBER.test(String(value)))
        ? byValue(record)
        : holds([(record.rank ?? Number.NaN) - +wanted])
    return { judge: onRecords(judge) }
  }
  const words = path
    .split('.')
    .filter(word => /^[a-z][\w-]*$/i.test(word) && !REWRITTEN.has(word) && !/^(?:details|meta)$/.test(word))
  const word = words.sort((a, b) => b.length - a.length)[0] ?? '{'
  return { judge: onRecords(byValue), needle: needleOf(key, operator, wanted), probe: probeFor(path, word) }
}

/** Gives below, at or above zero, or `NaN` where the two have no order. Numbers compare as such, also when in quotes. */
function comparerFor(wanted: string, key: string): (value: unknown) => number {
  const right = NUMBER.test(wanted) ? Number(wanted) : undefined
  const duration = durationOf(wanted)
  const time = /^\d{4}-\d\d-\d\d$/.test(wanted) ? Date.parse(wanted) : Number(readTime(wanted))
  const unit = unitOf(key)
  return value => {
    if (value instanceof Date) return value.getTime() - time
    if (value === undefined || (typeof value === 'object' && value !== null)) return Number.NaN
    const text = String(value)
    if (text === wanted) return 0
    const left = NUMBER.test(text) ? Number(text) : undefined
    const lasts = duration === undefined ? undefined : left === undefined ? durationOf(text) : left * unit
    if (duration !== undefined && lasts !== undefined) return Math.round((lasts - duration) * 1e6)
    if (left === undefined || right === undefined) return left === right ? (text < wanted ? -1 : 1) : Number.NaN
    // Long ids that differ only past a double's precision are still two ids.
    return left === right && Math.abs(left) > Number.MAX_SAFE_INTEGER ? (text < wanted ? -1 : 1) : left - right
  }
}

/** The milliseconds of `250ms`, `1.5s` or Go's `1m30s`. */
function durationOf(text: string): number | undefined {
  const parts = text.length > 40 ? [] : [...text.matchAll(DURATION_PART)]
  if (parts.length === 0 || parts.map(([all]) => all).join('') !== text) return undefined
  return parts.reduce((sum, [, count, unit = '']) => sum + Number(count) * (UNIT_MS[unit] ?? 0), 0)
}

/** A number counts milliseconds, unless its key ends in another unit. */
function unitOf(key: string): number {
  const last = /(?:[_-]|(?=[A-Z]))([A-Za-z][a-z]*)$/.exec(key)?.[1]?.toLowerCase() ?? key
  if (/^(?:s|secs?|seconds)$/.test(last)) return 1000
  return /^(?:us|micros)$/.test(last) ? 1e-3 : /^(?:ns|nanos)$/.test(last) ? 1e-6 : 1
}

function needleOf(key: string, operator: string, wanted: string): RegExp | undefined {
  if (operator === '!=' || key === 'timestamp') return undefined
  const isEqual = operator.startsWith('=') && durationOf(wanted) === undefined
  const isNumber = NUMBER.test(wanted)
  if (REWRITTEN.has(key) || !/^[a-z][\w-]*$/i.test(key)) return isEqual && !isNumber ? needleFor([wanted]) : undefined
  // The key may have gained a `_`, or be the end of one with dots.
  const member = `${key}"\\s*:\\s*`
  if (!isEqual || /[^ -~\xa0-\u2027\u3000-\ufffc]/.test(wanted)) return new RegExp(member, 'g')
  const value = bytesOf(isNumber ? String(Number(wanted)) : JSON.stringify(wanted).slice(1, -1))
  // A number may also be written with an exponent, a needless zero, or more digits than it keeps.
  const otherForms = isNumber ? '|-?(?:[0.]|[\\d.]{1,16}[eE]|[\\d.]{16})' : ''
  return new RegExp(`${member}(?:\\[|"?(?:${value}${isNumber ? '(?![1-9])' : ''}${otherForms}))`, 'g')
}
