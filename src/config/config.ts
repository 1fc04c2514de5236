import { appPackage } from '../category/files.js'
import { HEADER_FORMATS, type HeaderFormat } from '../context/write-headers.js'
import { Formats, readFormatter } from '../format/format.js'
import { readRenames } from '../format/shaped-json.js'
import { readTemplate } from '../format/template.js'
import { identity } from '../platform/host.js'
import { variableNamed } from '../platform/variables.js'
import { boundFields } from '../record/call.js'
import { Fields } from '../record/fields.js'
import { isObject } from '../record/info.js'
import type { Policy } from '../record/policy.js'
import type { FixedMeta } from '../record/record.js'
import type { Rules } from '../rules/judge.js'
import { BUILT_IN_RANKS, OFF_WORDS, type Ranks } from '../rules/levels.js'
import { AllowList } from '../rules/list.js'
import {
  asBoolean,
  type Complain,
  readBoolean,
  readCount,
  readEntries,
  readText,
  readWord,
  rejection,
} from '../rules/values.js'
import type { LoggerOptions } from './options.js'
import { readOutputs } from './output-list.js'
import { readPolicy } from './read-policy.js'
import { readRanks, readRules } from './read-rules.js'
import { type Look, type Route, readShape, routeFor } from './routes.js'
import { Settings } from './settings.js'

type Capture = 'crashes' | 'console'

/** Everything that code and the environment have decided, validated. It never changes; a new one replaces it. */
export interface Config extends Look {
  readonly ranks: Ranks
  readonly rules: Rules
  readonly isStrict: boolean
  readonly meta: Pick<FixedMeta, 'project' | 'service' | 'hostname' | 'pid'>
  readonly details: Fields | undefined
  readonly policy: Policy
  readonly formats: Formats
  readonly routes: readonly Route[]
  readonly buffer: boolean
  readonly replay: number
  readonly source: boolean
  /** `undefined` when nobody has said. */
  readonly capture: readonly Capture[] | undefined
  readonly propagate: readonly HeaderFormat[]
  readonly propagateHosts: AllowList | undefined
  readonly onError: LoggerOptions['onError']
  readonly origins: Settings['origins']
  /** What was wrong in the environment, to be reported once this configuration can format it. */
  readonly warnings: readonly string[]
}

const CAPTURES: readonly Capture[] = ['crashes', 'console']
/** What `NLOGS_REPLAY=true` means. */
const USUAL_REPLAY = 50

/** Opens and changes nothing, so that a bad option, which throws, leaves all as it was. */
export function readConfig(options: LoggerOptions, earlier: readonly Route[]): Config {
  const settings = new Settings(options)
  const ranks = settings.read('customLevels', readRanks) ?? BUILT_IN_RANKS
  const rules = readRules(settings, ranks)
  const template = settings.read('template', (value, complain) => readTemplate(readText(value), complain))
  const isLambda = variableNamed('AWS_LAMBDA_FUNCTION_NAME') !== undefined
  const look: Look = {
    formatter:
      settings.read('formatter', readFormatter) ??
      (template ? 'template' : rules.production || isLambda ? 'json' : 'dark'),
    shape: settings.read('json', readShape) ?? (isLambda ? 'flat' : 'nlogs'),
  }
  const readRoutes = (value: unknown, complain: Complain): Route[] | undefined =>
    readOutputs(value, complain, earlier)?.map(listed => routeFor(listed, look, ranks, complain))

  return {
    ...look,
    ranks,
    rules,
    isStrict: settings.read('strictLevelRules', readBoolean) ?? true,
    meta: {
      project: settings.read('project', readName),
      service: settings.read('service', readName) ?? appPackage().name,
      ...identity(),
    },
    details: settings.read('details', readDetails),
    policy: readPolicy(settings),
    formats: new Formats(settings.read('fields', readRenames) ?? new Map(), template),
    routes: settings.read('outputs', readRoutes) ?? readRoutes('console', ignore) ?? [],
    buffer: settings.read('buffer', readBoolean) ?? false,
    replay: settings.read('replay', readReplay) ?? 0,
    source: settings.read('source', readBoolean) ?? false,
    capture: settings.read('capture', readCapture),
    propagate: settings.read('propagate', (value, complain) =>
      readChoices(value, complain, 'a header format', HEADER_FORMATS, ['w3c']),
    ) ?? ['w3c'],
    propagateHosts: settings.read('propagateHosts', value => new AllowList(value)),
    onError: settings.read('onError', readHandler),
    origins: settings.origins,
    warnings: settings.warnings,
  }
}

export function readCapture(value: unknown, complain: Complain): readonly Capture[] | undefined {
  return readChoices(value, complain, 'something to capture', CAPTURES, CAPTURES)
}

/** Some of `words`, or none for `off`, or `whenOn` for a bare yes. */
function readChoices<T extends string>(
  value: unknown,
  complain: Complain,
  what: string,
  words: readonly T[],
  whenOn: readonly T[],
): readonly T[] | undefined {
  const word = typeof value === 'string' ? value.toLowerCase() : ''
  const isOn = OFF_WORDS.includes(word) || (Array.isArray(value) && value.length === 0) ? false : asBoolean(value)
  if (word === 'all') return words
  if (isOn !== undefined) return isOn ? whenOn : []
  const chosen = readEntries(value, complain, entry => readWord(entry, what, words))
  return chosen.length > 0 ? chosen : undefined
}

function readName(value: unknown): string {
  return readText(value).toWellFormed()
}

function readDetails(value: unknown): Fields {
  if (!isObject(value)) throw rejection(value, 'an object of fields')
  return new Fields(boundFields(value))
}

function readReplay(value: unknown): number {
  const isOn = /^\d+$/.test(String(value)) ? undefined : asBoolean(value)
  return isOn === undefined ? readCount(value) : isOn ? USUAL_REPLAY : 0
}

function readHandler(value: unknown): Config['onError'] {
  if (typeof value !== 'function') throw rejection(value, 'a function')
  return value as Config['onError']
}

function ignore(): void {}
