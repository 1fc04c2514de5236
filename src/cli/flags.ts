import { parseArgs } from 'node:util'
import { Settings } from '../config/settings.js'
import { type Renames, readRenames } from '../format/renames.js'
import { terminalBackground } from '../format/text/themes.js'
import { rejection } from '../settings/rejection.js'
import { suggestionFor } from '../settings/suggestion.js'
import { option, readWord } from '../settings/values.js'
import { variable } from '../settings/variables.js'
import { byText } from './filter/grep.js'
import { byPeriod } from './filter/period.js'
import { byCategory, byLevel } from './filter/rules.js'
import { IS_RECORD, type Test } from './filter/test.js'
import { byTrace } from './filter/trace-ids.js'
import { byComparison } from './filter/where.js'
import { notice } from './terminal/screen.js'

const OPTIONS = {
  level: { type: 'string', short: 'l' },
  category: { type: 'string', short: 'c', multiple: true },
  trace: { type: 'string', short: 't' },
  since: { type: 'string' },
  until: { type: 'string' },
  where: { type: 'string', short: 'w', multiple: true },
  grep: { type: 'string', short: 'g', multiple: true },
  strict: { type: 'boolean' },
  'whole-traces': { type: 'boolean' },
  'after-context': { type: 'string', short: 'A' },
  'before-context': { type: 'string', short: 'B' },
  context: { type: 'string', short: 'C' },
  lines: { type: 'string', short: 'n' },
  hide: { type: 'string', multiple: true },
  only: { type: 'string', multiple: true },
  raw: { type: 'boolean' },
  follow: { type: 'boolean', short: 'f' },
  format: { type: 'string' },
  fields: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const

const FORMATS = ['dark', 'light', 'string', 'json'] as const

export interface Flags {
  readonly words: readonly string[]
  readonly help: boolean
  readonly version: boolean
  readonly follow: boolean
  readonly format: (typeof FORMATS)[number]
  readonly renames: Renames
  /** None when every line is wanted, records or not. */
  readonly tests: readonly Test[]
  readonly strict: boolean
  readonly wholeTraces: boolean
  /** How many lines to show before and after each match. */
  readonly before: number
  readonly after: number
  /** How many of the last lines to show, if not all. */
  readonly lines: number | undefined
  readonly hide: readonly string[]
  readonly only: readonly string[]
  readonly raw: boolean
}

/** Throws an error of one line for a bad flag. */
export function readFlags(args: readonly string[]): Flags {
  const { values, positionals } = parseArgs({ args: withValuesJoined(args), options: OPTIONS, allowPositionals: true })
  const formatter = variable('FORMATTER', ['FORMATTER'])?.text.toLowerCase()
  const background = formatter === 'dark' || formatter === 'light' ? formatter : terminalBackground()
  const count = (name: 'after-context' | 'before-context' | 'context' | 'lines'): number | undefined =>
    option(`-${OPTIONS[name].short}`, values[name], readCount)
  if (values.raw && (values.hide || values.only))
    fail('--raw shows whole lines, so --hide and --only do not work with it')
  return {
    words: positionals,
    help: values.help ?? false,
    version: values.version ?? false,
    follow: values.follow ?? false,
    format: option('--format', values.format, value => readWord(value, 'a format', FORMATS)) ?? background,
    renames: option('--fields', values.fields, value => readRenames(value, fail)) ?? renamesInEnvironment(),
    // Cheap tests come first.
    tests: [
      values.strict ? IS_RECORD : undefined,
      byPeriod(values.since, values.until),
      option('--level', values.level, value => byLevel(value, fail)),
      option('--category', values.category, byCategory),
      values.trace === undefined ? undefined : byTrace(values.trace),
      ...(values.where ?? []).map(test => option('--where', test, () => byComparison(test))),
      ...(values.grep ?? []).map(byText),
    ].filter(test => test !== undefined),
    strict: values.strict ?? false,
    wholeTraces: values['whole-traces'] ?? false,
    before: count('before-context') ?? count('context') ?? 0,
    after: count('after-context') ?? count('context') ?? 0,
    lines: count('lines'),
    hide: pathsIn(values.hide),
    only: pathsIn(values.only),
    raw: values.raw ?? false,
  }
}

/** A strict parse refuses a value that starts with a dash, as `--category -db` does, unless it is joined by `=`. */
function withValuesJoined(args: readonly string[]): string[] {
  const { tokens } = parseArgs({ args: [...args], options: OPTIONS, strict: false, tokens: true })
  return tokens.map(token => {
    if (token.kind !== 'option') return token.kind === 'positional' ? token.value : '--'
    const names = Object.keys(OPTIONS)
    if (!names.includes(token.name)) {
      const meant = suggestionFor(token.name, names)
      fail(`${token.rawName} is not an option${meant === undefined ? '' : ` (did you mean --${meant}?)`}`)
    }
    const needsValue = OPTIONS[token.name as keyof typeof OPTIONS].type === 'string'
    if (needsValue && !token.value) fail(`${token.rawName} needs a value`)
    return token.value === undefined ? `--${token.name}` : `--${token.name}=${token.value}`
  })
}

function readCount(value: unknown): number {
  if (!/^\d{1,9}$/.test(String(value))) throw rejection(value, 'a number of lines')
  return Number(value)
}

function pathsIn(lists: readonly string[] = []): string[] {
  return lists.flatMap(list => list.split(',').map(path => path.trim())).filter(path => path !== '')
}

function renamesInEnvironment(): Renames {
  const settings = new Settings({})
  const known = settings.warnings.length
  const renames = settings.read('fields', readRenames)
  for (const warning of settings.warnings.slice(known)) notice(warning)
  return renames ?? new Map()
}

function fail(problem: string): never {
  throw new TypeError(problem)
}
