import { isObject } from '../record/info.js'
import type { Named } from '../rules/filter.js'
import { rejection } from '../settings/rejection.js'
import { suggestionFor } from '../settings/suggestion.js'
import { type OnInvalid, problemIn, unquote } from '../settings/values.js'
import { variable, variableNames } from '../settings/variables.js'
import type { LoggerOptions } from './options.js'
import { type RulesFile, variablesIn } from './rules-file.js'

export type Key = keyof LoggerOptions | 'template'

type Read<T> = (value: unknown, onInvalid: OnInvalid) => T | undefined

/** Each setting's variable: what follows `NLOGS_` or `LOGGER_`, then its unprefixed names. */
export const VARIABLES = {
  level: ['LEVEL', 'LOG_LEVEL', 'LEVEL'],
  levels: ['LEVELS', 'LEVELS'],
  category: ['CATEGORY', 'CATEGORY'],
  debug: ['DEBUG'],
  strictLevelRules: ['STRICT_LEVEL_RULES', 'STRICT_LEVEL_RULES'],
  formatter: ['FORMATTER', 'FORMATTER'],
  project: ['PROJECT', 'PROJECT'],
  service: ['SERVICE', 'SERVICE'],
  template: ['TEMPLATE'],
  json: ['JSON'],
  fields: ['FIELDS'],
  outputs: ['OUTPUT'],
  buffer: ['BUFFER'],
  redact: ['REDACT'],
  redactReasons: ['REDACT_REASONS'],
  replay: ['REPLAY'],
  sample: ['SAMPLE'],
  throttle: ['THROTTLE'],
  watch: ['WATCH'],
  source: ['SOURCE'],
  capture: ['CAPTURE'],
  propagate: ['PROPAGATE'],
  propagateHosts: ['PROPAGATE_HOSTS'],
  httpIgnore: ['HTTP_IGNORE'],
  httpSlow: ['HTTP_SLOW'],
  httpCalls: ['HTTP_CALLS'],
} as const satisfies Partial<Record<Key, readonly string[]>>

/** All that a watched file may set: whoever can write it must not be able to turn redaction off, or send lines elsewhere. */
export const WATCHED_KEYS = ['level', 'levels', 'category', 'debug', 'sample', 'throttle', 'replay'] as const

export const SLACK_VARIABLES: readonly string[] = ['SLACK_WEBHOOK', 'SLACK_TOKEN', 'SLACK_CHANNEL', 'SLACK_API_URL']
const MERGED_BY_KEY: readonly string[] = ['customLevels', 'details', 'serializers', 'limits']

/** `given` laid over `earlier`. Throws on a key that is no option. */
export function mergedOptions(earlier: LoggerOptions, given: unknown): LoggerOptions {
  if (!isObject(given)) throw new TypeError(`Logger.configure: ${rejection(given, 'an object of options').message}`)
  const valid = [...Object.keys(VARIABLES).filter(key => key !== 'template'), ...MERGED_BY_KEY, 'onError']
  const options: Record<string, unknown> = { ...earlier }
  for (const [key, value] of Object.entries(given)) {
    if (!valid.includes(key)) throw new TypeError(`Logger.configure: ${rejection(key, 'an option', valid).message}`)
    options[key] = MERGED_BY_KEY.includes(key) && isObject(value) ? { ...(options[key] as object), ...value } : value
  }
  return options
}

/** Finds each setting: in the watched file, in code, or else in the environment. A bad value throws from code, and warns from a variable. */
export class Settings {
  readonly warnings: string[] = []
  /** Where each value in force came from, and what it was. */
  readonly origins = new Map<Key, Named<unknown>>()
  private readonly watched = new Map<Key, Named<string>>()

  constructor(private readonly options: LoggerOptions) {
    const known = [...Object.values(VARIABLES).map(([suffix]) => suffix), ...SLACK_VARIABLES]
    for (const name of variableNames()) {
      const suffix = /^NLOGS_/i.test(name) ? name.slice('NLOGS_'.length) : undefined
      if (suffix === undefined || (name.startsWith('NLOGS_') && known.includes(suffix))) continue
      const meant = suggestionFor(suffix, known)
      // Its value may be a credential.
      this.warnings.push(`${name} is not a setting${meant ? ` (did you mean NLOGS_${meant}?)` : ''}; it is ignored`)
    }
  }

  /** From now on, the file's settings win. */
  overlay(file: RulesFile): void {
    const variables = variablesIn(file, warning => this.warnings.push(warning))
    if (file.refusal) this.warnings.push(file.refusal)
    for (const key of WATCHED_KEYS) {
      const [suffix, ...unprefixed] = VARIABLES[key]
      // Where one setting has several names, the first is read last, and wins.
      for (const name of [...new Set([`NLOGS_${suffix}`, `LOGGER_${suffix}`, ...unprefixed, suffix])].reverse()) {
        const value = variables.get(name)
        if (value) this.watched.set(key, { name: `${name} in ${file.path}`, value })
        variables.delete(name)
      }
    }
    if (variables.size === 0) return
    const allowed = WATCHED_KEYS.map(key => `NLOGS_${VARIABLES[key][0]}`).join(', ')
    this.warnings.push(
      `${file.path}: ${[...variables.keys()].slice(0, 10).join(', ')} cannot be set here, and is ignored; the file takes ${allowed}`,
    )
  }

  /** `undefined` when the setting is absent, or bad in the environment. */
  named<T>(key: Key, read: Read<T>): Named<T> | undefined {
    const coded = this.inCode(key)
    // What the file overrides is read all the same, so that a bad value in code throws when it is given.
    const usual = this.readFrom(coded ?? this.inEnvironment(key), coded !== undefined, key, read)
    return this.readFrom(this.watched.get(key), false, key, read) ?? usual
  }

  private readFrom<T>(
    origin: Named<unknown> | undefined,
    isCode: boolean,
    key: Key,
    read: Read<T>,
  ): Named<T> | undefined {
    if (!origin) return undefined
    const { name } = origin
    try {
      const value = read(origin.value, problem => {
        if (isCode) throw new TypeError(problem)
        this.warnings.push(`${name}: ${problem}; it is skipped`)
      })
      if (value === undefined) return undefined
      this.origins.set(key, origin)
      return { name, value }
    } catch (error) {
      if (isCode) throw new TypeError(`Logger.configure: ${key}: ${problemIn(error)}`)
      this.warnings.push(
        `${name}: ${problemIn(error)}; ${origin === this.watched.get(key) ? 'it is skipped' : 'the default applies'}`,
      )
      return undefined
    }
  }

  read<T>(key: Key, read: Read<T>): T | undefined {
    return this.named(key, read)?.value
  }

  private inCode(key: Key): Named<unknown> | undefined {
    const given = (this.options as Record<string, unknown>)[key]
    const value = typeof given === 'string' ? unquote(given) : given
    return value === undefined || value === null || value === '' ? undefined : { name: `configure({ ${key} })`, value }
  }

  private inEnvironment(key: Key): Named<string> | undefined {
    const [suffix, ...unprefixed] = (VARIABLES as Partial<Record<Key, readonly string[]>>)[key] ?? []
    const found = suffix === undefined ? undefined : variable(suffix, unprefixed)
    return found && { name: found.name, value: found.text }
  }
}
