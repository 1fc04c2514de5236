import { reportFailure, trouble, warnOnce } from '../output/trouble.js'
import { shared } from '../platform/shared.js'
import { inForce } from '../record/policy.js'
import { known } from '../record/record.js'
import { type Config, readConfig } from './config.js'
import type { LoggerOptions } from './options.js'
import { reporterFor } from './reporter.js'
import type { Route } from './routes.js'
import { mergedOptions } from './settings.js'

interface State {
  /** `undefined` until first use, so that dotenv may load after the import. */
  config: Config | undefined
  options: LoggerOptions
  /** Outputs that are no longer configured and are still delivering or closing. */
  readonly retiring: Set<Promise<void>>
  /** Told of each new configuration, and of a reset. */
  onChange: ((config: Config | undefined) => void) | undefined
}

export const state: State = shared('config', () => ({
  config: undefined,
  options: {},
  retiring: new Set(),
  onChange: undefined,
}))

export function current(): Config {
  return state.config ?? install(readConfig(state.options, []))
}

export function configure(given: LoggerOptions): void {
  const options = mergedOptions(state.options, given)
  const config = readConfig(options, state.config?.routes ?? [])
  state.options = options
  install(config)
}

export function reset(): void {
  const routes = state.config?.routes ?? []
  state.options = {}
  state.config = undefined
  trouble.reporter.onError = undefined
  retire(routes, [])
  state.onChange?.(undefined)
}

function install(config: Config): Config {
  const earlier = state.config?.routes ?? []
  state.config = config
  inForce.policy = config.policy
  known.ranks = config.ranks
  trouble.reporter = reporterFor(config)
  retire(earlier, config.routes)
  const service = config.origins.has('service') ? config.meta.service : undefined
  for (const { sink } of config.routes) sink.start?.({ buffer: config.buffer, service })
  state.onChange?.(config)
  for (const warning of config.warnings) warnOnce(warning)
  return config
}

function retire(earlier: readonly Route[], staying: readonly Route[]): void {
  for (const route of earlier) {
    if (staying.some(({ sink }) => sink === route.sink)) continue
    const retirement: Promise<void> = attempt(route, 'flush')
      .then(() => (isInUse(route) ? undefined : attempt(route, 'close')))
      .finally(() => state.retiring.delete(retirement))
    state.retiring.add(retirement)
  }
}

/** A later configuration may have taken the output, or its file, back. */
function isInUse({ sink: old }: Route): boolean {
  return (state.config?.routes ?? []).some(
    ({ sink }) => sink === old || (old.resource && sink.resource === old.resource),
  )
}

/** Flushes or closes every output. Never rejects. */
export async function settle(step: 'flush' | 'close'): Promise<void> {
  await Promise.all([...(state.config?.routes ?? []).map(route => attempt(route, step)), ...state.retiring])
}

async function attempt({ sink }: Route, step: 'flush' | 'close'): Promise<void> {
  try {
    await sink[step]?.()
  } catch (error) {
    reportFailure(sink[step] ?? sink, `the ${step} of ${sink.label}`, error)
  }
}
