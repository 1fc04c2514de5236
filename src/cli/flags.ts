import { parseArgs } from 'node:util'
import { Settings } from '../config/settings.js'
import { type Renames, readRenames } from '../format/shaped-json.js'
import { nearest, option, readWord } from '../settings/values.js'
import { variable } from '../settings/variables.js'
import { type Filter, readFilter } from './filter/filter.js'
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
  /** Absent when every line is wanted, records or not. */
  readonly filter: Filter | undefined
}

/** Throws an error of one line for a bad flag. */
export function readFlags(args: readonly string[]): Flags {
  const { values, positionals } = parseArgs({ args: withValuesJoined(args), options: OPTIONS, allowPositionals: true })
  const isLight = variable('FORMATTER', ['FORMATTER'])?.text.toLowerCase() === 'light'
  return {
    words: positionals,
    help: values.help ?? false,
    version: values.version ?? false,
    follow: values.follow ?? false,
    format:
      option('--format', values.format, value => readWord(value, 'a format', FORMATS)) ?? (isLight ? 'light' : 'dark'),
    renames: option('--fields', values.fields, value => readRenames(value, fail)) ?? renamesInEnvironment(),
    filter: readFilter(values),
  }
}

/** A strict parse refuses a value that starts with a dash, as `--category -db` does, unless it is joined by `=`. */
function withValuesJoined(args: readonly string[]): string[] {
  const { tokens } = parseArgs({ args: [...args], options: OPTIONS, strict: false, tokens: true })
  return tokens.map(token => {
    if (token.kind !== 'option') return token.kind === 'positional' ? token.value : '--'
    const names = Object.keys(OPTIONS)
    if (!names.includes(token.name))
      fail(`${token.rawName} is not an option (did you mean --${nearest(token.name, names)}?)`)
    const needsValue = OPTIONS[token.name as keyof typeof OPTIONS].type === 'string'
    if (needsValue && !token.value) fail(`${token.rawName} needs a value`)
    return token.value === undefined ? `--${token.name}` : `--${token.name}=${token.value}`
  })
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
