import { diagnostics, reportFailure, warn, warnOnce } from '../diagnostics/warnings.js'
import { active } from '../encoder/config.js'
import { shared } from '../platform/shared.js'
import { onRestore } from '../platform/snapshot.js'
import { type Config, readConfig, withRulesFile } from './config.js'
import type { Handler } from './handlers.js'
import type { LoggerOptions } from './options.js'
import type { RulesFile } from './rules-file.js'
import { mergedOptions } from './settings.js'
import { reporterFor } from './stderr.js'
import { changesBetween, watchFile } from './watch.js'

interface State {
  /** `undefined` until first use, so that dotenv may load after the import. */
  config: Config | undefined
  options: LoggerOptions
  /** Outputs that are no longer configured and are still delivering or closing. */
  readonly retiring: Set<Promise<void>>
  /** Told of each new configuration, and of a reset. */
  onChange: ((config: Config | undefined) => void) | undefined
  /** Writes what the pipeline still owes its outputs. */
  beforeFlush: (() => void) | undefined
  stopWatching: (() => void) | undefined
}

export const configState: State = shared('config', () => ({
  config: undefined,
  options: {},
  retiring: new Set(),
  onChange: undefined,
  beforeFlush: undefined,
  stopWatching: undefined,
}))

// The outputs have nothing open by then, so they need not be retired.
onRestore(() => {
  replace(undefined)
  diagnostics.said.clear()
  configState.onChange?.(undefined)
})

export function current(): Config {
  return configState.config ?? install(readConfig(configState.options, undefined))
}

export function configure(given: LoggerOptions): void {
  const options = mergedOptions(configState.options, given)
  const config = readConfig(options, configState.config)
  configState.options = options
  install(config)
}

export function reset(): void {
  const handlers = configState.config?.handlers ?? []
  configState.options = {}
  replace(undefined)
  diagnostics.reporter.onError = undefined
  retire(handlers, [])
  configState.onChange?.(undefined)
}

function install(config: Config): Config {
  const earlier = configState.config?.handlers ?? []
  replace(config)
  active.encoding = config.encoding
  active.ranks = config.ranks
  diagnostics.reporter = reporterFor(config)
  retire(earlier, config.handlers)
  const service = config.origins.has('service') ? config.meta.service : undefined
  for (const { sink } of config.handlers) sink.start?.({ buffer: config.buffer, service })
  configState.onChange?.(config)
  for (const warning of config.warnings) warnOnce(warning)
  return config
}

function replace(config: Config | undefined): void {
  configState.beforeFlush?.()
  configState.config = config
  configState.stopWatching?.()
  configState.stopWatching = config?.rulesFile && watchFile(config.rulesFile, file => reload(config, file))
}

function reload(before: Config, file: RulesFile): void {
  const config = withRulesFile(before, configState.options, file)
  replace(config)
  // A mistake that is made again, after it was mended, is reported again.
  for (const warning of config.warnings) if (!before.warnings.includes(warning)) warn(warning)
  const changes = changesBetween(before, config)
  if (changes.length > 0) warn(`${file.path} changed the rules: ${changes.join(', ')}`)
}

function retire(earlier: readonly Handler[], staying: readonly Handler[]): void {
  for (const handler of earlier) {
    if (staying.some(({ sink }) => sink === handler.sink)) continue
    const retirement: Promise<void> = attempt(handler, 'flush')
      .then(() => (isInUse(handler) ? undefined : attempt(handler, 'close')))
      .finally(() => configState.retiring.delete(retirement))
    configState.retiring.add(retirement)
  }
}

/** A later configuration may have taken the output, or its file, back. */
function isInUse({ sink: old }: Handler): boolean {
  return (configState.config?.handlers ?? []).some(
    ({ sink }) => sink === old || (old.resource && sink.resource === old.resource),
  )
}

/** Flushes or closes every output. Never rejects. */
export async function settle(step: 'flush' | 'close'): Promise<void> {
  configState.beforeFlush?.()
  await Promise.all([
    ...(configState.config?.handlers ?? []).map(handler => attempt(handler, step)),
    ...configState.retiring,
  ])
}

async function attempt({ sink }: Handler, step: 'flush' | 'close'): Promise<void> {
  try {
    await sink[step]?.()
  } catch (error) {
    reportFailure(sink[step] ?? sink, `the ${step} of ${sink.label}`, error)
  }
}
