// From settings to rules, for the library and for nlogs/lite alike.
import { asBoolean, type OnInvalid } from '../settings/values.js'
import { variableNamed } from '../settings/variables.js'
import type { Named, Rules } from './filter.js'
import type { Ranks } from './levels.js'
import { AllowList } from './list.js'
import { readLevelSet, readThresholds } from './thresholds.js'

export type RuleKey = 'level' | 'levels' | 'category' | 'debug'

export interface RuleSettings {
  /** `undefined` when the setting is absent, or cannot be used. */
  named<T>(key: RuleKey, read: (value: unknown, onInvalid: OnInvalid) => T | undefined): Named<T> | undefined
  readonly origins?: { set(key: RuleKey, origin: Named<unknown>): unknown }
}

export function unlessEmpty<T>(list: T[]): T[] | undefined {
  return list.length > 0 ? list : undefined
}

export function readRules(settings: RuleSettings, ranks: Ranks): Rules {
  const level = settings.named('level', (value, onInvalid) => unlessEmpty(readThresholds(value, ranks, onInvalid)))
  return {
    level,
    levels: settings.named('levels', (value, onInvalid) => readLevelSet(value, ranks, onInvalid)),
    category: settings.named('category', value => new AllowList(value)),
    debug: settings.named('debug', value => new AllowList(debugEntries(value))) ?? unprefixedDebug(settings, !!level),
    production: variableNamed('NODE_ENV')?.text.toLowerCase() === 'production',
  }
}

function debugEntries(value: unknown): unknown {
  const isOn = asBoolean(value)
  return isOn === undefined ? value : isOn ? '*' : '-*'
}

/** Other tools set `DEBUG=1` for themselves, so that does not override a level that someone has chosen. */
function unprefixedDebug(settings: RuleSettings, hasLevel: boolean): Named<AllowList> | undefined {
  const found = ['DEBUG', 'NODE_DEBUG']
    .flatMap(name => variableNamed(name) ?? [])
    .filter(({ text }) => !(hasLevel && asBoolean(text)))
  if (found.length === 0) return undefined
  const name = found.map(({ name }) => name).join('/')
  settings.origins?.set('debug', { name, value: found.map(({ text }) => text).join(',') })
  return { name, value: new AllowList(found.map(({ text }) => debugEntries(text))) }
}
