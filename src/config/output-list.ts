import { builtIn } from '../output/built-in.js'
import type { Output } from '../output/output.js'
import { BUILT_IN_RANKS, OFF_WORDS } from '../rules/levels.js'
import { rejection } from '../settings/rejection.js'
import { type OnInvalid, problemIn, readWord, unquote } from '../settings/values.js'

/** An output, with the entry of `NLOGS_OUTPUT` that it was made from, if any. */
export interface OutputEntry {
  readonly output: Output
  readonly entry?: string
}

type Parameters = Record<string, string>

const MAKERS = {
  console: options => builtIn.standard('stdout', 'stderr', options),
  stdout: options => builtIn.standard('stdout', 'stdout', options),
  stderr: options => builtIn.standard('stderr', 'stderr', options),
  file: (options, path) => builtIn.file(path.startsWith('//') ? { href: `file:${path}` } : path, options),
  otlp: options => builtIn.otlp(options),
  slack: options => builtIn.slack(options),
} satisfies Record<string, (options: Parameters, path: string) => Output>

const LISTS: readonly string[] = ['level', 'levels', 'category']

/**
 * Reads `console,file:app.log?size=10mb`, or outputs from code, or both in one array. An entry that `earlier` has
 * keeps its output, and so its queue. `undefined` when no entry could be used.
 */
export function readOutputs(
  value: unknown,
  onInvalid: OnInvalid,
  earlier: readonly OutputEntry[],
): OutputEntry[] | undefined {
  const items = [value].flat().flatMap(item => (typeof item === 'string' ? entriesIn(item) : [item]))
  const wanted = [...new Set(items)].filter(item => typeof item !== 'string' || !OFF_WORDS.includes(item.toLowerCase()))
  const listed = wanted.flatMap((item): OutputEntry[] => {
    try {
      if (typeof item !== 'string') return [{ output: asOutput(item) }]
      return [earlier.find(({ entry }) => entry === item) ?? { entry: item, output: outputFor(item, onInvalid) }]
    } catch (error) {
      onInvalid(problemIn(error))
      return []
    }
  })
  return listed.length === 0 && wanted.length > 0 ? undefined : listed
}

/** Spaces do not separate here, as a path may hold them. Nor does a comma in a number: `keep=1,000` is not 1. */
function entriesIn(text: string): string[] {
  const entries = unquote(text).match(/(?:\{[^{}]*\}|(?<=\d),(?= *\d)|[^,;\n])+/g) ?? []
  return entries.map(unquote).filter(entry => entry !== '')
}

function asOutput(item: unknown): Output {
  const { write, on, end } = (item ?? {}) as Record<string, unknown>
  if (typeof write !== 'function') throw rejection(item, 'an output, which has a write method')
  // A stream would take the record for an encoding.
  return typeof on === 'function' && typeof end === 'function' ? builtIn.stream(item as object) : (item as Output)
}

function outputFor(given: string, onInvalid: OnInvalid): Output {
  const entry = given.includes('?') ? given : given.replace(/&(?=\w+=)/, '?')
  const [, typed = '', path = '', query = ''] = /^([^:?]*)(?::(.*?))?(?:\?([^?\\]*(?:=.*)?))?$/s.exec(entry) ?? []
  // This may be the rest of a list of headers, and so a credential.
  if (typed.includes('=')) throw rejection(typed.replace(/=.*/s, '=…'), 'an output')
  if (/[./\\]/.test(typed)) throw rejection(typed, 'an output', [`file:${typed.trim()}`])
  if (BUILT_IN_RANKS.has(typed))
    throw new TypeError(`"${typed}" is not an output (join levels with +, as in levels=info+warn)`)
  const name = readWord(typed, 'an output', Object.keys(MAKERS) as (keyof typeof MAKERS)[])
  if (name !== 'file' && path !== '') throw new TypeError(`${name} takes no path, only parameters after a "?"`)
  const make = (options: Parameters): Output => MAKERS[name](options, unquote(path))
  make({})
  const usable = parametersIn(query).filter(([key, text]) => {
    try {
      return make({ [key]: text })
    } catch (error) {
      onInvalid(`${name}: ${problemIn(error)}`)
      return false
    }
  })
  return make(Object.fromEntries(usable))
}

function parametersIn(query: string): [string, string][] {
  const parameters = query.split('&').filter(parameter => parameter.trim() !== '')
  return parameters.map(parameter => {
    const [, typed = '', text = 'true'] = /^([^=]*)(?:=(.*))?$/s.exec(parameter) ?? []
    const key = typed.trim().toLowerCase().replace('apiurl', 'apiUrl')
    return [key, unquote(LISTS.includes(key) ? text.replaceAll('+', ',') : text)]
  })
}
