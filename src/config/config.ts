import { boundFields } from '../call/call.js'
import { appPackage } from '../category/files.js'
import { HEADER_FORMATS, type HeaderFormat } from '../context/write-headers.js'
import type { EncoderConfig } from '../encoder/config.js'
import { Fields } from '../encoder/fields.js'
import { Formats, readFormatter } from '../format/format.js'
import { readRenames } from '../format/renames.js'
import { readTemplate } from '../format/template.js'
import { terminalBackground } from '../format/text/themes.js'
import { IS_BROWSER, IS_EDGE, identity } from '../platform/host.js'
import { absolutePath } from '../platform/small-file.js'
import { isObject } from '../record/info.js'
import type { Metadata } from '../record/record.js'
import { BUILT_IN_RANKS, OFF_WORDS, type Ranks } from '../rules/levels.js'
import { AllowList } from '../rules/list.js'
import { rejection } from '../settings/rejection.js'
import { asBoolean, type OnInvalid, readBoolean, readEntries, readText, readWord } from '../settings/values.js'
import { variableNamed } from '../settings/variables.js'
import { type Handler, handlerFor, readShape } from './handlers.js'
import type { LoggerOptions } from './options.js'
import { readOutputs } from './output-list.js'
import { readEncoding } from './read-encoding.js'
import { type HttpSettings, readHttp } from './read-http.js'
import { readRanks, readSelection, type Selection } from './read-rules.js'
import { type RulesFile, readRulesFile } from './rules-file.js'
import { Settings, WATCHED_KEYS } from './settings.js'

export type Capture = 'crashes' | 'console' | 'pino' | 'winston'

/** Everything that code and the environment have decided, validated. It never changes; a new one replaces it. */
export interface Config extends Pick<Handler, 'formatter' | 'shape'>, Selection {
  readonly ranks: Ranks
  readonly rulesFile: RulesFile | undefined
  readonly isStrict: boolean
  readonly meta: Pick<Metadata, 'project' | 'service' | 'hostname' | 'pid'>
  readonly details: Fields | undefined
  readonly encoding: EncoderConfig
  readonly formats: Formats
  readonly handlers: readonly Handler[]
  readonly buffer: boolean
  readonly source: boolean
  /** `undefined` when nobody has said. */
  readonly capture: readonly Capture[] | undefined
  readonly propagate: readonly HeaderFormat[]
  readonly propagateHosts: AllowList | undefined
  readonly http: HttpSettings
  readonly onError: LoggerOptions['onError']
  readonly origins: Settings['origins']
  /** What was wrong in the environment, to be reported once this configuration can format it. */
  readonly warnings: readonly string[]
}

/** What `all` and a bare yes mean. Another logger is only ever captured by name. */
const CAPTURES: readonly Capture[] = ['crashes', 'console']

/** Opens and changes nothing, so that a bad option, which throws, leaves all as it was. */
export function readConfig(options: LoggerOptions, earlier: Config | undefined): Config {
  const settings = new Settings(options)
  const ranks = settings.read('customLevels', readRanks) ?? BUILT_IN_RANKS
  const path = settings.read('watch', value => (asBoolean(value) === false ? undefined : absolutePath(readText(value))))
  const rulesFile =
    path === undefined ? path : earlier?.rulesFile?.path === path ? earlier.rulesFile : readRulesFile(path)
  const selection = readSelection(settings, ranks, rulesFile)
  const template = settings.read('template', (value, onInvalid) => readTemplate(readText(value), onInvalid))
  const isLambda = variableNamed('AWS_LAMBDA_FUNCTION_NAME') !== undefined
  const isReadByMachine = (selection.rules.production && !IS_BROWSER) || isLambda || IS_EDGE
  const general: Pick<Handler, 'formatter' | 'shape'> = {
    formatter:
      settings.read('formatter', readFormatter) ??
      (template ? 'template' : isReadByMachine ? 'json' : terminalBackground()),
    shape: settings.read('json', readShape) ?? (isLambda ? 'flat' : 'nlogs'),
  }
  const readHandlers = (value: unknown, onInvalid: OnInvalid): Handler[] | undefined =>
    readOutputs(value, onInvalid, earlier?.handlers ?? [])?.map(given => handlerFor(given, general, ranks, onInvalid))

  return {
    ...general,
    ranks,
    ...selection,
    rulesFile,
    isStrict: settings.read('strictLevelRules', readBoolean) ?? true,
    meta: {
      project: settings.read('project', readName),
      service: settings.read('service', readName) ?? appPackage().name,
      ...identity(),
    },
    details: settings.read('details', readDetails),
    encoding: readEncoding(settings),
    formats: new Formats(settings.read('fields', readRenames) ?? new Map(), template, general.shape),
    handlers: settings.read('outputs', readHandlers) ?? readHandlers('console', ignore) ?? [],
    buffer: settings.read('buffer', readBoolean) ?? false,
    source: settings.read('source', readBoolean) ?? false,
    capture: settings.read('capture', readCapture),
    propagate: settings.read('propagate', (value, onInvalid) =>
      readChoices(value, onInvalid, 'a header format', HEADER_FORMATS, ['w3c']),
    ) ?? ['w3c'],
    propagateHosts: settings.read('propagateHosts', value => new AllowList(value)),
    http: readHttp(settings),
    onError: settings.read('onError', readOnError),
    origins: settings.origins,
    warnings: settings.warnings,
  }
}

/** The configuration with the rules that the watched file now gives. Outputs and all else stay as they are. */
export function withRulesFile(config: Config, options: LoggerOptions, rulesFile: RulesFile): Config {
  const settings = new Settings(options)
  const selection = readSelection(settings, config.ranks, rulesFile)
  const others = [...config.origins].filter(([key]) => !WATCHED_KEYS.some(watched => watched === key))
  return {
    ...config,
    ...selection,
    rulesFile,
    origins: new Map([...others, ...settings.origins]),
    warnings: settings.warnings,
  }
}

export function readCapture(value: unknown, onInvalid: OnInvalid): readonly Capture[] | undefined {
  const chosen = readChoices(
    value,
    onInvalid,
    'something to capture',
    [...CAPTURES, 'pino', 'winston', 'all'],
    CAPTURES,
  )
  if (typeof value === 'string' && value.toLowerCase() === 'all') return CAPTURES
  return chosen?.flatMap(word => (word === 'all' ? CAPTURES : word))
}

/** Some of `words`, or none for `off`, or `whenOn` for a bare yes. */
function readChoices<T extends string>(
  value: unknown,
  onInvalid: OnInvalid,
  what: string,
  words: readonly T[],
  whenOn: readonly T[],
): readonly T[] | undefined {
  const word = typeof value === 'string' ? value.toLowerCase() : ''
  const isOn = OFF_WORDS.includes(word) || (Array.isArray(value) && value.length === 0) ? false : asBoolean(value)
  if (word === 'all') return words
  if (isOn !== undefined) return isOn ? whenOn : []
  const chosen = readEntries(value, onInvalid, entry => readWord(entry, what, words))
  return chosen.length > 0 ? chosen : undefined
}

function readName(value: unknown): string {
  return readText(value).toWellFormed()
}

function readDetails(value: unknown): Fields {
  if (!isObject(value)) throw rejection(value, 'an object of fields')
  return new Fields(boundFields(value))
}

function readOnError(value: unknown): Config['onError'] {
  if (typeof value !== 'function') throw rejection(value, 'a function')
  return value as Config['onError']
}

function ignore(): void {}
