import { environment } from '../platform/host.js'
import { isObject } from '../record/info.js'
import type { Named } from '../rules/filter.js'
import { nearest, type OnInvalid, problemIn, rejection, unquote } from '../settings/values.js'
import { variable } from '../settings/variables.js'
import type { LoggerOptions } from './options.js'

export type Key = keyof LoggerOptions | 'template'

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
  replay: ['REPLAY'],
  source: ['SOURCE'],
  capture: ['CAPTURE'],
  propagate: ['PROPAGATE'],
  propagateHosts: ['PROPAGATE_HOSTS'],
  httpIgnore: ['HTTP_IGNORE'],
  httpSlow: ['HTTP_SLOW'],
  httpCalls: ['HTTP_CALLS'],
} as const satisfies Partial<Record<Key, readonly string[]>>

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

/** Finds each setting, in code or else in the environment. A bad value throws from code, and warns from a variable. */
export class Settings {
  readonly warnings: string[] = []
  /** Where each value in force came from, and what it was. */
  readonly origins = new Map<Key, Named<unknown>>()

  constructor(private readonly options: LoggerOptions) {
    const known = [...Object.values(VARIABLES).map(([suffix]) => suffix), ...SLACK_VARIABLES]
    for (const name of Object.keys(environment())) {
      const suffix = /^NLOGS_/i.test(name) ? name.slice('NLOGS_'.length) : undefined
      if (suffix === undefined || (name.startsWith('NLOGS_') && known.includes(suffix))) continue
      // Its value may be a credential.
      this.warnings.push(`${name} is not a setting (did you mean NLOGS_${nearest(suffix, known)}?); it is ignored`)
    }
  }

  /** `undefined` when the setting is absent, or bad in the environment. */
  named<T>(key: Key, read: (value: unknown, onInvalid: OnInvalid) => T | undefined): Named<T> | undefined {
    const coded = this.inCode(key)
    const origin = coded ?? this.inEnvironment(key)
    if (!origin) return undefined
    const { name } = origin
    try {
      const value = read(origin.value, problem => {
        if (coded) throw new TypeError(problem)
        this.warnings.push(`${name}: ${problem}; it is skipped`)
      })
      if (value === undefined) return undefined
      this.origins.set(key, origin)
      return { name, value }
    } catch (error) {
      if (coded) throw new TypeError(`Logger.configure: ${key}: ${problemIn(error)}`)
      this.warnings.push(`${name}: ${problemIn(error)}; the default applies`)
      return undefined
    }
  }

  read<T>(key: Key, read: (value: unknown, onInvalid: OnInvalid) => T | undefined): T | undefined {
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
