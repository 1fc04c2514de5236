import { environment } from '../platform/host.js'
import { unquote } from './values.js'

interface Variable {
  readonly name: string
  readonly text: string
}

/** The first of `NLOGS_<suffix>`, `LOGGER_<suffix>` and the `unprefixed` names that is set. */
export function variable(suffix: string, unprefixed: readonly string[] = []): Variable | undefined {
  for (const name of [`NLOGS_${suffix}`, `LOGGER_${suffix}`, ...unprefixed]) {
    const found = variableNamed(name)
    if (found) return found
  }
  return undefined
}

/** Empty counts as unset. */
export function variableNamed(name: string): Variable | undefined {
  const value = environment()[name]
  const text = value ? unquote(value) : ''
  return text === '' ? undefined : { name, text }
}
