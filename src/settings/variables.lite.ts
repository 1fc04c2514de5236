// What variables.ts gives in nlogs/lite: `localStorage`, and the mode of the build.
import { buildMode } from '../platform/host.browser.js'
import type { Variable } from './variables.js'

declare const localStorage: Readonly<Record<string, string>>

export function variable(suffix: string): Variable | undefined {
  return variableNamed(`NLOGS_${suffix}`) ?? variableNamed(`LOGGER_${suffix}`)
}

export function variableNamed(name: string): Variable | undefined {
  try {
    const text = name === 'NODE_ENV' ? buildMode() : localStorage[name]
    return text ? { name, text } : undefined
  } catch {
    // A server or a worker has none, and a sandboxed frame may not touch it.
    return undefined
  }
}
