import { environment } from '../platform/host.js'
import { unquote } from './values.js'

export interface Variable {
  readonly name: string
  readonly text: string
}

const BYTE_ORDER_MARK = '\uFEFF'

/** By the name that was meant, the variables whose real name starts with a byte-order mark. */
let marked: Map<string, string> | undefined

/**
 * The names of all variables, as they were meant. Node keeps the byte-order mark of a `.env` file in its first name,
 * along with an `export` and, in Node 20, the comments and empty lines above.
 */
export function variableNames(): string[] {
  marked = new Map()
  return Object.keys(environment()).map(real => {
    if (!real.startsWith(BYTE_ORDER_MARK)) return real
    const lastLine = real.slice(real.lastIndexOf('\n') + 1)
    const name = lastLine.trim().replace(/^export +/, '')
    marked?.set(name, real)
    return name
  })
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
  if (!marked) variableNames()
  const variables = environment()
  const real = marked?.get(name)
  const value = variables[name] ?? (real && variables[real])
  const text = value ? unquote(value) : ''
  return text === '' ? undefined : { name, text }
}
