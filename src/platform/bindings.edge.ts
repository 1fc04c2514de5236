// Settings on the edge: a Worker's bindings, laid over `process.env` where there is one.
import type { Environment } from './host.js'
import { shared } from './shared.js'

/** A setting in the wrong case is let through, to get its warning. */
const VARIABLE_NAME = /^(?:[A-Z]|nlogs_)/

const bound: { source: object | undefined; variables: Environment } = shared('bindings', () => ({
  source: undefined,
  variables: {},
}))

export function environment(): Environment {
  return { ...(globalThis as { process?: { env?: Environment } }).process?.env, ...bound.variables }
}

/**
 * Takes the variables among `bindings`, and returns whether they differ from those it had. An object with none is not a
 * Worker's `env` but something else that a handler was given, and changes nothing.
 */
export function useBindings(bindings: object): boolean {
  if (bindings === bound.source) return false
  const entries = Object.keys(bindings)
    .filter(name => VARIABLE_NAME.test(name))
    .map((name): [string, unknown] => [name, Reflect.get(bindings, name)])
    .filter(([, value]) => isVariable(value))
  if (entries.length === 0) return false
  const variables = Object.fromEntries(entries.map(([name, value]) => [name, String(value)]))
  const isNew = JSON.stringify(variables) !== JSON.stringify(bound.variables)
  bound.source = bindings
  bound.variables = variables
  return isNew
}

/** A Worker's `vars` are JSON, so a count, a switch or a list may come as such. */
function isVariable(value: unknown): boolean {
  return [value].flat().every(item => ['string', 'number', 'boolean'].includes(typeof item))
}
